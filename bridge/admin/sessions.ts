import { requireAdministrator } from '../../src/admin/guard.js';
import type { Administrator } from '../../src/model/caller.js';
import { publicId } from '../../src/model/ids.js';
import { nothing, operation, readerOf, type SoapContext, type Rows } from '../context.js';
import { boolean, dateTime, many, one, optional, since, string } from '../table/types.js';
import { ADMIN_GROUP, ADMIN_ROLE, ADMIN_USER } from './kinds/administrators.js';
import { CODE, secondFactorRows } from './second-factor.js';
import { Related } from './types.js';
import { showSingle, single } from './view.js';

const CREDENTIALS = { name: one(string), password: one(string), group: optional(string) };

const adminOf = ({ caller }: SoapContext): Administrator => requireAdministrator(caller);

export const sessionRows: Rows = [
  operation('connect', {
    doc: 'Logs an administrator in. Group and role may be left out when only one fits.',
    sessionless: true,
    input: {
      ...CREDENTIALS,
      role: optional(string),
      ...CODE,
      console: since(2, optional(boolean, 'Whether the session ends after 12 hours at the latest.')),
    },
    output: { session: one(string, 'The first element of every later request, or its bearer token.') },
    run: async (credentials, { services, caller }) => ({
      session: (await services.logins.login(caller, credentials)).token,
    }),
  }),
  operation('getAdminRoleIdsForUser', {
    doc: 'The roles that connect could name. It needs no session.',
    input: { ...CREDENTIALS, ...CODE },
    output: { role: many(Related) },
    run: async (credentials, { services, caller }) => {
      const roles = await services.logins.rolesFor(caller, credentials);
      return { role: roles.map(({ id, name }) => ({ id: publicId('adminRole', id), name })) };
    },
  }),
  operation('disconnect', {
    doc: 'Ends the session.',
    input: {},
    output: {},
    run: (_input, { services, caller }) => nothing(services.logins.logout(caller)),
  }),
  operation('getUser', {
    doc: 'The administrator of this session.',
    input: {},
    output: single(ADMIN_USER),
    run: (_input, context) => showSingle(ADMIN_USER, context, adminOf(context).user),
  }),
  operation('getSessionExpirationDate', {
    doc: 'When this session ends however much it is used.',
    input: {},
    output: { date: optional(dateTime, 'Left out if only idling ends it.') },
    run: async (_input, context) => ({ date: await context.services.logins.sessions.expiryOf(adminOf(context)) }),
  }),
  operation('getAdministrativeGroup', {
    doc: 'The administrative group of this session.',
    input: {},
    output: single(ADMIN_GROUP),
    run: (_input, context) => {
      const id = publicId('adminGroup', adminOf(context).user.ownerId);
      return showSingle(ADMIN_GROUP, context, readerOf(context).require('adminGroup', { id }));
    },
  }),
  operation('getAdministrativeRole', {
    doc: 'The role of this session. A superuser or help desk user may have none.',
    input: {},
    output: { administrativeRole: optional(ADMIN_ROLE.type) },
    run: async (_input, context) => {
      const { role } = adminOf(context);
      return { administrativeRole: role && (await ADMIN_ROLE.show(role, context)) };
    },
  }),
  ...secondFactorRows,
];
