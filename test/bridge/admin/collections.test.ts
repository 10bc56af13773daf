import { ADMIN_SERVICE } from '../../../bridge/admin/service.js';
import { named } from '../../support/fields.js';
import { startGatehouse } from '../../support/server.js';
import { EVERYTHING, namesOf, soapClient } from '../support/client.js';

let server, soap;
const ids = {};

beforeAll(async () => {
  server = await startGatehouse({ limits: { rangeObjects: 60 } });
  soap = soapClient(server.url, server.admin.token);
  const create = async (noun, values) => {
    const element = noun[0].toLowerCase() + noun.slice(1);
    ids[noun] = (await soap[`create${noun}`]({ [element]: values }))[element].id;
  };
  const application = named('Shop');
  const webServer = named('www');

  await create('UserPropertyDefinition', { name: 'age', type: 'INTEGER' });
  for (const name of ['Staff', 'Sales']) await create('Group', { name });
  await create('Realm', named('Europe'));
  await create('User', { name: 'cy', lastName: '100%', locked: true, endDate: '2040-01-01T00:00:00Z' });
  await create('User', { name: 'Bo', dn: 'uid=bo,o=Shop', property: { name: 'age', value: [17, 71] } });
  await create('User', { name: 'ana', group: named('Sales'), property: { name: 'age', value: 30 } });
  await soap.addChild({ group: named('Staff'), childGroup: named('Sales') });
  await soap.addChild({ group: named('Europe'), childGroup: named('Sales') });
  await create('WebServer', webServer);
  await create('ServerTree', { webServer, uri: '/shop' });
  await create('Application', application);
  await create('ApplicationFunction', { application, name: 'refund' });
  await create('ApplicationURL', { application, webServer, uri: '/shop/*' });
  for (const [noun, principal] of [
    ['Application', { group: named('Staff') }],
    ['ApplicationFunction', { user: named('ana') }],
    ['ApplicationURL', { user: named('ana') }],
  ]) {
    const resource = { id: ids[noun] };
    await create('ExplicitEntitlement', { principal, resource, accessible: true });
    await create('SmartRule', { resource, category: 'DENY', property: named('age'), operator: 'LESS_THAN', value: 18 });
  }
  await create('PasswordPolicy', named('Strict'));
  await create('AdministrativeGroup', { name: 'Team', passwordPolicy: named('Strict') });
  await create('AdministrativeRole', { name: 'Clerk', owner: named('Team') });
  await create('AdministrativeUser', { name: 'tess', owner: named('Team'), role: named('Clerk') });
});
afterAll(() => server.close());

const users = async (where) => namesOf((await soap.getUsersByRange({ ...EVERYTHING, where })).user);
const fault = (code) => expect.objectContaining({ code });

test('a range counts from 0, includes both ends and is clipped', async () => {
  expect(await users()).toEqual(['ana', 'Bo', 'cy']);
  expect(namesOf((await soap.getUsersByRange({ start: 1, end: 1 })).user)).toEqual(['Bo']);
  expect(await soap.getUsersByRange({ start: 0, end: -1 })).toEqual({ user: [] });
  await expect(soap.getUsersByRange({ start: -1, end: 1 })).rejects.toMatchObject({
    code: 'RANGE_OUT_OF_BOUNDS',
    rc: 8,
  });
});

test('names are answered in the order asked, without the missing ones', async () => {
  expect(namesOf((await soap.getUsersByNames({ name: ['CY', 'nobody', 'ana'] })).user)).toEqual(['cy', 'ana']);
  await expect(soap.getUsersByNames({ name: Array(61).fill('a') })).rejects.toEqual(fault('RANGE_EXCEEDS_LIMIT'));
});

test('one that is missing is OBJ_NOT_FOUND', async () => {
  await expect(soap.getUserByName(named('nobody'))).rejects.toEqual(fault('OBJ_NOT_FOUND'));
  await expect(soap.getUserByIndex({ index: 3 })).rejects.toEqual(fault('OBJ_NOT_FOUND'));
  await expect(soap.getUserByDN({ dn: 'uid=nobody' })).rejects.toEqual(fault('OBJ_NOT_FOUND'));
  await expect(users({ group: named('nothing') })).rejects.toEqual(fault('OBJ_NOT_FOUND'));
});

test('pages follow one another', async () => {
  const first = await soap.getUsersByPage({ first: 2 });
  const second = await soap.getUsersByPage({ first: 2, after: first.endCursor });
  expect([first, second].map((page) => [namesOf(page.user), page.hasNextPage])).toEqual([
    [['ana', 'Bo'], true],
    [['cy'], false],
  ]);
});

test('every stored kind is found by index, name and id alike', async () => {
  for (const [noun, id] of Object.entries(ids)) {
    const [[element, object]] = Object.entries(await soap[`get${noun}ByUniqueIdentifier`]({ id }));
    const plural = noun.replace(/y$/, 'ie') + 's';
    const all = (await soap[`get${plural}ByRange`](EVERYTHING))[element];
    const index = all.findIndex((listed) => listed.id === id);
    expect(await soap[`getNumOf${plural}`]()).toEqual({ count: all.length });
    expect(await soap[`get${noun}ByIndex`]({ index })).toEqual({ [element]: object });
    expect(ADMIN_SERVICE.operations.has(`get${noun}ByName`)).toBe('name' in object);
    if (object.name) expect(await soap[`get${noun}ByName`](named(object.name))).toEqual({ [element]: object });
  }
  expect(Object.keys(ids)).toHaveLength(15);
});

