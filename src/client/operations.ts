import type { Call } from './pool.js';

type Operation = Omit<Call, 'variables'>;

/** Declares each parameter as a variable and passes it on. The answer comes under the name `result`. */
function operation(
  kind: 'query' | 'mutation',
  field: string,
  parameters: Record<string, string> = {},
  selection = '',
): Operation {
  const list = (items: string[]) => (items.length > 0 ? `(${items.join(', ')})` : '');
  const switches = [...selection.matchAll(/\$with\w+/g)].map(([name]) => `${name}: Boolean! = false`);
  const variables = Object.entries(parameters).map(([name, type]) => `$${name}: ${type}`);
  const args = Object.keys(parameters).map((name) => `${name}: $${name}`);
  const body = `result: ${field}${list(args)}${selection && ` { ${selection} }`}`;
  return { query: `${kind} ${field}${list([...variables, ...switches])} { ${body} }`, repeatable: kind === 'query' };
}

type Definition = [field: string, parameters?: Record<string, string>, selection?: string];
const query = (...definition: Definition) => operation('query', ...definition);
const once = (...definition: Definition) => operation('mutation', ...definition);
const repeatable = (...definition: Definition) => ({ ...once(...definition), repeatable: true });
/** A second try would count a wrong password twice, or find a code already spent. */
const login = (...definition: Definition) => ({ ...once(...definition), isLogin: true });

const PROPERTY = 'name type values';
const RESULT = `returnCode user token @include(if: $withToken) properties @include(if: $withProperties) { ${PROPERTY} }`;
const DECISION = `allowed ${RESULT}`;
const AUTHENTICATION = `${RESULT} state prompt`;
const SSO_TOKEN = 'token user sessionId createdAt touchedAt expiresAt address types customData';

const user = 'Subject!';
const resource = 'ResourceRef!';
const token = 'String!';
const credentials = { type: 'String!', credentials: 'String', details: 'LoginDetails' };

/** Every call that the client makes, and whether it may be repeated. */
export const OPERATIONS = {
  authorize: query('authorize', { user, resource, address: 'String' }, DECISION),
  authorizeMany: query('authorizeMany', { checks: '[AccessCheck!]!' }, DECISION),
  checkResourceStatus: query('checkResourceStatus', { resource }),
  // Apart, so that a call without an address works on a server of the first release too.
  checkResourceStatusFrom: query('checkResourceStatus', { resource, address: 'String' }),
  userProperties: query('userProperties', { user }, PROPERTY),
  userProperty: query('userProperty', { user, name: 'String!' }, PROPERTY),
  userProfile: query('userProfile', { user }, 'name email displayName groups'),
  tokenValues: query('tokenValues', { token }, SSO_TOKEN),
  testServer: query('testServer'),
  version: query('version'),
  serverNodes: query('serverNodes', {}, 'url'),

  validateToken: repeatable('validateToken', { token, address: 'String' }, SSO_TOKEN),
  setTokenValues: repeatable('setTokenValues', { token, values: 'SetTokenValuesInput!' }, SSO_TOKEN),
  revokeToken: repeatable('revokeToken', { token }),
  clearServerCaches: repeatable('clearServerCaches'),

  createToken: once('createToken', { user, values: 'CreateTokenInput' }, SSO_TOKEN),
  revokeUserTokens: once('revokeUserTokens', { user }),
  beginTotpEnrolment: once('beginTotpEnrolment', { token }, 'secret uri'),

  authenticate: login('authenticate', { user, ...credentials }, AUTHENTICATION),
  authenticateAndAuthorize: login(
    'authenticateAndAuthorize',
    { user, resource, ...credentials },
    `allowed authenticationResult ${AUTHENTICATION}`,
  ),
  confirmTotpEnrolment: login('confirmTotpEnrolment', { token, code: 'String!' }, AUTHENTICATION),
  resetPassword: login('resetPassword', { name: 'String!', oldPassword: 'String!', newPassword: 'String!' }),
};
