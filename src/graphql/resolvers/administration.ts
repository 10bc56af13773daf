import { requireAdministrator } from '../../admin/guard.js';
import type { PermissionQuestion } from '../../admin/permission-checker.js';
import type { Administrator } from '../../model/caller.js';
import type { Id } from '../../model/entities.js';
import { parsePublicId, publicId } from '../../model/ids.js';
import { kindOfConstant } from '../../model/kind-constants.js';
import type { GraphqlContext } from '../context.js';
import type { Resolvers } from '../generated/types.js';
import { reading } from '../selection.js';
import { accountFields, idOf, list, toMany, toOne, typedObject } from './fields.js';

const loginFields = {
  adminUser: ({ user }: Administrator) => user,
  expiresAt: (admin: Administrator, _args: unknown, { services }: GraphqlContext) =>
    services.logins.sessions.expiryOf(admin),
};

/** Logins, administrators and the audit log. */
export const administrationResolvers: Resolvers = {
  Query: {
    node: (_root, { id }, context) => {
      requireAdministrator(context.caller);
      const parsed = parsePublicId(id);
      return parsed && parsed.kind !== 'auditRecord' ? typedObject(context, parsed.kind, parsed.id) : null;
    },
    session: (_root, _args, { caller }) => requireAdministrator(caller),
    auditLog: list('auditRecord'),
    checkPermission: (_root, { question }, { services, caller }) =>
      services.admin.checkPermission(caller, {
        ...question,
        kind: kindOfConstant<PermissionQuestion['kind']>(question.kind),
      }),
  },
  Mutation: {
    login: async (_root, credentials, { services, caller }) => {
      const login = await services.logins.login(caller, credentials);
      // The rest of the request, this field's own selection included, runs in the new login.
      caller.admin = login;
      caller.client = null;
      return login;
    },
    loginRoles: async (_root, credentials, { services, caller }) =>
      (await services.logins.rolesFor(caller, credentials)).map(({ id, name }) => ({
        id: publicId('adminRole', id),
        name,
      })),
    logout: async (_root, _args, { services, caller }) => {
      await services.logins.logout(caller);
      return true;
    },
    beginAdminTotpEnrolment: (_root, credentials, { services, caller }) =>
      services.adminSecondFactors.beginEnrolment(caller, credentials),
    confirmAdminTotpEnrolment: async (_root, credentials, { services, caller }) => {
      await services.adminSecondFactors.confirmEnrolment(caller, credentials);
      return true;
    },
    removeAdminTotp: (_root, { adminUser }, { services, caller }) =>
      services.adminSecondFactors.remove(caller, adminUser),
    addAdminRoles: (_root, { adminUser, roles }, { services, caller }) =>
      services.admin.changeRoles(caller, 'add', adminUser, roles),
    removeAdminRoles: (_root, { adminUser, roles }, { services, caller }) =>
      services.admin.changeRoles(caller, 'remove', adminUser, roles),
    transferOwnership: (_root, transfer, { services, caller }) => services.admin.transferOwnership(caller, transfer),
  },
  AdminSession: loginFields,
  AdminIdentity: loginFields,
  AdminGroup: {
    passwordPolicy: toOne('passwordPolicy', 'passwordPolicyId'),
    groups: toMany('adminGroup', 'groups', { realm: false }),
    realms: toMany('adminGroup', 'groups', { realm: true }),
  },
  AdminUser: {
    ...accountFields,
    totpEnrolled: reading([], (admin: { id: Id }, _args: unknown, { services, caller }: GraphqlContext) =>
      services.adminSecondFactors.isEnrolled(caller, admin),
    ),
  },
  AuditRecord: { id: idOf('auditRecord'), objectId: ({ objectKind, objectId }) => publicId(objectKind, objectId) },
};
