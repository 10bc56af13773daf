import { apiOf, named } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';
import { soapClient } from './support/client.js';
import { callCounterpart } from './support/counterparts.js';

const PASSWORD = 'a long password';
const [ana, bo, staff, shop, www, team] = ['ana', 'bo', 'Staff', 'Shop', 'www', 'Team'].map(named);
const pages = { url: { webServer: 'www', uri: '/shop/*' } };
const adults = { resource: pages, category: 'REQUIRE', property: named('age'), operator: 'GREATER_THAN', value: '17' };

/** Each step is a GraphQL field, its arguments, and the error that it must give. */
const STEPS = [
  ['createPasswordPolicy', { input: { name: 'Strict', minLength: 12, dictionary: ['correct password'] } }],
  ['createAdminGroup', { input: { ...team, passwordPolicy: named('Strict'), defaultPrivate: false } }],
  ['createAdminRole', { input: { name: 'Clerk', owner: team, permissions: ['CREATE_USER', 'SET_PASSWORD'] } }],
  ['createAdminUser', { input: { name: 'tess', owner: team, password: PASSWORD, roles: [named('Clerk')] } }],
  ['createPropertyDefinition', { input: { name: 'age', type: 'INTEGER', exportable: true } }],
  ['createGroup', { input: { ...staff, description: ' Two\r\nlines <&> ' } }],
  ['createRealm', { input: named('Europe') }],
  ['createUser', { input: { ...ana, lastName: 'Núñez', email: 'a@example.com', owner: team, password: PASSWORD } }],
  ['createUser', { input: { ...bo, groups: [staff], properties: [{ name: 'age', values: ['17'] }] } }],
  ['createUser', { input: named('ANA') }, 'DUPLICATE_OBJ_ERROR'],
  ['createUser', { input: named('a,b') }, 'BAD_ARGS'],
  ['updateUser', { user: ana, input: { email: null, endDate: '2090-01-01T00:00:00+02:00' }, version: 1 }],
  ['updateUser', { user: ana, input: { locked: true }, version: 1 }, 'VERSION_CONFLICT'],
  ['updateUser', { user: ana, input: { locked: null } }, 'BAD_ARGS'],
  ['setUserProperties', { user: ana, properties: [{ name: 'age', values: ['30', '31'] }] }],
  ['setUserProperties', { user: ana, properties: [{ name: 'age', values: ['old'] }] }, 'INVALID_TYPE'],
  ['setPassword', { user: ana, password: 'Correct Password' }, 'ILLEGAL_PASSWORD'],
  ['setPasswordExpiry', { user: ana, date: '2080-01-01T00:00:00Z' }],
  ['addMembers', { group: named('Europe'), groups: [staff] }],
  ['addMembers', { group: staff, users: [ana, named('nobody')] }, 'OBJ_NOT_FOUND'],
  ['addMembers', { group: staff, users: [ana] }],
  ['removeMembers', { group: staff, users: [bo] }],
  ['createWebServer', { input: { ...www, hostname: 'www.example.com', port: 443, mode: 'ACTIVE' } }],
  ['createServerTree', { input: { webServer: www, uri: '/team', owner: team } }],
  ['createApplication', { input: { ...shop, applicationVersion: '2.0' } }],
  ['createApplicationFunction', { input: { application: shop, name: 'refund', allowBeforeDeny: true } }],
  ['createApplicationUrl', { input: { application: shop, webServer: www, uri: '/shop/*' } }],
  ['createApplicationUrl', { input: { application: shop, webServer: www, uri: '/a*b' } }, 'BAD_ARGS'],
  [
    'createEntitlement',
    { input: { principal: { group: staff }, resource: { application: 'Shop' }, accessible: true } },
  ],
  ['createEntitlement', { input: { principal: { user: bo }, resource: pages, accessible: false } }],
  ['createSmartRule', { input: adults }],
  ['createSmartRule', { input: { ...adults, operator: 'CONTAINS' } }, 'INVALID_TYPE'],
  ['deletePropertyDefinition', { propertyDefinition: named('age') }, 'IN_USE'],
  ['deleteGroup', { group: { id: 'user-1' } }, 'INVALID_REFERENCE'],
  ['updateAdminRole', { adminRole: named('Clerk'), input: { permissions: [] } }],
  ['importFiles', { files: [{ name: 'more.csv', text: 'name,groups\ncy,Staff\n' }] }],
  ['importFiles', { files: [{ name: 'bad.yaml', text: 'userz: []' }] }, 'BAD_ARGS'],
  ['transferOwnership', { from: team, to: named('Default Administrative Group') }],
  ['deleteUser', { user: bo }],
  ['login', { name: 'tess', password: 'wrong' }, 'NOT_AUTHORIZED'],
];

async function runScenario(doorOf) {
  const gatehouse = await startGatehouse();
  try {
    const call = doorOf(gatehouse);
    const errors = [];
    for (const [field, args] of STEPS) {
      const refusal = ({ code, rc, message }) => ({ code, rc, message });
      errors.push(await call(field, args).then(() => undefined, refusal));
    }
    const { exportPolicy, auditLog } = await gatehouse.admin.run(
      '{ exportPolicy auditLog { byRange(start: 0, end: 999) { actor action objectId objectName } } }',
    );
    return { errors, exportPolicy, auditLog };
  } finally {
    await gatehouse.close();
  }
}

test('one scenario through either API ends in the same state, with the same errors', async () => {
  const graphql = await runScenario(
    ({ admin }) =>
      (field, args) =>
        apiOf(admin)[field](args),
  );
  const soap = await runScenario(
    ({ url, admin }) =>
      (field, args) =>
        callCounterpart(soapClient(url, admin.token), field, args),
  );
  expect(soap.errors.map((error) => error?.code)).toEqual(STEPS.map(([, , code]) => code));
  expect(soap.exportPolicy).toContain('Núñez');
  expect(soap).toEqual(graphql);
});
