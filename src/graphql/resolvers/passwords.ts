import type { Resolvers } from '../generated/types.js';
import { create, idOf, list, remove, toMany, update } from './fields.js';

export const passwordResolvers: Resolvers = {
  Query: {
    passwordPolicies: list('passwordPolicy'),
    defaultPasswordPolicy: (_root, _args, { reader }) => reader.defaultPasswordPolicy(),
  },
  Mutation: {
    createPasswordPolicy: create('passwordPolicy'),
    updatePasswordPolicy: update('passwordPolicy'),
    deletePasswordPolicy: remove('passwordPolicy'),
    setDefaultPasswordPolicy: (_root, { passwordPolicy }, { services, caller }) =>
      services.admin.setDefaultPasswordPolicy(caller, passwordPolicy),

    setPassword: (_root, { user, password, mustChange }, { services, caller }) =>
      services.admin.passwords.set(caller, 'user', user, password, mustChange),
    setPasswordExpiry: (_root, { user, date }, { services, caller }) =>
      services.admin.passwords.setExpiry(caller, 'user', user, date),
    forcePasswordExpiry: (_root, { user }, { services, caller }) =>
      services.admin.passwords.forceExpiry(caller, 'user', user),
    revertPasswordExpiry: (_root, { user }, { services, caller }) =>
      services.admin.passwords.revertExpiry(caller, 'user', user),

    setAdminPassword: (_root, { adminUser, password, mustChange }, { services, caller }) =>
      services.admin.passwords.set(caller, 'adminUser', adminUser, password, mustChange),
    setAdminPasswordExpiry: (_root, { adminUser, date }, { services, caller }) =>
      services.admin.passwords.setExpiry(caller, 'adminUser', adminUser, date),
    forceAdminPasswordExpiry: (_root, { adminUser }, { services, caller }) =>
      services.admin.passwords.forceExpiry(caller, 'adminUser', adminUser),
    revertAdminPasswordExpiry: (_root, { adminUser }, { services, caller }) =>
      services.admin.passwords.revertExpiry(caller, 'adminUser', adminUser),
    resetAdminPassword: async (_root, change, { services, caller }) => {
      await services.logins.resetPassword(caller, change);
      return true;
    },
  },
  PasswordPolicy: {
    id: idOf('passwordPolicy'),
    adminGroups: toMany('passwordPolicy', 'adminGroups'),
    dictionary: (policy, _args, { reader }) => reader.dictionary(policy),
  },
};
