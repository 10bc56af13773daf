import type { Resolvers } from '../generated/types.js';
import { accountFields, create, idOf, list, owner, remove, toMany, toOne, update } from './fields.js';

/** Users, their groups and their properties. */
export const userResolvers: Resolvers = {
  Query: {
    users: list('user'),
    groups: list('group', { realm: false }),
    realms: list('group', { realm: true }),
    propertyDefinitions: list('propertyDefinition'),
  },
  Mutation: {
    createUser: create('user'),
    updateUser: update('user'),
    deleteUser: remove('user'),
    setUserProperties: (_root, { user, properties }, { services, caller }) =>
      services.admin.setProperties(caller, user, properties),
    createGroup: create('group'),
    updateGroup: update('group'),
    deleteGroup: remove('group'),
    createRealm: create('group', { realm: true }),
    updateRealm: async (_root, { realm, input, version }, { services: { admin }, caller }) =>
      admin.update(caller, 'group', await admin.realm(caller, realm), input, version),
    deleteRealm: async (_root, { realm, version }, { services: { admin }, caller }) =>
      admin.delete(caller, 'group', await admin.realm(caller, realm), version),
    addMembers: (_root, args, { services, caller }) => services.admin.changeMembers(caller, 'add', args.group, args),
    removeMembers: (_root, args, { services, caller }) =>
      services.admin.changeMembers(caller, 'remove', args.group, args),
    createPropertyDefinition: create('propertyDefinition'),
    updatePropertyDefinition: update('propertyDefinition'),
    deletePropertyDefinition: remove('propertyDefinition'),
  },
  User: {
    ...accountFields,
    id: idOf('user'),
    groups: toMany('user', 'groups'),
    effectiveGroups: toMany('user', 'effectiveGroups'),
    entitlements: toMany('user', 'entitlements'),
    properties: ({ id }, { where, orderBy }, { reader }) => reader.properties(id, where, orderBy),
  },
  Group: {
    id: idOf('group'),
    owner,
    users: toMany('group', 'users'),
    effectiveUsers: toMany('group', 'effectiveUsers'),
    children: toMany('group', 'children'),
    parents: toMany('group', 'parents'),
    entitlements: toMany('group', 'entitlements'),
  },
  PropertyDefinition: {
    id: idOf('propertyDefinition'),
    owner,
    users: toMany('propertyDefinition', 'users'),
    rules: toMany('propertyDefinition', 'rules'),
  },
  UserProperty: {
    name: ({ definition }) => definition.name,
    user: toOne('user', 'userId'),
    values: (property, _args, { reader }) => reader.values(property),
    value: async (property, _args, { reader }) => (await reader.values(property))[0] ?? null,
  },
};
