import { operation, type Rows } from '../../context.js';
import { boolean, int, many, one, optional, since, string } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { unlessEmpty } from '../elements.js';
import { objectRows } from '../objects.js';
import { NEW_OWNER, Ref } from '../types.js';
import { defineView, link, OWNER, showSingle, single } from '../view.js';
import { ACCOUNT_CRITERIA, ACCOUNT_STATE, showAccount } from './accounts.js';

export const ADMIN_GROUP = defineView({
  kind: 'adminGroup',
  noun: 'AdministrativeGroup',
  doc: 'A team of administrators, which owns objects.',
  fields: { passwordPolicy: link('passwordPolicy', 'passwordPolicyId', 'Left out where the default policy applies.') },
});

export const ADMIN_ROLE = defineView({
  kind: 'adminRole',
  noun: 'AdministrativeRole',
  doc: 'A set of permissions within an administrative group.',
  fields: OWNER,
});

export const ADMIN_USER = defineView({
  kind: 'adminUser',
  noun: 'AdministrativeUser',
  doc: 'An administrator. The owner is the administrative group that the administrator belongs to.',
  fields: { ...ACCOUNT_STATE, totpEnrolled: since(2, optional(boolean)) },
  show: async (admin, context) => {
    const { services, caller, apiVersion } = context;
    const enrolled = apiVersion < 2 ? undefined : services.adminSecondFactors.isEnrolled(caller, admin);
    const [account, totpEnrolled] = await Promise.all([showAccount(admin, context), enrolled]);
    return { ...account, totpEnrolled };
  },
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
    create: { passwordPolicy: optional(Ref) },
    save: { passwordPolicy: optional(Ref) },
    clearable: { passwordPolicy: { passwordPolicy: null } },
  }),
  operation('transferOwnership', {
    doc: 'Hands objects to an administrative group: those with the given ids, or all that another group owns.',
    input: {
      to: one(Ref),
      id: many(string, 'Objects of any owned kinds.'),
      from: optional(Ref, 'In place of ids: everything that this group owns, but for its administrators.'),
    },
    output: { count: one(int, 'How many objects changed owner.') },
    run: async ({ to, id, from }, { services, caller }) => ({
      count: await services.admin.transferOwnership(caller, { to, from, objects: unlessEmpty(id) }),
    }),
  }),

  ...collectionRows(ADMIN_ROLE, {
    criteria: { ...BY_NAME, ...BY_OWNER },
    scopes: { administrativeUser: ['adminUser', 'roles', 'Those that this administrator has.'] },
  }),
  ...objectRows(ADMIN_ROLE, { create: NEW_OWNER }),

  ...collectionRows(ADMIN_USER, {
    criteria: { ...ACCOUNT_CRITERIA, superuser: optional(boolean), superHelpDesk: optional(boolean) },
    scopes: { administrativeRole: ['adminRole', 'adminUsers', 'Those who have this role.'] },
  }),
  ...objectRows(ADMIN_USER, {
    create: { ...NEW_OWNER, role: many(Ref), password: optional(string) },
    toCreate: ({ role }) => ({ roles: role }),
    save: { role: many(Ref, "If any are given, they replace the administrator's.") },
    toUpdate: ({ role }) => ({ roles: unlessEmpty(role) }),
    clearable: { role: { roles: [] } },
  }),
  rolesRow('addAdministrativeRole', 'add', 'Gives roles to an administrator.'),
  rolesRow('removeAdministrativeRole', 'remove', 'Takes roles from an administrator.'),
];
