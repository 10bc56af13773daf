import { mention } from '../../model/describe.js';
import type { Group } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Ref } from '../../model/ids.js';
import { checkSynchronisedFields } from '../directory-owned.js';
import type { Reader } from '../reading/reader.js';
import { owned, type KindHandler } from './handler.js';

export interface Members {
  users?: readonly Ref[] | null;
  groups?: readonly Ref[] | null;
}

export const groups: KindHandler<'group'> = {
  scope: async (access, input) => ({ ...(await owned(access, input)), realm: input.realm ?? false }),
  beforeSave: ({ directories }, fields, _input, stored) =>
    checkSynchronisedFields(directories, 'group', stored, fields),
};

export async function requireRealm(reader: Reader, ref: Ref): Promise<Group> {
  const group = await reader.require('group', ref);
  if (!group.realm) throw new GatehouseError('INVALID_REFERENCE', `The ${mention('group', group)} is not a realm`);
  return group;
}

export async function requireMembers(reader: Reader, group: Ref, { users, groups }: Members) {
  return {
    holder: await reader.require('group', group, 'group'),
    user: await reader.requireAll('user', users, 'users'),
    group: await reader.requireAll('group', groups, 'groups'),
  };
}
