// Logins, decisions and properties.
import { GatehouseError } from '../../src/model/errors.js';
import type { AccessCheck, Decision } from '../../src/runtime/calls.js';
import type { Authentication } from '../../src/runtime/login/logins.js';
import { FEW_ITEMS, yieldToDecisions } from '../../src/system/yielding.js';
import { operation, type SoapContext, type Rows } from '../context.js';
import { many, one, optional, record, since, string, type XmlValues } from '../table/types.js';
import { RESULT_KEYS } from './constants.js';
import {
  asksForLogin,
  credentialsOf,
  ENTRIES,
  Entry,
  propertyEntries,
  readFlag,
  readResource,
  readUser,
  RESOURCE,
  subjectOf,
  USER,
  writeMap,
  type Entries,
  type UserMap,
} from './maps.js';

// Properties stand apart from the result, so that one named RETURN_CODE cannot pass for it.
const RESULT = {
  entry: many(Entry, `Keys: ${RESULT_KEYS.join(', ')}.`),
  property: many(Entry, 'Under SC_USER_PROPERTIES_ENABLED, each value of each exportable property.'),
};

interface RequestedExtras {
  token: boolean;
  properties: boolean;
}

/** Read before the call, so that a bad flag does not spend a login. */
function extrasOf(user: UserMap): RequestedExtras {
  const flag = (key: 'SC_TOKENS_ENABLED' | 'SC_USER_PROPERTIES_ENABLED') => readFlag(key, user.get(key));
  return { token: flag('SC_TOKENS_ENABLED'), properties: flag('SC_USER_PROPERTIES_ENABLED') };
}

function result(
  answer: Authentication | Decision,
  requested: RequestedExtras,
  { services, caller }: SoapContext,
): XmlValues<typeof RESULT> {
  const { calls } = services.runtime;
  const login = 'allowed' in answer ? answer.authenticationResult : answer.returnCode;
  const isDecided = 'allowed' in answer && (login === undefined || login === 'VALID_USER');
  return {
    entry: writeMap<(typeof RESULT_KEYS)[number]>({
      RETURN_CODE: answer.returnCode,
      AUTHENTICATION_RESULT: login,
      AUTHORIZATION_RESULT: isDecided ? answer.returnCode : null,
      SC_USER_ID: answer.user?.name,
      SC_TOKEN: requested.token ? calls.tokenOf(caller, answer) : null,
      SC_AUTH_STATE: answer.state,
      SC_PROMPT: answer.prompt,
    }),
    property: requested.properties ? propertyEntries(calls.propertiesOf(caller, answer) ?? []) : [],
  };
}

function checkOf(user: UserMap, resource: Entries): AccessCheck {
  return { user: subjectOf(user), resource: readResource(resource), address: user.get('SC_CLIENT_IP') };
}

export const checkRows: Rows = [
  operation('authenticate', {
    doc: "Checks a user's credentials. RETURN_CODE is VALID_USER, or the reason for the failure.",
    input: USER,
    output: RESULT,
    run: async (input, context) => {
      const user = readUser(input.user);
      const requested = extrasOf(user);
      const { calls } = context.services.runtime;
      return result(await calls.authenticate(context.caller, subjectOf(user), credentialsOf(user)), requested, context);
    },
  }),
  operation('authorize', {
    doc:
      'Decides whether a user may reach a resource, after a login if the user map asks for one. ' +
      'Let the user in only if RETURN_CODE is ACCESS_ALLOWED or UNPROTECTED_RESOURCE.',
    input: { ...USER, ...RESOURCE },
    output: RESULT,
    run: async (input, context) => {
      const user = readUser(input.user);
      const requested = extrasOf(user);
      const check = checkOf(user, input.resource);
      const { calls } = context.services.runtime;
      const decision = asksForLogin(user)
        ? await calls.authenticateAndAuthorize(context.caller, check.user, check.resource, credentialsOf(user))
        : calls.authorize(context.caller, check);
      return result(decision, requested, context);
    },
  }),
  operation('authorizeMany', {
    doc: 'Decides many checks on the same policy, and answers in their order. It logs nobody in.',
    input: { check: many(record('AccessCheck', 'One question, as authorize takes it.', { ...USER, ...RESOURCE })) },
    output: { result: many(record('Decision', 'One answer, as authorize gives it.', RESULT)) },
    run: async (input, context) => {
      const asked = input.check.map((given) => {
        const user = readUser(given.user);
        if (asksForLogin(user))
          throw new GatehouseError('BAD_ARGS', 'authorizeMany checks no credentials; use authorize');
        return { check: checkOf(user, given.resource), requested: extrasOf(user) };
      });
      const decisions = await context.services.runtime.calls.authorizeMany(
        context.caller,
        asked.map(({ check }) => check),
      );
      const results: XmlValues<typeof RESULT>[] = [];
      for (const [index, { requested }] of asked.entries()) {
        if (index >= FEW_ITEMS) await yieldToDecisions();
        results.push(result(decisions[index] as Decision, requested, context));
      }
      return { result: results };
    },
  }),
  operation('checkResourceStatus', {
    doc: 'RETURN_CODE is PROTECTED_RESOURCE, UNPROTECTED_RESOURCE, UNKNOWN_RESOURCE or INVALID_RESOURCE.',
    input: {
      ...RESOURCE,
      address: since(2, optional(string, "The user's own IP address, for a URL that lists networks.")),
    },
    output: ENTRIES,
    run: ({ resource, address }, { services, caller }) => ({
      entry: writeMap({
        RETURN_CODE: services.runtime.calls.checkResourceStatus(caller, readResource(resource), address),
      }),
    }),
  }),
  operation('getUserProperty', {
    doc: 'The values of one exportable property. There are none if it is unset or not exportable.',
    input: { ...USER, name: one(string) },
    output: { value: many(string) },
    run: ({ user, name }, { services, caller }) => ({
      value: services.runtime.calls.userProperty(caller, subjectOf(readUser(user)), name)?.values.map(String) ?? [],
    }),
  }),
  operation('getUserProfile', {
    doc: "A user's email address, display name and effective groups.",
    input: USER,
    output: {
      name: one(string),
      email: optional(string),
      displayName: one(string, 'The first and last name, or the user name where both are unset.'),
      group: many(string, "The user's own groups and all those above them, sorted."),
    },
    run: ({ user }, { services, caller }) => {
      const { groups, ...person } = services.runtime.calls.userProfile(caller, subjectOf(readUser(user)));
      return { ...person, group: groups };
    },
  }),
  operation('getUserProperties', {
    doc: "A user's exportable properties, with an entry for each value.",
    input: USER,
    output: ENTRIES,
    run: ({ user }, { services, caller }) => ({
      entry: propertyEntries(services.runtime.calls.userProperties(caller, subjectOf(readUser(user)))),
    }),
  }),
];
