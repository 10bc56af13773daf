// For each GraphQL query and mutation, the SOAP call that does the same: `(args) => [operation, values]`.
import { legacyType } from '../../../bridge/runtime/constants.js';
import { fieldsWhere } from '../../../src/model/fields.js';
import { parsePublicId } from '../../../src/model/ids.js';
import { FIELDS } from '../../../src/model/kinds.js';
import { asMap } from './client.js';

export const ITEMS = Object.fromEntries(
  Object.values(FIELDS).flatMap((table) =>
    fieldsWhere(table, ({ item }) => item).map(([name, { item }]) => [name, item]),
  ),
);

/** A repeated element bears the singular of its list's name. */
const SINGULARS = {
  ...ITEMS,
  properties: 'property',
  values: 'value',
  groups: 'group',
  roles: 'role',
  dictionary: 'word',
  files: 'file',
  columns: 'column',
  kinds: 'kind',
};

function renamed(value, names = {}) {
  if (Array.isArray(value)) return value.map((item) => renamed(item));
  if (value === null || typeof value !== 'object') return value;
  const entries = Object.entries(value).map(([key, inner]) => [names[key] ?? SINGULARS[key] ?? key, renamed(inner)]);
  return Object.fromEntries(entries);
}

const as = (operation, names?) => (args) => [operation, renamed(args, names)];

const count =
  (plural) =>
  ({ where, ...rest }) => {
    const { properties, ...criteria } = where ?? {};
    const property = properties?.map((criterion) => renamed(criterion, { property: 'name' }));
    return [`getNumOf${plural}`, { ...rest, where: where && { ...criteria, property } }];
  };

/** The GraphQL type and argument, and the SOAP noun, by the kind's name in the model. */
export const KINDS = {
  user: ['User', 'User'],
  group: ['Group', 'Group'],
  realm: ['Realm', 'Realm'],
  propertyDefinition: ['PropertyDefinition', 'UserPropertyDefinition'],
  webServer: ['WebServer', 'WebServer'],
  serverTree: ['ServerTree', 'ServerTree'],
  application: ['Application', 'Application'],
  function: ['ApplicationFunction', 'ApplicationFunction'],
  url: ['ApplicationUrl', 'ApplicationURL'],
  entitlement: ['Entitlement', 'ExplicitEntitlement'],
  rule: ['SmartRule', 'SmartRule'],
  passwordPolicy: ['PasswordPolicy', 'PasswordPolicy'],
  adminGroup: ['AdminGroup', 'AdministrativeGroup'],
  adminRole: ['AdminRole', 'AdministrativeRole'],
  adminUser: ['AdminUser', 'AdministrativeUser'],
  runtimeClient: ['RuntimeClient', 'RuntimeClient'],
};

const uncapitalised = (name) => name[0].toLowerCase() + name.slice(1);
const plural = (name) => `${name.replace(/y$/, 'ie')}s`;

function kindCounterparts([kind, [type, noun]]) {
  const element = uncapitalised(noun);
  const save = ({ input, ...rest }) => {
    const isEmptied = ([name, value]) => name !== 'properties' && Array.isArray(value) && value.length === 0;
    const clear = Object.entries(input)
      .filter(isEmptied)
      .map(([name]) => SINGULARS[name]);
    const changes = { ...renamed(input), ...(clear.length > 0 && { clear }) };
    return [`save${noun}`, { ...renamed(rest, { [kind]: element }), changes }];
  };
  return [
    [uncapitalised(plural(type)), count(plural(noun))],
    [`create${type}`, as(`create${noun}`, { input: element })],
    [`update${type}`, save],
    [`delete${type}`, as(`delete${noun}`, { [kind]: element })],
  ];
}

const ADMIN_USER = { adminUser: 'administrativeUser' };
const CHILDREN = { users: 'childUser', groups: 'childGroup' };

const KEYS = {
  name: 'SC_USER_ID',
  dn: 'SC_USER_DN',
  certificate: 'SC_USER_CERT',
  token: 'SC_TOKEN',
  user: 'SC_USER_ID',
  type: 'AUTHENTICATION_TYPE',
  credentials: 'CREDENTIALS',
  address: 'SC_CLIENT_IP',
  ntDomain: 'SC_NT_DOMAIN',
  nextCode: 'SC_SECURID_NEXT_CODE',
  newPin: 'SC_SECURID_NEW_PIN',
  state: 'SC_AUTH_STATE',
  customData: 'SC_CUSTOM_DATA',
  createdAt: 'SC_CREATION_TIME',
  touchedAt: 'SC_TOUCH_TIME',
};

/** An argument without a key gives an entry without one, which the server refuses. */
function mapOf({ types = [], custom = [], ...values }) {
  const entries = Object.entries(values).map(([name, value]) => ({
    key: KEYS[name],
    value: name === 'type' ? legacyType(value) : value,
  }));
  return { entry: [...entries, ...custom, ...types.map((type) => ({ key: legacyType(type), value: true }))] };
}

function resourceMap({ url, application, function: named = { application, name: 'ACCESS' } }) {
  return url
    ? asMap({ TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: url.webServer, URI: url.uri })
    : asMap({ TYPE: 'APP_FUNCTION', APPLICATION_NAME: named.application, FUNCTION_NAME: named.name });
}

const checkOf = ({ user, resource, details, ...rest }) => ({
  user: mapOf({ ...user, ...details, ...rest }),
  resource: resource && resourceMap(resource),
});

const withMaps =
  (operation) =>
  ({ user, resource, values, ...rest }) => [
    operation,
    {
      user: user && mapOf(user),
      resource: resource && resourceMap(resource),
      values: values && mapOf(values),
      ...rest,
    },
  ];

