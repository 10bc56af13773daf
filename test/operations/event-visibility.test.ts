// Events and audit records under delegation. Sales owns a user and Lending an application; the rest varies.
import { enrol } from '../admin/teams.js';
import { clientOf } from '../agent/site.js';
import { soapClient } from '../bridge/support/client.js';
import { apiOf, named } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { nodesPerTest, PASSWORD } from './support.js';

const EVERY_FIELD = `userName user { id } address returnCode reason resource { id } application function webServer pattern
  method path redacted`;
const NO_RESOURCE = { resource: null, application: null, function: null, webServer: null, pattern: null, path: null };
const OUT_OF_SIGHT = 'An entitlement or rule that you may not see decides';

const eventsOf = async (api, where?) =>
  (await api.events({ where }, `byRange(start: 0, end: 99) { ${EVERY_FIELD} }`)).byRange;
const reasonsOf = async (api) => (await eventsOf(api)).map(({ reason }) => reason);

describeOnBothDatabases('delegated administrators', (freshStore) => {
  const startNode = nodesPerTest();

  async function start() {
    const node = await startNode(await freshStore());
    const root = apiOf(node.admin);
    const sales = await enrol(node, 'sales', 'Sales');
    const lending = await enrol(node, 'lending', 'Lending');
    const hosting = await enrol(node, 'hosting', 'Hosting');
    const desk = await enrol(node, 'desk', 'Desk', { permissions: [], superHelpDesk: true });
    const own = (name, owner) => ({ name, owner: named(owner), public: false });
    const user = await root.createUser({ input: own('sam', 'Sales') });
    const group = await root.createGroup({ input: own('Suspects', 'Hosting') });
    const property = await root.createPropertyDefinition({ input: { ...own('risk', 'Hosting'), type: 'INTEGER' } });
    const webServer = await root.createWebServer({ input: own('www', 'Hosting') });
    const application = await root.createApplication({ input: own('Loans', 'Lending') });
    const url = await root.createApplicationUrl({ input: { application, webServer, uri: '/loans/*' } });
    await root.addMembers({ group, users: [user] });
    await root.setUserProperties({ user, properties: [{ name: 'risk', values: [9] }] });
    const entitlement = await root.createEntitlement({
      input: { principal: { group }, resource: url, accessible: false },
    });
    await root.createSmartRule({
      input: { resource: application, category: 'DENY', property, operator: 'EQUALS', value: 9 },
    });
    const deny = (resource) => root.authorize({ user: named('sam'), resource, address: '203.0.113.7' }, 'allowed');
    const objects = { user, group, webServer, application, propertyDefinition: property };
    const publish = (kind, isPublic = true) =>
      root[`update${kind[0].toUpperCase()}${kind.slice(1)}`]({ [kind]: objects[kind], input: { public: isPublic } });
    return { node, root, sales, lending, hosting, desk, deny, publish, url, entitlement, ...objects };
  }

  test('see the events of what they own, and nothing in them of what is hidden', async () => {
    const { sales, lending, hosting, desk, deny, publish, user, url, application, webServer } = await start();
    await deny({ url: { webServer: 'www', uri: '/loans/7' } });

    const ofUser = { userName: 'sam', address: '203.0.113.7', ...NO_RESOURCE, reason: 'You may not see the resource' };
    for (const api of [sales, desk]) expect(await eventsOf(api)).toMatchObject([{ ...ofUser, redacted: true }]);
    expect(await eventsOf(lending)).toEqual([
      {
        ...{
          userName: null,
          user: null,
          address: null,
          returnCode: 'ACCESS_DENIED',
          reason: 'You may not see the user',
        },
        ...{ resource: url, application: 'Loans', function: null, webServer: null, pattern: '/loans/*' },
        ...{ method: 'GET', path: '/loans/7', redacted: true },
      },
    ]);
    expect(await eventsOf(hosting)).toEqual([]);

    const byUser = [{ user }, { user: named('sam') }, { address: '203.0.113.7' }];
    const byResource = [{ application }, { application: named('Loans') }, { resource: url.id }, { pathPrefix: '/l' }];
    const byServer = [{ webServer }, { webServer: named('www') }];
    for (const [api, found] of [
      [sales, byUser],
      [desk, byUser],
      [lending, byResource],
      [hosting, []],
    ]) {
      for (const where of [...byUser, ...byResource, ...byServer]) {
        const counted = (await api.eventCounts({ where }, 'denials')).reduce((sum, { denials }) => sum + denials, 0);
        const expected = Number(found.includes(where));
        expect([where, (await api.events({ where })).size, counted]).toEqual([where, expected, expected]);
      }
    }

    await publish('application');
    expect(await reasonsOf(sales)).toEqual([OUT_OF_SIGHT]);
    await publish('group');
    expect(await reasonsOf(sales)).toEqual(['At the URL /loans/* of Loans, group Suspects is denied']);
    await publish('webServer');
    expect(await eventsOf(sales)).toMatchObject([{ webServer: 'www', redacted: false }]);
    expect(await eventsOf(hosting)).toEqual([]);
  });

  test('learn no path of a hidden application from a method that is unlisted or in doubt', async () => {
    const { node, root, sales, lending, hosting, desk, deny, publish, url } = await start();
    await publish('webServer');
    await root.updateApplicationUrl({ url, input: { methods: ['GET'] } });
    await deny({ url: { webServer: 'www', uri: '/loans/7', method: 'PUT' } });
    const headers = { 'x-original-method': 'GET', 'x-http-method-override': 'PUT' };
    await clientOf(node.agentUrl).check('/loans/8', { webServer: 'www', headers });

    expect(await eventsOf(hosting)).toEqual([]);
    const withheld = { ...NO_RESOURCE, reason: 'You may not see the resource' };
    expect(await eventsOf(sales)).toMatchObject([withheld]);
    expect(await eventsOf(desk)).toMatchObject([withheld, withheld]);
    expect(await eventsOf(lending)).toMatchObject([
      { application: 'Loans', path: '/loans/8', reason: expect.stringContaining('method-override header') },
      { application: 'Loans', path: '/loans/7', method: 'PUT' },
    ]);
  });

  test("find a denial by its page's request id at the help desk, and its reason once all in it is public", async () => {
    const { node, root, desk, publish, user, entitlement } = await start();
    await root.setPassword({ user, password: PASSWORD });
    const cookie = await clientOf(node.agentUrl).logIn('sam', { password: PASSWORD });
    const headers = { 'x-forwarded-uri': '/loans/7', 'x-forwarded-method': 'GET' };
    const page = await clientOf(node.agentUrl).send('/agent/forward/www', { cookie, headers });
    await root.deleteEntitlement({ entitlement });
    const [{ requestId }] = (
      await root.events({ where: { kinds: ['DENIAL'] } }, 'byRange(start: 0, end: 0) { requestId }')
    ).byRange;
    expect(page.text).toContain(requestId);

    expect(await eventsOf(desk, { requestId })).toMatchObject([{ user, reason: 'You may not see the resource' }]);
    for (const kind of ['application', 'group']) await publish(kind);
    const reason = 'At the URL /loans/* of Loans, group Suspects is denied';
    expect(await eventsOf(desk, { requestId })).toMatchObject([{ user, path: '/loans/7', reason }]);
  });

  test("read a rule in a reason only if they may know the user's values", async () => {
    const { root, sales, desk, deny, publish, propertyDefinition } = await start();
    await publish('application');
    await deny({ application: 'Loans' });
    const rule = 'At the application Loans, rule DENY risk EQUALS 9 holds';
    expect([await reasonsOf(sales), await reasonsOf(desk)]).toEqual([[OUT_OF_SIGHT], [OUT_OF_SIGHT]]);
    await publish('propertyDefinition');
    expect([await reasonsOf(sales), await reasonsOf(desk)]).toEqual([[rule], [OUT_OF_SIGHT]]);
    await root.updatePropertyDefinition({ propertyDefinition, input: { helpDeskAccessible: true } });
    expect(await reasonsOf(desk)).toEqual([rule]);
  });

  test('gain and lose events with ownership, and keep those of what was deleted', async () => {
    const { root, sales, lending, hosting, deny, user } = await start();
    await deny({ url: { webServer: 'www', uri: '/unlisted' } });
    await root.authenticate({ user: named('nobody'), credentials: 'wrong' }, 'returnCode');
    const paths = async (api) => (await eventsOf(api)).map(({ userName, path }) => [userName, path]);
    expect([await paths(sales), await paths(hosting), await paths(lending)]).toEqual([
      [['sam', null]],
      [[null, '/unlisted']],
      [],
    ]);

    await root.transferOwnership({ objects: [user.id], to: named('Lending') });
    expect([await paths(sales), await paths(lending)]).toEqual([[], [['sam', null]]]);
    await deny({ application: 'Loans' });
    await root.deleteUser({ user });
    expect((await lending.events({ where: { user: named('sam') } })).size).toBe(1);
    expect((await hosting.events({ where: { user: named('sam') } })).size).toBe(0);
  });

  test('see the audit records of what they own or owned at its deletion, without the hidden objects in them', async () => {
    const { node, root, sales, lending, hosting, desk, publish, user, group, application } = await start();
    const RECORDS = 'byRange(start: 0, end: 99) { action objectKind before after }';
    const recordsOf = async (api, where?) =>
      (await api.auditLog({ where }, RECORDS)).byRange.filter(({ objectKind }) => !objectKind.startsWith('admin'));
    const summaryOf = async (api) => (await recordsOf(api)).map(({ action, objectKind }) => `${action} ${objectKind}`);
    const afterOf = async (api, wanted) =>
      JSON.parse((await recordsOf(api)).find(({ action, objectKind }) => [action, objectKind].includes(wanted)).after);

    expect(await summaryOf(sales)).toEqual(['CREATE user']);
    expect(await summaryOf(lending)).toEqual(['CREATE application', 'CREATE url', 'CREATE rule']);
    expect(await summaryOf(desk)).toEqual([]);
    expect(await recordsOf(lending, { object: named('sam') })).toEqual([]);
    expect(await summaryOf(hosting)).not.toContain('ADD_MEMBERS group');
    const newcomer = (name, isPublic) => root.createUser({ input: { name, owner: named('Sales'), public: isPublic } });
    const [seen, hidden] = [await newcomer('seen', true), await newcomer('hidden', false)];
    await root.addMembers({ group, users: [hidden, seen] });
    expect(await afterOf(hosting, 'ADD_MEMBERS')).toEqual({ users: ['seen'] });
    expect(JSON.stringify(await recordsOf(lending))).not.toMatch(/\b(group|webServer|propertyDefinition)-\d/);
    const { auditRecord } = await soapClient(node.url, hosting.token).getAuditRecordsByRange({ start: 0, end: 99 });
    expect(auditRecord.findLast(({ action }) => action === 'ADD_MEMBERS').after).toBe('{"users":["seen"]}');

    // A deletion neither shows a record nor hides one.
    await root.removeMembers({ group, users: [hidden] });
    for (const each of [seen, hidden]) await root.deleteUser({ user: each });
    expect((await summaryOf(hosting)).filter((line) => line.includes('MEMBERS'))).toEqual(['ADD_MEMBERS group']);

    for (const kind of ['user', 'propertyDefinition', 'group']) await publish(kind);
    expect(await afterOf(sales, 'SET_PROPERTIES')).toEqual({ properties: { risk: [9] } });
    expect(await afterOf(hosting, 'ADD_MEMBERS')).toEqual({ users: ['sam'] });
    expect(await afterOf(lending, 'entitlement')).toHaveProperty('group');

    await root.deleteUser({ user });
    await root.deleteApplication({ application });
    const actions = (await recordsOf(sales, { object: named('sam') })).map(({ action }) => action);
    expect(actions).toEqual(['CREATE', 'SET_PROPERTIES', 'UPDATE', 'DELETE']);
    expect(await summaryOf(lending)).toEqual(
      expect.arrayContaining(['CREATE url', 'CREATE entitlement', 'CREATE rule', 'DELETE application']),
    );
  });
});
