// What the administrative examples of the ClearTrust 4.7 Developer's Guide set out to do, done over GraphQL.
import { PERMISSIONS } from '../../src/model/permissions.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { ADMIN_PASSWORD, graphqlClient, startGatehouse } from '../support/server.js';

const PASSWORD = 'river stones 7';
let gatehouse, api;

beforeAll(async () => {
  gatehouse = await startGatehouse();
  await apiOf(gatehouse.admin).createPropertyDefinition({ input: { name: 'desk', type: 'STRING', readOnly: false } });
});
beforeEach(async () => {
  const credentials = { group: 'Default Administrative Group', role: 'Default Administrative Role' };
  const { token } = await apiOf(gatehouse.anonymous).login(
    { name: 'admin', password: ADMIN_PASSWORD, ...credentials },
    'token',
  );
  api = apiOf(graphqlClient(gatehouse.url, token));
});
afterEach(() => api.logout());
afterAll(() => gatehouse.close());

const desk = (...values) => [{ name: 'desk', values }];
const decide = async (name, resource) => (await api.authorize({ user: { name }, resource }, 'returnCode')).returnCode;

test('user: make one, give it a property, read that back, delete it', async () => {
  const details = { name: 'rin', firstName: 'Rin', lastName: 'Sato', email: 'rin@example.com', public: true };
  const user = await api.createUser({
    input: { ...details, password: PASSWORD, startDate: '2020-01-01', endDate: '2099-01-01' },
  });
  const saved = await api.updateUser(
    { user, input: { properties: desk('Field Sales') } },
    'name firstName lastName email public properties { byName(name: "desk") { value } }',
  );
  expect(saved).toEqual({ ...details, properties: { byName: { value: 'Field Sales' } } });
  await api.flushCache();
  await api.deleteUser({ user });
  expect(await api.users({}, 'byName(name: "rin") { id }')).toEqual({ byName: null });
});

test("user property: walk a user's properties by index, and edit one", async () => {
  await api.createPropertyDefinition({ input: { name: 'floor', type: 'INTEGER' } });
  const user = await api.createUser({
    input: { name: 'omar', properties: [...desk('Support'), { name: 'floor', values: [3] }] },
  });
  const walk = async () => {
    const seen = [];
    for (;;) {
      const { properties } = await api.node(
        user,
        `... on User { properties { byIndex(index: ${seen.length}) { name value } } }`,
      );
      if (!properties.byIndex) return seen;
      seen.push(`${properties.byIndex.name}=${properties.byIndex.value}`);
    }
  };
  expect(await walk()).toEqual(['desk=Support', 'floor=3']);
  await api.setUserProperties({ user, properties: desk('Billing') });
  expect(await walk()).toEqual(['desk=Billing', 'floor=3']);
});

test('application function: make one, grant it, check it, remove it', async () => {
  const user = await api.createUser({ input: named('lea') });
  const application = await api.createApplication({ input: { name: 'Ledger', applicationVersion: '2.1' } });
  const made = await api.createApplicationFunction({ input: { application, name: 'close year' } });
  const resource = { function: { application: 'Ledger', name: 'close year' } };
  expect(await decide('lea', resource)).toBe('ACCESS_DENIED');
  await api.createEntitlement({ input: { principal: { user }, resource, accessible: true } });
  expect(await decide('lea', resource)).toBe('ACCESS_ALLOWED');
  await api.deleteApplicationFunction({ function: made });
  expect(await decide('lea', resource)).toBe('UNKNOWN_RESOURCE');
});

test('SmartRule: let in whoever has "Sales" in a property', async () => {
  await api.createApplication({ input: named('Leads') });
  const resource = { function: { application: 'Leads', name: 'ACCESS' } };
  const user = await api.createUser({ input: { name: 'kim', properties: desk('Support') } });
  await api.createSmartRule({
    input: { resource, category: 'ALLOW', property: named('desk'), operator: 'CONTAINS', value: 'Sales' },
  });
  expect(await decide('kim', resource)).toBe('ACCESS_DENIED');
  await api.setUserProperties({ user, properties: desk('Field Sales') });
  expect(await decide('kim', resource)).toBe('ACCESS_ALLOWED');
});

test('user search: combine criteria, then read the result in ranges', async () => {
  for (const name of ['nova', 'noor', 'nils', 'noel']) {
    await api.createUser({ input: { name, lastName: 'Berg', properties: desk(name === 'noel' ? 'Legal' : 'Sales') } });
  }
  const where = {
    name: { operator: 'STARTS_WITH', value: 'no' },
    lastName: { operator: 'EQUALS', value: 'berg' },
    properties: [{ property: 'desk', operator: 'CONTAINS', value: 'sales' }],
  };
  expect(await api.users({ where }, 'size byRange(start: 1, end: 5) { name }')).toEqual({
    size: 2,
    byRange: [named('nova')],
  });
  expect(namesIn(await api.users({ where }, NAMES))).toEqual(['noor', 'nova']);
});

test('administrator: make a role and its holder, rename the holder, delete both', async () => {
  const permissions = PERMISSIONS.filter((permission) => !permission.startsWith('DELETE_'));
  const adminRole = await api.createAdminRole({ input: { name: 'Builders', permissions } });
  const adminUser = await api.createAdminUser({ input: { name: 'builder', password: PASSWORD, roles: [adminRole] } });
  await api.updateAdminUser({ adminUser, input: { name: 'mason', email: 'mason@example.com' } });

  const mason = apiOf(await gatehouse.logIn('mason', PASSWORD));
  const group = await mason.createGroup({ input: named('Walls') });
  await refused(mason.deleteGroup({ group }), 'NOT_AUTHORIZED', 'DELETE_GROUP');

  await api.deleteAdminUser({ adminUser: named('mason') });
  await api.deleteAdminRole({ adminRole });
  expect(namesIn(await api.adminUsers({}, NAMES))).toEqual(['admin']);
});
