// Administrators' authenticator apps.
import { nothing, operation, type Rows } from '../context.js';
import { one, optional, since, string } from '../table/types.js';
import { ADMIN_USER } from './kinds/administrators.js';
import { Ref } from './types.js';
import { showSingle, single } from './view.js';

export const CODE = {
  code: since(2, optional(string, 'From the authenticator app, for an administrator who has one.')),
};

const CREDENTIALS = { name: one(string), password: one(string) };

export const secondFactorRows: Rows = [
  operation('beginAdministrativeUserTotpEnrolment', {
    doc: "Creates a secret for an administrator's authenticator app. It needs no session.",
    input: { ...CREDENTIALS, code: optional(string, 'Of the present app, for one who is enrolled already.') },
    output: { secret: one(string, 'In base32, for typing.'), uri: one(string, 'The otpauth: address, for a QR code.') },
    run: (credentials, { services, caller }) => services.adminSecondFactors.beginEnrolment(caller, credentials),
  }),
  operation('confirmAdministrativeUserTotpEnrolment', {
    doc: "Completes an enrolment within 15 minutes, and ends the administrator's sessions. It needs no session.",
    input: { ...CREDENTIALS, code: one(string, 'Of the new app.') },
    output: {},
    run: (credentials, { services, caller }) =>
      nothing(services.adminSecondFactors.confirmEnrolment(caller, credentials)),
  }),
  operation('removeAdministrativeUserTotp', {
    doc: "Removes an administrator's authenticator app, and ends the administrator's sessions.",
    input: { administrativeUser: one(Ref) },
    output: single(ADMIN_USER),
    run: ({ administrativeUser }, context) =>
      showSingle(ADMIN_USER, context, context.services.adminSecondFactors.remove(context.caller, administrativeUser)),
  }),
];
