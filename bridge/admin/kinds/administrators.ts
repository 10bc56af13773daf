import { operation, type Rows } from '../../context.js';
import { allOptional, boolean, int, many, one, optional, string } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { asGiven, objectRows, unlessEmpty } from '../objects.js';
import { DESCRIPTION, NAME, NEW_OWNER, Permission, Ref, Related } from '../types.js';
import { defineView, OWNER, related, showSingle, single, withOwner } from '../view.js';
import { ACCOUNT, ACCOUNT_CRITERIA, ACCOUNT_STATE, CLEARABLE, showAccount } from './accounts.js';

const GROUP_FIELDS = {
  ...NAME,
  ...DESCRIPTION,
  defaultPrivate: one(boolean, 'Whether its new objects are private.'),
  forceExpiry: one(boolean, 'Whether its new users must change their password first.'),
};

export const ADMIN_GROUP = defineView({
  kind: 'adminGroup',
  noun: 'AdministrativeGroup',
  doc: 'A team of administrators, which owns objects.',
  fields: { ...GROUP_FIELDS, passwordPolicy: optional(Related, 'Left out where the default policy serves.') },
  show: async (group, context) => ({
    ...group,
    passwordPolicy: await related(context, 'passwordPolicy', group.passwordPolicyId),
  }),
});

const ROLE_FIELDS = { ...NAME, ...DESCRIPTION };
const PERMISSIONS = { permission: many(Permission) };

export const ADMIN_ROLE = defineView({
  kind: 'adminRole',
  noun: 'AdministrativeRole',
  doc: 'A set of permissions within an administrative group.',
  fields: { ...ROLE_FIELDS, ...PERMISSIONS, ...OWNER },
  show: async (role, context) => ({ ...(await withOwner(role, context)), permission: role.permissions }),
});

const FLAGS = { superuser: one(boolean), superHelpDesk: one(boolean) };
const USER_FIELDS = { ...ACCOUNT, ...FLAGS };

export const ADMIN_USER = defineView({
  kind: 'adminUser',
  noun: 'AdministrativeUser',
  doc: 'An administrator. The owner is the administrative group that the administrator belongs to.',
  fields: { ...USER_FIELDS, ...ACCOUNT_STATE },
  show: showAccount,
});

const rolesRow = (name: string, change: 'add' | 'remove', doc: string) =>
  operation(name, {
    doc,
    input: { administrativeUser: one(Ref), role: many(Ref) },
    output: single(ADMIN_USER),
    run: async ({ administrativeUser, role }, context) => {
      const admin = await context.services.admin.changeRoles(context.caller, change, administrativeUser, role);
      return showSingle(ADMIN_USER, context, admin);
    },
  });

export const administratorRows: Rows = [
  ...collectionRows(ADMIN_GROUP, {
    criteria: BY_NAME,
    scopes: { passwordPolicy: ['passwordPolicy', 'adminGroups', 'Those that name this policy.'] },
  }),
  ...objectRows(ADMIN_GROUP, {
    create: { ...allOptional(GROUP_FIELDS), ...NAME, passwordPolicy: optional(Ref) },
    toCreate: asGiven,
    save: { ...allOptional(GROUP_FIELDS), passwordPolicy: optional(Ref) },
    toUpdate: asGiven,
    clearable: ['description', 'passwordPolicy'],
  }),
  operation('transferOwnership', {
    doc: 'Hands objects to an administrative group: those with the given ids, or all that another group owns.',
    input: {
      to: one(Ref),
      id: many(string, 'Objects of any owned kinds.'),
      from: optional(Ref, 'In place of ids: everything that this group owns, but for its administrators.'),
    },
    output: { count: one(int, 'How many objects changed hands.') },
    run: async ({ to, id, from }, { services, caller }) => ({
      count: await services.admin.transferOwnership(caller, { to, from, objects: unlessEmpty(id) }),
    }),
  }),

  ...collectionRows(ADMIN_ROLE, {
    criteria: { ...BY_NAME, ...BY_OWNER },
    scopes: { administrativeUser: ['adminUser', 'roles', 'Those that this administrator has.'] },
  }),
  ...objectRows(ADMIN_ROLE, {
    create: { ...ROLE_FIELDS, ...PERMISSIONS, ...NEW_OWNER },
    toCreate: ({ permission, ...rest }) => ({ ...rest, permissions: permission }),
    save: { ...allOptional(ROLE_FIELDS), permission: many(Permission, "If any are given, they replace the role's.") },
    toUpdate: ({ permission, ...rest }) => ({ ...rest, permissions: unlessEmpty(permission) }),
    clearable: ['description'],
    clearableLists: { permission: { permissions: [] } },
  }),

  ...collectionRows(ADMIN_USER, {
    criteria: { ...ACCOUNT_CRITERIA, ...allOptional(FLAGS) },
    scopes: { administrativeRole: ['adminRole', 'adminUsers', 'Those who have this role.'] },
  }),
  ...objectRows(ADMIN_USER, {
    create: { ...allOptional(USER_FIELDS), ...NAME, ...NEW_OWNER, role: many(Ref), password: optional(string) },
    toCreate: ({ role, ...rest }) => ({ ...rest, roles: role }),
    save: { ...allOptional(USER_FIELDS), role: many(Ref, "If any are given, they replace the administrator's.") },
    toUpdate: ({ role, ...rest }) => ({ ...rest, roles: unlessEmpty(role) }),
    clearable: [...CLEARABLE],
    clearableLists: { role: { roles: [] } },
  }),
  rolesRow('addAdministrativeRole', 'add', 'Gives roles to an administrator.'),
  rolesRow('removeAdministrativeRole', 'remove', 'Takes roles from an administrator.'),
];
