// Who may call each query and mutation. Every door runs this table through `testPermissions`.
import { randomUUID } from 'node:crypto';
import { URI } from 'otpauth';
import { ADMIN_PASSWORD } from '../support/server.js';
import { PASSWORD } from './teams.js';

const OK = 'ok';
const DENIED = 'NOT_AUTHORIZED';
const UNSEEN = 'OBJ_NOT_FOUND';

/**
 * The objects that a row touches are public and belong to the team of `lacking` and `owner`. `owner` has only the
 * permissions that the row needs, `lacking` all the others, and `outsider` all of them in another team.
 */
const outcomes = (lacking, outsider, helpDesk, owner) => ({
  nobody: 'NOT_CONNECTED',
  ...{ lacking, outsider, helpDesk, owner },
  superuser: OK,
});

const row = (expected, needs, args = () => ({})) => ({ expected, needs, args });
const forAnyone = (args) => row({ ...outcomes(OK, OK, OK, OK), nobody: OK }, [], args);
const forAdministrators = (args?) => row(outcomes(OK, OK, OK, OK), [], args);
const forSuperusers = (args?) => row(outcomes(DENIED, DENIED, DENIED, DENIED), [], args);
/** An outsider makes the object for the outsider's own team. */
const creating = (permission, args) => row(outcomes(DENIED, OK, DENIED, OK), [permission], args);
const forOwners = (permission, args) => row(outcomes(DENIED, DENIED, DENIED, OK), [permission], args);
const forRoleOwners = (permission, args) => row(outcomes(DENIED, UNSEEN, UNSEEN, OK), [permission], args);
const forPasswords = (args) => row(outcomes(DENIED, DENIED, OK, OK), ['SET_PASSWORD'], args);

const fresh = ({ tag }) => ({ name: `${tag} new` });
const DESCRIBED = { description: 'changed' };
const LATER = '2099-01-01T00:00:00Z';

/** The rows of `createX`, `updateX` and `deleteX` for a kind that has permissions of its own. */
const owned = (type, subject, argument, target = argument, { input = {}, change = DESCRIBED } = {}) => ({
  [`create${type}`]: creating(`CREATE_${subject}`, (world) => ({ input: { ...fresh(world), ...input } })),
  [`update${type}`]: forOwners(`MODIFY_${subject}`, (world) => ({ [argument]: world[target], input: change })),
  [`delete${type}`]: forOwners(`DELETE_${subject}`, (world) => ({ [argument]: world[target] })),
});

/** The same for a kind that one permission, or being a superuser, governs whole. */
const governed = (type, rowFor, argument, input, change = DESCRIBED) => ({
  [`create${type}`]: rowFor((world) => ({ input: input(world) })),
  [`update${type}`]: rowFor((world) => ({ [argument]: world[argument], input: change })),
  [`delete${type}`]: rowFor((world) => ({ [argument]: world[argument] })),
});
const ofApplication = (args) => forOwners('MODIFY_APPLICATION', args);
const ofServer = (args) => forOwners('MODIFY_SERVER', args);

const LISTS = `users groups realms propertyDefinitions webServers serverTrees applications applicationFunctions
  applicationUrls entitlements smartRules passwordPolicies adminGroups adminRoles adminUsers`.split(/\s+/);

const subject = ({ tag }) => ({ user: { name: `${tag} user` } });
const check = (world) => ({ ...subject(world), resource: { application: `${world.tag} application` } });
const appUrl = ({ tag }) => ({ url: { webServer: `${tag} server`, uri: '/app/x' } });
const EMPTY_FILE = { name: 'empty.json', text: '{ "version": 1 }' };
const userName = ({ tag }) => ({ user: `${tag} user` });
const withToken = async (world) => world.root.createToken(subject(world), 'token');
const withPassword = async (world) => {
  await world.root.setPassword({ user: world.user, password: PASSWORD });
  return { ...subject(world), credentials: PASSWORD };
};
const withClient = async (world) => {
  const made = await world.root.createRuntimeClient({ input: { name: randomUUID() } }, 'client { id }');
  return { runtimeClient: made.client };
};
const loggedIn = async (world) => world.root.authenticate(await withPassword(world), 'token');
const withSession = (world) => withToken(world).then(() => ({ where: { user: world.user } }));

const administratorsLogin = async ({ root, tag, adminUser }) => {
  await root.setAdminPassword({ adminUser, password: PASSWORD });
  return { name: `${tag} administrator`, password: PASSWORD };
};

