import { saveEvents } from '../../src/store/runtime/events.js';
import { clientOf } from '../agent/site.js';
import { asMap, soapClient } from '../bridge/support/client.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { nodesPerTest, PASSWORD, POLICY, tokenOf } from './support.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

const LOANS = {
  version: 1,
  properties: [{ name: 'level', type: 'INTEGER' }],
  groups: [{ name: 'Contractors' }],
  users: [{ name: 'cy', password: PASSWORD, groups: ['Contractors'] }],
  applications: [
    {
      name: 'Loans',
      urls: [{ webServer: 'www', uri: '/loans/*', deny: { groups: ['Contractors'] } }],
      functions: [
        { name: 'approve', rules: [{ category: 'REQUIRE', property: 'level', operator: 'GREATER_THAN', value: 3 }] },
      ],
    },
  ],
};

const eventsOf = async (client, where, fields) =>
  (await apiOf(client).events({ where }, `byRange(start: 0, end: 999) { ${fields} }`)).byRange;
const url = (uri) => ({ url: { webServer: 'www', uri } });
const APPROVE = { function: { application: 'Loans', name: 'approve' } };

describeOnBothDatabases('events', (freshStore) => {
  const startNode = nodesPerTest();

  async function start(settings = {}) {
    const store = await freshStore();
    const node = await startNode({ ...store, ...settings, admin: { idleMinutes: 100_000 } });
    for (const document of [POLICY, LOANS]) await node.services.transfer.load(document);
    const root = apiOf(node.admin);
    const deny = (name, resource, more = {}) => root.authorize({ user: { name }, resource, ...more }, 'allowed');
    return { ...node, store, root, deny, agent: clientOf(node.url) };
  }

  test('tell the story of a user through the agent and both APIs, on another node', async () => {
    const node = await start();
    const other = await startNode(node.store);
    const { root, agent } = node;
    await root.updatePasswordPolicy({
      passwordPolicy: await root.defaultPasswordPolicy(),
      input: { failuresBeforeLockout: 2 },
    });
    const headers = { 'x-forwarded-for': '203.0.113.7' };
    const cookie = await agent.logIn('cy', { password: PASSWORD }, { headers });
    await agent.check('/loans/7', { webServer: 'www', cookie, headers: { ...headers, 'x-request-id': 'r-1' } });
    await agent.send('/agent/logout', { cookie, headers });
    const details = { address: '198.51.100.1' };
    await root.authenticate({ user: named('cy'), credentials: 'wrong', details }, 'returnCode');
    const user = asMap({ SC_USER_ID: 'cy', AUTHENTICATION_TYPE: 'SC_BASIC', CREDENTIALS: 'wrong' });
    await soapClient(node.url, node.admin.token, { authorization: `Bearer ${node.admin.token}` }).authenticate({
      user,
    });
    await agent.post('cy', { password: PASSWORD }, { headers });

    const story = async () =>
      (await eventsOf(other.admin, { user: named('cy') }, 'kind door address returnCode reason')).map(Object.values);
    await eventually(async () => (await story()).length === 7);
    const wrong = ['INVALID_PASSWORD', 'The password or code is wrong'];
    expect((await story()).reverse()).toEqual([
      ['LOGIN', 'agent', '203.0.113.7', 'VALID_USER', null],
      ['DENIAL', 'agent', '203.0.113.7', 'ACCESS_DENIED', 'At the URL /loans/* of Loans, group Contractors is denied'],
      ['LOGOUT', 'agent', '203.0.113.7', null, null],
      ['FAILED_LOGIN', 'graphql', '198.51.100.1', ...wrong],
      ['LOCKOUT', 'soap', '127.0.0.1', null, expect.stringMatching(/locked out until 20/)],
      ['FAILED_LOGIN', 'soap', '127.0.0.1', ...wrong],
      ['FAILED_LOGIN', 'agent', '203.0.113.7', 'ADMIN_LOCKOUT', 'The account is locked out after failed logins'],
    ]);

    const fields =
      'id createdAt kind door requestId userName address returnCode reason application webServer pattern method path redacted';
    const [{ user: who, resource, ...denial }] = await eventsOf(
      other.admin,
      { requestId: ' r-1 ' },
      `${fields} user { id } resource { id }`,
    );
    expect(denial).toMatchObject({
      application: 'Loans',
      webServer: 'www',
      pattern: '/loans/*',
      method: 'GET',
      path: '/loans/7',
    });
    const soap = soapClient(other.url, other.admin.token);
    expect((await soap.getEventsByPage({ first: 5, where: { kind: ['DENIAL'] } })).accessEvent).toEqual([
      { ...denial, createdAt: Date.parse(denial.createdAt), userId: who.id, resourceId: resource.id },
    ]);
    const { webServer, path: uri, method, address } = denial;
    expect(await root.explain({ user: who, resource: { url: { webServer, uri, method } }, address }, 'reason')).toEqual(
      {
        reason: 'At the URL /loans/* on www, group Contractors is denied',
      },
    );
  });

  test('keep their reasons and names when everything is renamed or deleted, and can be searched', async () => {
    const node = await start();
    const { root, deny } = node;
    await deny('cy', url('/loans/7'), { address: '2001:DB8::1' });
    await deny('cy', APPROVE);
    await deny('ana', { application: 'Loans' });
    await deny('ana', url('/elsewhere'));
    await deny('ana', url('/a/../b'));
    await deny('ana', { function: { application: 'Loans', name: 'missing' } });
    await deny('ana', { url: { webServer: 'typo', uri: '/' } });
    await root.authorize({ user: { token: 'stale' }, resource: APPROVE }, 'allowed');
    const [{ resource }] = await eventsOf(node.admin, { pathPrefix: '/loans/' }, 'resource { id }');

    await root.updateUser({ user: named('ana'), input: { name: 'anna' } });
    await root.deleteApplication({ application: named('Loans') });
    await root.deleteGroup({ group: named('Contractors') });
    await root.deleteUser({ user: named('cy') });
    const fields = 'userName user { name } resource { id } reason';
    expect((await eventsOf(node.admin, {}, fields)).reverse().map(Object.values)).toEqual([
      ['cy', null, null, 'At the URL /loans/* of Loans, group Contractors is denied'],
      ['cy', null, null, 'At the function approve of Loans, rule REQUIRE level GREATER_THAN 3 does not hold'],
      ['ana', named('anna'), null, 'No entitlement or rule applies'],
      ['ana', named('anna'), null, 'No pattern matches, and the web server is PASSIVE'],
      ['ana', named('anna'), null, 'The path has a segment of only dots and spaces'],
      ['ana', named('anna'), null, 'There is no such resource'],
      ['ana', named('anna'), null, 'There is no such resource'],
      [null, null, null, 'The token is invalid or expired'],
    ]);

    const count = async (where) => (await root.events({ where })).size;
    const searches = [
      [{ user: named('CY') }, 2],
      [{ user: named('anna') }, 5],
      [{ user: named('nobody') }, 0],
      [{ application: named('loans') }, 5],
      [{ webServer: named('www') }, 3],
      [{ resource: resource.id }, 1],
      [{ address: '2001:db8:0::1' }, 1],
      [{ pathPrefix: '/%' }, 0],
      [{ kinds: ['LOGIN', 'LOGOUT'] }, 0],
      [{ kinds: [], since: '2001-01-01' }, 8],
      [{ until: '2001-01-01' }, 0],
    ];
    for (const [where, size] of searches) expect([where, await count(where)]).toEqual([where, size]);
    await refused(count({ address: 'home' }), 'BAD_ARGS', 'not an IP address');
    await refused(count({ resource: 'user-1' }), 'INVALID_REFERENCE');
    await refused(count({ requestId: 'a\0' }), 'BAD_ARGS');
  });

  test('name the user of a denial that needed no login, and show the login that a change of password is', async () => {
    const node = await start();
    await node.root.forcePasswordExpiry({ user: named('ana') });
    const form = { user: 'ana', password: PASSWORD, new_password: `${PASSWORD} 2` };
    const { cookie } = await node.agent.send('/agent/password', { form });
    await node.agent.check('/unlisted', { webServer: 'www', cookie });
    expect(await eventsOf(node.admin, { user: named('ana') }, 'kind reason')).toEqual([
      { kind: 'DENIAL', reason: 'No pattern matches, and the web server is PASSIVE' },
      { kind: 'LOGIN', reason: null },
      { kind: 'FAILED_LOGIN', reason: 'An administrator has demanded a new password' },
    ]);
  });

  test('name the condition that failed', async () => {
    const node = await start();
    const office = { name: 'Office', networks: ['10.0.0.0/8'], urls: [{ webServer: 'www', uri: '/office/*' }] };
    await node.services.transfer.load({ version: 1, applications: [office] });
    const cookie = await node.agent.logIn('ana', { password: PASSWORD });
    const headers = { 'x-forwarded-for': '203.0.113.7', 'x-original-method': 'POST' };
    await node.agent.check('/office/a', { webServer: 'www', cookie, headers });
    await node.deny('ana', url('/office/b'), { address: '203.0.113.7' });
    await node.root.deleteApplication({ application: named('Office') });
    const denial = {
      application: 'Office',
      reason: 'The application is limited to the networks 10.0.0.0/8, and the request comes from 203.0.113.7',
    };
    expect(await eventsOf(node.admin, { user: named('ana'), kinds: ['DENIAL'] }, 'method application reason')).toEqual([
      { ...denial, method: 'GET' },
      { ...denial, method: 'POST' },
    ]);
  });

  test('hold no password that was typed as a name, no query and no character that a database refuses', async () => {
    const node = await start();
    const { agent, deny } = node;
    await agent.post('hunter2-secret', { password: 'ana' });
    await deny('hunter2-secret', url('/loans/1'));
    await deny('cy', url('/loans/2;jsessionid=secret/x?token=secret#secret'));
    await deny('cy', url('https://cy:secret@www/loans/3'));
    await agent.check(`/loans/4%00?${'secret'.repeat(3)}`, { webServer: 'www' });
    await node.admin.send('query ($r: ResourceRef!) { authorize(user: { name: "cy" }, resource: $r) { allowed } }', {
      r: { url: { webServer: 'w\0w', uri: '/\0\ud800\u001b' } },
    });
    const paths = (await eventsOf(node.admin, {}, 'path')).map(({ path }) => path).reverse();
    expect(paths).toEqual([
      null,
      '/loans/1',
      '/loans/2/x',
      'https://www/loans/3',
      '/loans/4%00',
      '/\uFFFD\uFFFD\uFFFD',
    ]);
    const rows = await node.services.store.db.selectFrom('events').selectAll().execute();
    expect(JSON.stringify(rows)).not.toContain('secret');
  });

  test('drop and count a flood, which pushes out neither logins nor the denials of others', async () => {
    const node = await start({ runtime: { eventsPerSecond: 100 }, retention: { eventsPerKind: 25 } });
    const { root } = node;
    await tokenOf(node.admin, 'ana');
    const checks = Array(200).fill({ user: named('cy'), resource: APPROVE });
    for (let second = 0; second < 5; second++) {
      await root.authorizeMany({ checks: [...checks, { user: named('bo'), resource: APPROVE }] }, 'allowed');
      node.advance(1000);
    }
    const size = async (where) => (await root.events({ where })).size;
    await eventually(async () => (await size({ kinds: ['DENIAL'] })) === 25);
    expect(await size({ kinds: ['LOGIN'] })).toBe(1);
    expect(await eventsOf(node.admin, {}, 'userName')).toHaveProperty('0', { userName: 'bo' });

    const metrics = await (await fetch(`${node.url}/metrics`)).text();
    const [stored, dropped] = ['stored', 'dropped'].map((fate) =>
      Number(new RegExp(`gatehouse_events_${fate}_total\\{kind="DENIAL"\\} (\\d+)`).exec(metrics)[1]),
    );
    expect(stored + dropped).toBe(1005);
    expect(dropped).toBeGreaterThan(800);
    expect(await root.droppedEvents({}, 'kind count')).toEqual([{ kind: 'DENIAL', count: dropped }]);
    expect(await root.droppedEvents({ until: '2001-01-01' }, 'count')).toEqual([]);
    expect(await soapClient(node.url, node.admin.token).getDroppedEvents()).toEqual({
      dropped: [{ kind: 'DENIAL', count: dropped }],
    });
  });

  // SQLite hands the writes of so large a store to a thread.
  test('are trimmed to their bound in a large store', async () => {
    const node = await start({ retention: { eventsPerKind: 10 } });
    const old = (_, n) => ({
      id: `old-${n}`,
      createdAt: Date.now() - HOUR,
      kind: 'DENIAL',
      door: 'agent',
      path: 'x'.repeat(1000),
    });
    await saveEvents(node.services.store, Array.from({ length: 2500 }, old));
    await node.deny('cy', APPROVE);
    await eventually(async () => (await node.root.events()).size === 10);
    expect(await eventsOf(node.admin, {}, 'userName')).toHaveProperty('0', { userName: 'cy' });
  });

  test('are counted by period, and deleted by age', async () => {
    const node = await start({ retention: { eventDays: 1 } });
    const { root, deny } = node;
    const since = new Date(node.services.clock() - MINUTE).toISOString();
    await tokenOf(node.admin, 'ana');
    await deny('cy', APPROVE);
    node.advance(2 * HOUR);
    for (const name of ['cy', 'bo']) await deny(name, APPROVE);

    const counts = async (args) => (await root.eventCounts(args, 'logins denials')).map(Object.values);
    expect(await counts({ where: { since } })).toEqual([
      [1, 1],
      [0, 0],
      [0, 2],
    ]);
    expect(await counts({ where: { since, user: named('cy') }, bucketMinutes: 1440 })).toEqual([[0, 2]]);
    const day = await root.eventCounts({}, 'start denials');
    expect([day.length, day.at(-1).start.slice(13), day.reduce((sum, { denials }) => sum + denials, 0)]).toEqual([
      24,
      ':00:00.000Z',
      3,
    ]);
    const { bucket } = await soapClient(node.url, node.admin.token).getEventCounts({ where: { since } });
    expect(bucket[0]).toEqual({
      start: Date.parse(since),
      logins: 1,
      failedLogins: 0,
      logouts: 0,
      lockouts: 0,
      denials: 1,
    });
    await refused(counts({ where: { since: '2001-01-01' } }), 'LIMIT_EXCEEDED', 'raise bucketMinutes');
    await refused(counts({ bucketMinutes: 0 }), 'BAD_ARGS');

    node.advance(23 * HOUR);
    await node.services.runtime.eventRecorder.deleteOld(new AbortController().signal);
    expect(await eventsOf(node.admin, {}, 'userName')).toEqual([{ userName: 'bo' }, { userName: 'cy' }]);
  });

  test('wait while the store refuses them, and are written at shutdown', async () => {
    const node = await start();
    const rename = (from, to) => node.services.store.db.schema.alterTable(from).renameTo(to).execute();
    await rename('events', 'elsewhere');
    await node.deny('cy', APPROVE);
    await eventually(() => node.logLines.some((line) => line.includes('Cannot store events')));
    await rename('elsewhere', 'events');
    await node.deny('bo', APPROVE);
    await node.close();
    const next = await startNode({ ...node.store, retention: { eventsPerKind: 0 } });
    await tokenOf(next.admin, 'ana');
    expect(await eventsOf(next.admin, {}, 'userName')).toEqual([{ userName: 'bo' }, { userName: 'cy' }]);
  });
});
