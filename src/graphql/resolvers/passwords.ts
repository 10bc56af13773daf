import type { Resolvers } from '../generated/types.js';

export const passwordResolvers: Resolvers = {
  Query: {
    defaultPasswordPolicy: (_root, _args, { reader }) => reader.defaultPasswordPolicy(),
  },
  Mutation: {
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
    dictionary: (policy, _args, { reader }) => reader.dictionary(policy),
  },
};