export const PERMISSION_TABLE = {
  login: forAnyone(() => ({ name: 'admin', password: ADMIN_PASSWORD })),
  loginRoles: forAnyone(() => ({ name: 'admin', password: ADMIN_PASSWORD })),
  resetAdminPassword: forAnyone(async ({ root, tag, adminUser }) => {
    await root.setAdminPassword({ adminUser, password: PASSWORD });
    return { name: `${tag} administrator`, oldPassword: PASSWORD, newPassword: `${PASSWORD} 2` };
  }),
  beginAdminTotpEnrolment: forAnyone(administratorsLogin),
  confirmAdminTotpEnrolment: forAnyone(async (world) => {
    const login = await administratorsLogin(world);
    const { uri } = await world.root.beginAdminTotpEnrolment(login, 'uri');
    return { ...login, code: URI.parse(uri).generate() };
  }),
  removeAdminTotp: forOwners('MODIFY_ADMIN_USER', ({ adminUser }) => ({ adminUser })),
  logout: forAdministrators(),
  session: forAdministrators(),

  ...Object.fromEntries(LISTS.map((list) => [list, forAdministrators()])),
  auditLog: row(outcomes(OK, 'empty', 'empty', OK), [], ({ user }) => ({ where: { object: user } })),
  search: forAdministrators(({ tag }) => ({ text: `${tag} user` })),
  node: forAdministrators(({ user }) => user),
  entitlement: forAdministrators(({ user, url }) => ({ principal: { user }, resource: url })),
  defaultPasswordPolicy: forAdministrators(),
  checkPermission: forAdministrators(() => ({ question: { action: 'CREATE', kind: 'USER' } })),

  ...owned('User', 'USER', 'user', 'user', { change: { locked: true } }),
  setUserProperties: forOwners('MODIFY_USER', ({ user, tag }) => ({
    user,
    properties: [{ name: `${tag} property`, values: ['yes'] }],
  })),
  ...owned('Group', 'GROUP', 'group'),
  ...owned('Realm', 'REALM', 'realm'),
  addMembers: forOwners('MODIFY_GROUP', ({ group, user }) => ({ group, users: [user] })),
  removeMembers: forOwners('MODIFY_GROUP', ({ group, user }) => ({ group, users: [user] })),
  ...owned('PropertyDefinition', 'PROPERTY_DEFINITION', 'propertyDefinition', 'freeProperty', {
    input: { type: 'STRING' },
  }),
  ...owned('WebServer', 'SERVER', 'webServer', 'bareServer'),
  ...governed('ServerTree', ofServer, 'serverTree', ({ webServer }) => ({ webServer, uri: '/new' })),
  ...owned('Application', 'APPLICATION', 'application'),
  ...governed('ApplicationFunction', ofApplication, 'function', ({ application }) => ({ application, name: 'new' })),
  ...governed('ApplicationUrl', ofApplication, 'url', ({ application, webServer }) => ({
    application,
    webServer,
    uri: '/new/*',
  })),
  ...governed(
    'Entitlement',
    ofApplication,
    'entitlement',
    ({ group, application }) => ({ principal: { group }, resource: application, accessible: true }),
    { accessible: false },
  ),
  ...governed(
    'SmartRule',
    ofApplication,
    'rule',
    ({ application, property }) => ({
      resource: application,
      category: 'DENY',
      property,
      operator: 'EQUALS',
      value: 'no',
    }),
    { category: 'DENY' },
  ),

  ...governed('PasswordPolicy', forSuperusers, 'passwordPolicy', fresh),
  setDefaultPasswordPolicy: forSuperusers(({ passwordPolicy }) => ({ passwordPolicy })),
  setPassword: forPasswords(({ user }) => ({ user, password: PASSWORD })),
  setPasswordExpiry: forPasswords(({ user }) => ({ user, date: LATER })),
  forcePasswordExpiry: forPasswords(({ user }) => ({ user })),
  revertPasswordExpiry: forPasswords(({ user }) => ({ user })),
  setAdminPassword: forOwners('MODIFY_ADMIN_USER', ({ adminUser }) => ({ adminUser, password: PASSWORD })),
  setAdminPasswordExpiry: forOwners('MODIFY_ADMIN_USER', ({ adminUser }) => ({ adminUser, date: LATER })),
  forceAdminPasswordExpiry: forOwners('MODIFY_ADMIN_USER', ({ adminUser }) => ({ adminUser })),
  revertAdminPasswordExpiry: forOwners('MODIFY_ADMIN_USER', ({ adminUser }) => ({ adminUser })),

  ...governed('AdminGroup', forSuperusers, 'adminGroup', fresh),
  createAdminRole: creating('CREATE_ADMIN_ROLE', (world) => ({ input: fresh(world) })),
  updateAdminRole: forRoleOwners('MODIFY_ADMIN_ROLE', ({ adminRole }) => ({ adminRole, input: DESCRIBED })),
  deleteAdminRole: forRoleOwners('DELETE_ADMIN_ROLE', ({ adminRole }) => ({ adminRole })),
  ...owned('AdminUser', 'ADMIN_USER', 'adminUser', 'adminUser', { change: { locked: true } }),
  addAdminRoles: forOwners('MODIFY_ADMIN_USER', ({ adminUser, adminRole }) => ({ adminUser, roles: [adminRole] })),
  removeAdminRoles: forOwners('MODIFY_ADMIN_USER', ({ adminUser, adminRole }) => ({ adminUser, roles: [adminRole] })),
  transferOwnership: forSuperusers(({ user, adminGroup }) => ({ to: adminGroup, objects: [user.id] })),

  explain: forAdministrators((world) => ({ ...check(world), user: world.user })),
  unprotectedMethods: forAdministrators(({ url }) => ({ url })),
  whoCanAccess: forAdministrators((world) => ({ resource: appUrl(world) })),
  whoCanAccessCsv: forAdministrators((world) => ({ resource: appUrl(world) })),
  accessibleResources: forAdministrators(({ user }) => ({ user })),
  accessibleResourcesCsv: forAdministrators(({ user }) => ({ user })),
  accessibleApplications: forAdministrators(({ user }) => ({ user })),
  previewChange: forAdministrators(() => ({ change: {} })),
  previewImport: forSuperusers(() => ({ files: [EMPTY_FILE] })),

  directories: forSuperusers(),
  proxyConfig: forSuperusers(({ webServer }) => ({ webServer, proxy: 'NGINX' })),
  exportPolicy: forSuperusers(),
  importFiles: forSuperusers(() => ({ files: [EMPTY_FILE] })),
  // No directory is configured, which only a superuser gets to learn.
  previewSync: row({ ...outcomes(DENIED, DENIED, DENIED, DENIED), superuser: UNSEEN }, [], () => ({ name: 'none' })),
  syncDirectory: row({ ...outcomes(DENIED, DENIED, DENIED, DENIED), superuser: UNSEEN }, [], () => ({ name: 'none' })),

  // Of administrators, only a superuser counts as an authenticated runtime caller.
  authorize: forSuperusers(check),
  authorizeMany: forSuperusers((world) => ({ checks: [check(world)] })),
  checkResourceStatus: forSuperusers((world) => ({ resource: check(world).resource })),
  authenticate: forSuperusers(withPassword),
  authenticateAndAuthorize: forSuperusers(async (world) => ({ ...check(world), ...(await withPassword(world)) })),
  userProperties: forSuperusers(subject),
  userProfile: forSuperusers(subject),
  userProperty: forSuperusers((world) => ({ ...subject(world), name: `${world.tag} property` })),
  testServer: forSuperusers(),
  serverNodes: forSuperusers(),
  clearServerCaches: forSuperusers(),
  version: forAdministrators(),
  flushCache: forAdministrators(),

  createToken: forSuperusers(subject),
  tokenValues: forSuperusers(withToken),
  validateToken: forSuperusers(withToken),
  setTokenValues: forSuperusers(async (world) => ({ ...(await withToken(world)), values: { customData: 'x' } })),
  revokeToken: forSuperusers(withToken),
  revokeUserTokens: forSuperusers(subject),
  rotateTokenKey: forSuperusers(),
  ssoSessions: row(outcomes('empty', 'empty', OK, OK), ['SET_PASSWORD'], withSession),
  revokeSsoSession: forPasswords(async (world) => {
    const { byIndex } = await world.root.ssoSessions(await withSession(world), 'byIndex(index: 0) { id }');
    return byIndex;
  }),
  events: row(outcomes(OK, 'empty', OK, OK), [], (world) =>
    loggedIn(world).then(() => ({ where: { user: world.user } })),
  ),
  eventCounts: forAdministrators(),
  droppedEvents: forAdministrators(),

  resetPassword: forAnyone(async (world) => {
    await withPassword(world);
    return { name: `${world.tag} user`, oldPassword: PASSWORD, newPassword: `${PASSWORD} 2` };
  }),
  beginTotpEnrolment: forSuperusers(loggedIn),
  confirmTotpEnrolment: forSuperusers(async (world) => {
    const login = await loggedIn(world);
    await world.root.beginTotpEnrolment(login);
    return { ...login, code: 'wrong' };
  }),
  removeTotp: forPasswords(({ user }) => ({ user })),
  createOneTimeLink: forPasswords(({ user }) => ({ user })),
  clearLockout: forPasswords(({ user }) => ({ user })),

  checkAccess: forAdministrators((world) => ({ ...userName(world), webServer: `${world.tag} server`, uri: '/app/x' })),
  checkFunction: forAdministrators((world) => ({
    ...userName(world),
    application: `${world.tag} application`,
    function: 'ACCESS',
  })),
  checkPassword: forAdministrators((world) => ({ ...userName(world), password: PASSWORD })),
  validateUser: forAdministrators((world) => ({ ...userName(world), password: PASSWORD })),

  runtimeClients: row(outcomes('empty', 'empty', 'empty', 'empty'), [], (world) => withClient(world).then(() => ({}))),
  createRuntimeClient: forSuperusers((world) => ({ input: fresh(world) })),
  updateRuntimeClient: forSuperusers(async (world) => ({ ...(await withClient(world)), input: DESCRIBED })),
  deleteRuntimeClient: forSuperusers(withClient),
  rotateRuntimeClientKey: forSuperusers(withClient),
};
