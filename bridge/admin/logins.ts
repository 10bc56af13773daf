// What the administrative service offers about users' logins.
import type { ResourceRef } from '../../src/model/access.js';
import { nothing, operation, type SoapContext, type Rows } from '../context.js';
import { boolean, one, optional, string, type XmlValues } from '../table/types.js';
import { USER } from './kinds/users.js';
import { PASSWORD_CHANGE } from './passwords.js';
import { NAME, Ref } from './types.js';
import { showSingle, single } from './view.js';

const WHO = { ...NAME, password: optional(string, 'If it is given, the user must also be able to log in with it.') };
const ALLOWED = { allowed: one(boolean) };

async function checkAccess(
  { name, password }: XmlValues<typeof WHO>,
  resource: ResourceRef,
  { services, caller }: SoapContext,
) {
  return { allowed: await services.runtime.adminChecks.checkAccess(caller, name, password, resource) };
}

const passwordRow = (name: 'checkPassword' | 'validateUser', question: string) =>
  operation(name, {
    doc: `Deprecated: use authenticate. Whether ${question}.`,
    input: { ...NAME, password: one(string) },
    output: { valid: one(boolean) },
    run: async (input, { services, caller }) => ({
      valid: await services.runtime.adminChecks[name](caller, input.name, input.password),
    }),
  });

const recoveryRow = (name: 'clearLockout' | 'removeTotp', doc: string) =>
  operation(name, {
    doc,
    input: { user: one(Ref) },
    output: single(USER),
    run: ({ user }, context) =>
      showSingle(USER, context, context.services.runtime.recovery[name](context.caller, user)),
  });

export const loginRows: Rows = [
  operation('resetPassword', {
    doc: "A user's own change of password. It needs no session, and works on an expired password.",
    input: PASSWORD_CHANGE,
    output: {},
    run: ({ name, oldPassword, newPassword }, { services, caller }) =>
      nothing(services.runtime.calls.resetPassword(caller, name, oldPassword, newPassword)),
  }),
  recoveryRow('clearLockout', "Ends a user's lockout after failed logins."),
  recoveryRow('removeTotp', "Removes a user's authenticator app, and ends the user's sessions."),
  operation('rotateTokenKey', {
    doc: 'Creates a new key for SSO tokens, ahead of the schedule. For superusers.',
    input: { retireOldKeys: optional(boolean, 'Also end every token that exists.') },
    output: {},
    run: ({ retireOldKeys }, { services, caller }) =>
      nothing(services.runtime.tokenCalls.rotateKey(caller, retireOldKeys ?? false)),
  }),
  operation('flushCache', {
    doc: 'Returns once this node has seen every change. Nodes follow changes by themselves, so no client needs it.',
    input: {},
    output: {},
    run: (_input, { services, caller }) => nothing(services.runtime.calls.flushCache(caller)),
  }),
  operation('checkAccess', {
    doc: 'Deprecated: use authorize. Whether a user may reach a path on a web server.',
    input: { ...WHO, webServer: one(string), uri: one(string) },
    output: ALLOWED,
    run: ({ webServer, uri, ...who }, context) => checkAccess(who, { url: { webServer, uri } }, context),
  }),
  operation('checkFunction', {
    doc: "Deprecated: use authorize. Whether a user may use an application's function.",
    input: { ...WHO, application: one(string), function: one(string) },
    output: ALLOWED,
    run: ({ application, function: name, ...who }, context) =>
      checkAccess(who, { function: { application, name } }, context),
  }),
  passwordRow('checkPassword', "a user's password is right, even if it or the account has expired"),
  passwordRow('validateUser', 'a user could log in with this password'),
];
