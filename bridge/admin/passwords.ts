import type { AccountKind, Entities } from '../../src/model/entities.js';
import type { Ref as Reference } from '../../src/model/ids.js';
import { nothing, operation, readerOf, type SoapContext, type Rows } from '../context.js';
import { boolean, dateTime, one, optional, string, type XmlFields, type XmlValues } from '../table/types.js';
import { ADMIN_USER } from './kinds/administrators.js';
import { USER } from './kinds/users.js';
import { targetOf } from './objects.js';
import { CODE } from './second-factor.js';
import { Ref } from './types.js';
import { showSingle, single, type View } from './view.js';

/** `whose` is how the legacy names tell an administrator's password from a user's. */
function accountRows<K extends AccountKind>(view: View<K>, whose: string, expiration: string): Rows {
  const { kind, element, label } = view;
  const row = <Input extends XmlFields>(
    name: string,
    doc: string,
    input: Input,
    change: (ref: Reference, input: XmlValues<Input>, context: SoapContext) => Promise<Entities[K]>,
  ) =>
    operation<XmlFields, XmlFields>(name, {
      doc,
      input: { [element]: one(Ref), ...input },
      output: single(view),
      run: (given, context) =>
        showSingle(view, context, change(targetOf(view, given), given as XmlValues<Input>, context)),
    });

  return [
    row(
      `set${whose}Password`,
      `Gives the ${label} a new password.`,
      { password: one(string), mustChange: optional(boolean, 'Whether it must be changed at the next login.') },
      (ref, { password, mustChange }, { services, caller }) =>
        services.admin.passwords.set(caller, kind, ref, password, mustChange ?? false),
    ),
    row(
      `set${expiration}Date`,
      `Sets when the ${label}'s password expires, overriding the policy.`,
      { date: one(dateTime) },
      (ref, { date }, { services, caller }) => services.admin.passwords.setExpiry(caller, kind, ref, date),
    ),
    row(`force${whose}PasswordExpiration`, `Expires the ${label}'s password now.`, {}, (ref, _, { services, caller }) =>
      services.admin.passwords.forceExpiry(caller, kind, ref),
    ),
    row(
      `revert${whose}PasswordExpirationDate`,
      `Lets the policy say again when the ${label}'s password ends.`,
      {},
      (ref, _, { services, caller }) => services.admin.passwords.revertExpiry(caller, kind, ref),
    ),
  ];
}

export const PASSWORD_CHANGE = { name: one(string), oldPassword: one(string), newPassword: one(string) };

export const passwordRows: Rows = [
  ...accountRows(USER, '', 'PWExpiration'),
  ...accountRows(ADMIN_USER, 'AdministrativeUser', 'AdministrativeUserPasswordExpiration'),
  operation('getPWExpirationDate', {
    doc: "When the user's password expires or expired.",
    input: { user: one(Ref) },
    output: { date: optional(dateTime, 'Left out for a password that never expires.') },
    run: async ({ user }, context) => {
      const reader = readerOf(context);
      return { date: await reader.passwordEnd(await reader.require('user', user)) };
    },
  }),
  operation('isPWExpirationDateOverridden', {
    doc: "Whether something other than the policy determines when the user's password expires.",
    input: { user: one(Ref) },
    output: { overridden: one(boolean) },
    run: async ({ user }, context) => ({
      overridden: (await readerOf(context).require('user', user)).passwordExpiry !== 'POLICY',
    }),
  }),
  operation('resetAdministrativeUserPassword', {
    doc: "An administrator's own change of password. It needs no session, and works on an expired password.",
    input: { ...PASSWORD_CHANGE, ...CODE },
    output: {},
    run: (change, { services, caller }) => nothing(services.logins.resetPassword(caller, change)),
  }),
];
