import { mention } from '../../model/describe.js';
import type { Group, User } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Ref } from '../../model/ids.js';
import { addLinks, removeLinks } from '../../store/links.js';
import { refuseIfSynchronised } from '../directory-owned.js';
import type { Reader } from '../reading/reader.js';
import { changes, draftOf, ownedDraft, patchOf, type Handler, type Work } from './handler.js';

export const groups: Handler<'group'> = {
  async create(work, input) {
    const owned = await ownedDraft(work, 'group', input);
    return work.tx.insert('group', { ...draftOf('group', input), ...owned, realm: input.realm ?? false });
  },

  update({ tx }, group, input) {
    const patch = patchOf('group', input);
    if (changes<Group>(group, patch, 'name', 'description'))
      refuseIfSynchronised('group', group, 'its name and description');
    return tx.update('group', group, patch);
  },
};

export async function requireRealm(reader: Reader, ref: Ref): Promise<Group> {
  const group = await reader.require('group', ref);
  if (!group.realm) throw new GatehouseError('INVALID_REFERENCE', `The ${mention('group', group)} is not a realm`);
  return group;
}

export async function changeMembers(
  { tx, guard }: Work,
  change: 'add' | 'remove',
  group: Group,
  members: { users: readonly User[]; groups: readonly Group[] },
): Promise<void> {
  await guard.changeMembers(group, members.groups);
  refuseIfSynchronised('group', group, 'its members');
  const write = change === 'add' ? addLinks : removeLinks;
  const paired = (member: User | Group) => ({ holder: group, member });
  await write(tx, 'memberships', members.users.map(paired));
  await write(tx, 'nestings', members.groups.map(paired));
}
