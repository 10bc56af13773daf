import { nothing, operation, type SoapContext, type Rows } from '../context.js';
import { boolean, one, optional, string } from '../table/types.js';
import { TOKEN_KEYS } from './constants.js';
import { ENTRIES, MapType, readFlag, readMap, readUser, subjectOf, USER } from './maps.js';
import { checkTokenKey, tokenChanges, tokenValues } from './token-values.js';

const TOKEN = { token: one(string) };
const RENEWED = { token: optional(string, 'Left out if the token is invalid or expired.') };
const REVOKED = { revoked: one(boolean) };

async function setValues(token: string, wanted: ReadonlyMap<string, string>, { services, caller }: SoapContext) {
  const { tokenCalls } = services.runtime;
  const current = tokenCalls.read(caller, token);
  if (!current) return {};
  if (!readFlag('SC_IS_VALID', wanted.get('SC_IS_VALID') ?? 'true')) return nothing(tokenCalls.revoke(caller, token));
  return { token: (await tokenCalls.set(caller, token, tokenChanges(wanted, current)))?.token };
}

export const tokenRows: Rows = [
  operation('createToken', {
    doc: "Creates an SSO token without the user's credentials. For superusers and clients with the mint scope.",
    input: { ...USER, values: optional(MapType, 'SC_CUSTOM_DATA, and the authentication types to count as passed.') },
    output: TOKEN,
    run: (input, { services, caller }) => {
      const user = readUser(input.user);
      const values = tokenChanges(readMap(input.values ?? { entry: [] }, 'values'), null);
      return services.runtime.tokenCalls.create(caller, subjectOf(user), {
        address: user.get('SC_CLIENT_IP'),
        ...values,
      });
    },
  }),
  operation('validateToken', {
    doc: "Renews a live token's idle time and returns the new token.",
    input: { ...TOKEN, address: optional(string, "The user's own, for a token that is bound to it.") },
    output: RENEWED,
    run: ({ token, address }, { services, caller }) =>
      services.runtime.tokenCalls.validate(caller, token, address) ?? {},
  }),
  operation('getTokenValue', {
    doc: 'One value of a token. A token that is invalid or expired has only SC_IS_VALID, which is false.',
    input: { ...TOKEN, key: one(string) },
    output: { value: optional(string) },
    run: ({ token, key }, { services, caller }) => ({
      value: tokenValues(services.runtime.tokenCalls.read(caller, token)).get(checkTokenKey(key)),
    }),
  }),
  operation('getTokenValues', {
    doc: `All values of a token: ${TOKEN_KEYS.join(', ')}, and true or false for each authentication type.`,
    input: TOKEN,
    output: ENTRIES,
    run: ({ token }, { services, caller }) => ({
      entry: [...tokenValues(services.runtime.tokenCalls.read(caller, token))].map(([key, value]) => ({ key, value })),
    }),
  }),
  operation('setTokenValue', {
    doc: 'Gives a token of the same session with one other value, as setTokenValues does.',
    input: { ...TOKEN, key: one(string), value: one(string) },
    output: RENEWED,
    run: ({ token, key, value }, context) => setValues(token, new Map([[key, value]]), context),
  }),
  operation('setTokenValues', {
    doc:
      'Gives a token of the same session with other values. Changing any but SC_CUSTOM_DATA needs a superuser or ' +
      'the mint scope. Setting SC_IS_VALID to false revokes the token.',
    input: { ...TOKEN, values: one(MapType) },
    output: RENEWED,
    run: ({ token, values }, context) => setValues(token, readMap(values, 'values'), context),
  }),
  operation('revokeToken', {
    doc: "Ends a token's session on every node. False if there was none to end.",
    input: TOKEN,
    output: REVOKED,
    run: async ({ token }, { services, caller }) => ({
      revoked: await services.runtime.tokenCalls.revoke(caller, token),
    }),
  }),
  operation('revokeUserTokens', {
    doc: "Ends all of a user's sessions. False if the map matches no user.",
    input: USER,
    output: REVOKED,
    run: async ({ user }, { services, caller }) => ({
      revoked: await services.runtime.tokenCalls.revokeAllOf(caller, subjectOf(readUser(user))),
    }),
  }),
  operation('beginTotpEnrolment', {
    doc: "Creates a secret for the authenticator app of the token's user. It counts once confirmTotpEnrolment passes.",
    input: TOKEN,
    output: { secret: one(string, 'In base32, for typing.'), uri: one(string, 'The otpauth: address, for a QR code.') },
    run: ({ token }, { services, caller }) => services.runtime.calls.beginTotpEnrolment(caller, token),
  }),
  operation('confirmTotpEnrolment', {
    doc: 'Finishes an enrolment with a code from the app.',
    input: { ...TOKEN, code: one(string) },
    output: {
      returnCode: one(string, 'VALID_USER, INVALID_PASSWORD or INVALID_TOKEN.'),
      token: optional(string, 'With VALID_USER, a token of the same session that has passed SC_TOTP.'),
    },
    run: async ({ token, code }, { services, caller }) => {
      const { calls } = services.runtime;
      const answer = await calls.confirmTotpEnrolment(caller, token, code);
      return { returnCode: answer.returnCode, token: calls.tokenOf(caller, answer) };
    },
  }),
];