test.each([
  [{ lastName: { operator: 'ENDS_WITH', value: '%' } }, ['cy']],
  [{ locked: false, name: { operator: 'NOT_EQUALS', value: 'ANA' } }, ['Bo']],
  [{ endDate: { operator: 'AFTER', value: '2039-12-31T00:00:00Z' } }, ['cy']],
  [{ property: { name: 'age', operator: 'GREATER_THAN', value: 50 } }, ['Bo']],
  [{ group: named('Sales'), userPropertyDefinition: named('age') }, ['ana']],
  [{ userPropertyDefinition: named('age') }, ['ana', 'Bo']],
  [{ owner: named('Team') }, []],
  [{ name: null }, ['ana', 'Bo', 'cy']],
])('users where %j', async (where, expected) => expect(await users(where)).toEqual(expected));

test.each([
  ['Groups', {}, ['Sales', 'Staff']],
  ['Groups', { user: named('ana') }, ['Sales']],
  ['Groups', { parent: named('Europe') }, ['Sales']],
  ['Groups', { child: named('Sales') }, ['Europe', 'Staff']],
  ['Realms', { child: named('Sales') }, ['Europe']],
  ['ApplicationFunctions', { application: named('Shop') }, ['refund']],
  ['AdministrativeGroups', { passwordPolicy: named('Strict') }, ['Team']],
  ['AdministrativeRoles', { administrativeUser: named('tess') }, ['Clerk']],
  ['AdministrativeUsers', { administrativeRole: named('Clerk') }, ['tess']],
  ['AdministrativeUsers', { superuser: true }, ['admin']],
  ['UserProperties', { user: named('Bo') }, ['age']],
])('%s where %j', async (plural, where, expected) => {
  const [objects] = Object.values(await soap[`get${plural}ByRange`]({ ...EVERYTHING, where }));
  expect(namesOf(objects)).toEqual(expected);
});

test.each([
  ['ServerTrees', { webServer: named('www') }, 1],
  ['ApplicationURLs', { webServer: named('www') }, 1],
  ['ApplicationURLs', { application: named('Shop'), uri: { operator: 'STARTS_WITH', value: '/other' } }, 0],
  ['ExplicitEntitlements', { user: named('ana') }, 2],
  ['ExplicitEntitlements', { group: named('Staff') }, 1],
  ['ExplicitEntitlements', { applicationFunction: named('refund') }, 1],
  ['SmartRules', { application: named('Shop') }, 1],
  ['SmartRules', { userPropertyDefinition: named('age') }, 3],
  ['AuditRecords', { object: named('cy') }, 1],
])('the number of %s where %j', async (plural, where, count) => {
  expect(await soap[`getNumOf${plural}`]({ where })).toEqual({ count });
});

test('two relations in one where are refused', async () => {
  const where = { user: named('ana'), parent: named('Staff') };
  await expect(soap.getNumOfGroups({ where })).rejects.toThrow('Give only one of user and parent');
});

test('a record names what it refers to', async () => {
  const where = { applicationURL: { id: ids.ApplicationURL } };
  const attached = {
    application: { id: ids.Application, name: 'Shop' },
    applicationURL: { id: ids.ApplicationURL, name: '/shop/*' },
  };
  expect((await soap.getExplicitEntitlementByIndex({ index: 0, where })).explicitEntitlement).toEqual({
    ...attached,
    id: ids.ExplicitEntitlement,
    accessible: true,
    user: { id: ids.User, name: 'ana' },
    createdAt: expect.any(Number),
    version: 1,
  });
  expect((await soap.getSmartRuleByIndex({ index: 0, where })).smartRule).toMatchObject({
    ...attached,
    value: '18',
    property: { id: ids.UserPropertyDefinition, name: 'age' },
  });
});

test('a user comes with the properties, by name or by any spelling of the DN', async () => {
  const answer = await soap.getUserAndProperties(named('bo'));
  expect(answer).toMatchObject({
    user: named('Bo'),
    property: [{ name: 'age', type: 'INTEGER', value: ['17', '71'] }],
  });
  expect(await soap.getUserAndPropertiesByDN({ dn: 'UID=Bo, O=shop' })).toEqual(answer);
});

test('a long range takes no more SQL statements than a short one', async () => {
  await soap.createApplication({ application: named('Wide') });
  for (let i = 0; i < 40; i++) {
    await soap.createUser({ user: named(`many${i}`) });
    const explicitEntitlement = { principal: { user: named(`many${i}`) }, resource: { application: 'Wide' } };
    await soap.createExplicitEntitlement({ explicitEntitlement: { ...explicitEntitlement, accessible: true } });
  }
  for (const operation of ['getUsersByRange', 'getExplicitEntitlementsByRange']) {
    const count = async (end) => (await server.statementsOf(() => soap[operation]({ start: 0, end }))).length;
    expect(await count(42)).toBe(await count(3));
  }
});
