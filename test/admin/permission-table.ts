// Who may call each query and mutation. Every door runs this table through `testPermissions`.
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

export const PERMISSION_TABLE = {
  login: forAnyone(() => ({ name: 'admin', password: ADMIN_PASSWORD })),
  loginRoles: forAnyone(() => ({ name: 'admin', password: ADMIN_PASSWORD })),
  resetAdminPassword: forAnyone(async ({ root, tag, adminUser }) => {
    await root.setAdminPassword({ adminUser, password: PASSWORD });
    return { name: `${tag} administrator`, oldPassword: PASSWORD, newPassword: `${PASSWORD} 2` };
  }),
  logout: forAdministrators(),
  session: forAdministrators(),

  ...Object.fromEntries(LISTS.map((list) => [list, forAdministrators()])),
  auditLog: row(outcomes('empty', 'empty', 'empty', 'empty'), []),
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
};