const SAME_NAMES = `resetPassword clearLockout removeTotp rotateTokenKey rotateRuntimeClientKey flushCache testServer
  clearServerCaches validateToken revokeToken beginTotpEnrolment confirmTotpEnrolment`.split(/\s+/);
const DEPRECATED_CHECKS = ['checkAccess', 'checkFunction', 'checkPassword', 'validateUser'];

export const COUNTERPARTS = {
  ...Object.fromEntries(SAME_NAMES.map((name) => [name, as(name)])),
  ...Object.fromEntries(DEPRECATED_CHECKS.map((name) => [name, as(name, { user: 'name' })])),
  ...Object.fromEntries(Object.entries(KINDS).flatMap(kindCounterparts)),

  createOneTimeLink: as('createOneTimeLink'),
  login: as('connect'),
  loginRoles: as('getAdminRoleIdsForUser'),
  beginAdminTotpEnrolment: as('beginAdministrativeUserTotpEnrolment'),
  confirmAdminTotpEnrolment: as('confirmAdministrativeUserTotpEnrolment'),
  removeAdminTotp: as('removeAdministrativeUserTotp', ADMIN_USER),
  logout: as('disconnect'),
  session: as('getUser'),
  node: (args) => [`get${KINDS[parsePublicId(args.id)?.kind ?? 'user'][1]}ByUniqueIdentifier`, args],
  ssoSessions: count('SsoSessions'),
  revokeSsoSession: as('revokeSsoSession'),
  events: as('getNumOfEvents'),
  eventCounts: as('getEventCounts'),
  droppedEvents: as('getDroppedEvents'),
  search: as('getNumOfSearchResults', { kinds: 'kind' }),
  auditLog: count('AuditRecords'),
  checkPermission: ({ question, ...rest }) => ['checkPermission', { ...question, ...rest }],
  entitlement: as('getExplicitEntitlement'),
  setUserProperties: as('setUserProperties'),
  addMembers: as('addChild', CHILDREN),
  removeMembers: as('removeChild', CHILDREN),
  addAdminRoles: as('addAdministrativeRole', ADMIN_USER),
  removeAdminRoles: as('removeAdministrativeRole', ADMIN_USER),
  transferOwnership: as('transferOwnership', { objects: 'id' }),

  defaultPasswordPolicy: as('getDefaultPasswordPolicy'),
  setDefaultPasswordPolicy: as('setDefaultPasswordPolicy'),
  setPassword: as('setPassword'),
  setPasswordExpiry: as('setPWExpirationDate'),
  forcePasswordExpiry: as('forcePasswordExpiration'),
  revertPasswordExpiry: as('revertPasswordExpirationDate'),
  setAdminPassword: as('setAdministrativeUserPassword', ADMIN_USER),
  setAdminPasswordExpiry: as('setAdministrativeUserPasswordExpirationDate', ADMIN_USER),
  forceAdminPasswordExpiry: as('forceAdministrativeUserPasswordExpiration', ADMIN_USER),
  revertAdminPasswordExpiry: as('revertAdministrativeUserPasswordExpirationDate', ADMIN_USER),
  resetAdminPassword: as('resetAdministrativeUserPassword'),

  authenticate: (args) => ['authenticate', checkOf(args)],
  authorize: (args) => ['authorize', checkOf(args)],
  authenticateAndAuthorize: (args) => ['authorize', checkOf({ type: 'BASIC', ...args })],
  authorizeMany: ({ checks, ...rest }) => ['authorizeMany', { check: checks.map(checkOf), ...rest }],
  checkResourceStatus: withMaps('checkResourceStatus'),
  userProperty: withMaps('getUserProperty'),
  userProperties: withMaps('getUserProperties'),
  userProfile: withMaps('getUserProfile'),
  createToken: withMaps('createToken'),
  tokenValues: as('getTokenValues'),
  setTokenValues: withMaps('setTokenValues'),
  revokeUserTokens: withMaps('revokeUserTokens'),
  version: as('getClearTrustVersion'),
  serverNodes: as('getServerNodes'),

  directories: as('getDirectories'),
  previewSync: as('previewSync'),
  proxyConfig: as('getProxyConfig', { hosts: 'host' }),
  importFiles: as('importFiles'),
  exportPolicy: as('exportPolicy'),
  syncDirectory: as('syncDirectory'),

  explain: as('explain'),
  unprotectedMethods: as('getUnprotectedMethods'),
  whoCanAccess: as('getNumOfUsersWithAccess'),
  whoCanAccessCsv: as('whoCanAccessCsv'),
  accessibleResources: as('getNumOfAccessibleResources'),
  accessibleResourcesCsv: as('accessibleResourcesCsv'),
  accessibleApplications: as('getNumOfAppsForUser'),
  previewImport: as('previewImport'),
  previewChange: ({ change: { addMembers, removeMembers, ...grants }, ...rest }) => {
    const children = (lists) => lists?.map((members) => renamed(members, CHILDREN));
    const singulars = Object.fromEntries(Object.keys(grants).map((name) => [name, name.slice(0, -1)]));
    const change = {
      ...renamed(grants, singulars),
      addChild: children(addMembers),
      removeChild: children(removeMembers),
    };
    return ['previewChange', { ...rest, change }];
  },
};

/** Does through SOAP what a GraphQL field does with these arguments. */
export function callCounterpart(soap, field, args = {}) {
  const [operation, values] = COUNTERPARTS[field](args);
  return soap[operation](values);
}
