import type { Resolvers } from '../generated/types.js';
import { accountFields, create, list, toOne } from './fields.js';

/** Users, their groups and their properties. */
export const userResolvers: Resolvers = {
  Query: {
    groups: list('group', { realm: false }),
    realms: list('group', { realm: true }),
  },
  Mutation: {
    setUserProperties: (_root, { user, properties }, { services, caller }) =>
      services.admin.setProperties(caller, user, properties),
    createRealm: create('group', { realm: true }),
    updateRealm: async (_root, { realm, input, version }, { services: { admin }, caller }) =>
      admin.update(caller, 'group', await admin.realm(caller, realm), input, version),
    deleteRealm: async (_root, { realm, version }, { services: { admin }, caller }) =>
      admin.delete(caller, 'group', await admin.realm(caller, realm), version),
    addMembers: (_root, args, { services, caller }) => services.admin.changeMembers(caller, 'add', args.group, args),
    removeMembers: (_root, args, { services, caller }) =>
      services.admin.changeMembers(caller, 'remove', args.group, args),
  },
  User: {
    ...accountFields,
    properties: ({ id }, { where, orderBy }, { reader }) => reader.properties(id, where, orderBy),
  },
  UserProperty: {
    name: ({ definition }) => definition.name,
    user: toOne('user', 'userId'),
    values: (property, _args, { reader }) => reader.values(property),
    value: async (property, _args, { reader }) => (await reader.values(property))[0] ?? null,
  },
};
