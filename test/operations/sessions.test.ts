import { enrol } from '../admin/teams.js';
import { clientOf } from '../agent/site.js';
import { soapClient } from '../bridge/support/client.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { decide, nodesPerTest, PASSWORD, POLICY, tokenOf } from './support.js';

const MINUTE = 60_000;
const FIELDS = 'id userName user { name } createdAt lastActiveAt expiresAt address userAgent types';

const sessionsOf = async (client, where?) =>
  (await apiOf(client).ssoSessions({ where }, `byRange(start: 0, end: 999) { ${FIELDS} }`)).byRange;
const namesOf = async (client, where?) => (await sessionsOf(client, where)).map(({ userName }) => userName);

/** A login in a browser. Gives its cookie. */
const browse = (node, name, headers = {}) => clientOf(node.url).logIn(name, { password: PASSWORD }, { headers });
const statusOf = async (node, cookie) =>
  (await clientOf(node.url).check('/staff/a', { webServer: 'www', cookie })).status;

describeOnBothDatabases('the list of sessions', (freshStore) => {
  const startNode = nodesPerTest();

  async function start(settings = {}) {
    const store = await freshStore();
    const node = await startNode({ ...store, ...settings });
    await node.services.transfer.load(POLICY);
    return { ...node, store, root: apiOf(node.admin) };
  }

  test("shows another node's logins, and ending one holds on both and is audited", async () => {
    const first = await start();
    const second = await startNode(first.store);
    const laptop = await browse(first, 'ana', { 'user-agent': 'Firefox/140', 'x-forwarded-for': '203.0.113.7' });
    const phone = await browse(first, 'ana', { 'user-agent': 'Safari/19' });
    await eventually(async () => (await sessionsOf(second.admin)).length === 2);

    const [newer, older] = await sessionsOf(second.admin, { user: named('ANA') });
    expect(newer).toMatchObject({ userAgent: 'Safari/19', address: '127.0.0.1' });
    expect(older).toMatchObject({
      user: named('ana'),
      userAgent: 'Firefox/140',
      address: '203.0.113.7',
      types: ['BASIC'],
    });
    expect(Date.parse(older.expiresAt) - Date.parse(older.createdAt)).toBe(8 * 60 * MINUTE);
    expect(await sessionsOf(second.admin, { address: '::ffff:203.0.113.7' })).toEqual([older]);
    expect(await sessionsOf(second.admin, { since: newer.createdAt })).toEqual([newer]);
    expect(await sessionsOf(second.admin, { until: newer.createdAt })).toEqual([older]);

    const soap = soapClient(second.url, second.admin.token);
    const { types: type, userName, ...same } = older;
    expect((await soap.getSsoSessionByIndex({ index: 1 })).ssoSession).toMatchObject({
      ...{ id: same.id, userName, address: same.address, userAgent: same.userAgent, type },
    });
    await soap.revokeSsoSession({ id: older.id });
    expect(await statusOf(second, laptop)).toBe(401);
    await eventually(async () => (await statusOf(first, laptop)) === 401);
    expect(await statusOf(first, phone)).toBe(200);
    expect((await sessionsOf(first.admin)).map(({ id }) => id)).toEqual([newer.id]);
    await refused(first.root.revokeSsoSession({ id: older.id }), 'OBJ_NOT_FOUND', 'no live session');

    const log = await first.root.auditLog(
      { where: { object: named('ana') } },
      'page { nodes { action actor door before } }',
    );
    expect(log.page.nodes.at(-1)).toEqual({
      ...{ action: 'REVOKE_SESSION', actor: 'admin', door: 'soap' },
      before: JSON.stringify({ session: older.id, address: '203.0.113.7' }),
    });
  });

  test('holds only live sessions, however they ended', async () => {
    const node = await start({ admin: { idleMinutes: 1000 }, runtime: { tokens: { lifetimeHours: 0.5 } } });
    const { root } = node;
    const user = named('ana');
    const keptInUse = async (token) => {
      for (let step = 0; step < 3; step++) {
        await root.validateToken({ token }, 'user');
        await node.services.runtime.runMaintenance();
        expect(await namesOf(node.admin)).toEqual(['ana']);
        node.advance(11 * MINUTE);
      }
    };
    const endings = {
      logout: (token) => root.revokeToken({ token }),
      all: () => root.revokeUserTokens({ user }),
      password: () => root.setPassword({ user, password: `${PASSWORD} 2` }),
      lock: async () => {
        for (const locked of [true, false]) await root.updateUser({ user, input: { locked } });
      },
      keys: () => root.rotateTokenKey({ retireOldKeys: true }),
      idle: () => node.advance(16 * MINUTE),
      age: keptInUse,
      endDate: () => root.updateUser({ user, input: { endDate: '2001-01-01' } }),
    };
    for (const [ending, end] of Object.entries(endings)) {
      const { token } = await root.createToken({ user }, 'token');
      expect([ending, await namesOf(node.admin)]).toEqual([ending, ['ana']]);
      await end(token);
      expect([ending, await namesOf(node.admin), await root.tokenValues({ token }, 'user')]).toEqual([
        ending,
        [],
        null,
      ]);
    }
    await root.createToken({ user: named('bo') }, 'token');
    await root.rotateTokenKey();
    expect(await namesOf(node.admin)).toEqual(['bo']);
    await root.deleteUser({ user: named('bo') });
    expect(await namesOf(node.admin)).toEqual([]);
  });

  test('follows use and step-ups, and gives an id that is no credential', async () => {
    const node = await start();
    const token = await tokenOf(node.admin, 'ana');
    node.advance(5 * MINUTE);
    await node.root.authenticate({ user: { token }, type: 'LDAP', credentials: PASSWORD }, 'token');
    const [session, ...others] = await sessionsOf(node.admin);
    expect([session.types, others]).toEqual([['BASIC', 'LDAP'], []]);
    expect(Date.parse(session.lastActiveAt) - Date.parse(session.createdAt)).toBeGreaterThanOrEqual(5 * MINUTE);

    expect(session.id).not.toContain((await node.root.tokenValues({ token }, 'sessionId')).sessionId);
    expect(await decide(node.admin, { token: session.id })).toBe('INVALID_TOKEN');
    expect(await statusOf(node, `CTSESSION=${session.id}`)).toBe(401);
    for (const id of ['', 'user-1', 'ssoSession-\0'])
      await refused(node.root.revokeSsoSession({ id }), 'OBJ_NOT_FOUND');
  });

  test('takes up a session that was never recorded, as one from before the upgrade, at its next use', async () => {
    const node = await start();
    const cookie = await browse(node, 'ana');
    await node.close();
    const upgraded = await startNode(node.store);
    await upgraded.services.store.db.deleteFrom('ssoSessions').execute();
    expect(await namesOf(upgraded.admin)).toEqual([]);
    expect(await statusOf(upgraded, cookie)).toBe(200);
    const [{ id, userAgent }] = await sessionsOf(upgraded.admin);
    expect(userAgent).toBeNull();
    await apiOf(upgraded.admin).revokeSsoSession({ id });
    expect(await statusOf(upgraded, cookie)).toBe(401);
  });

  test('stays bounded, pages both ways, and cannot be flooded to hide a session that is in use', async () => {
    const node = await start({ admin: { idleMinutes: 1000 } });
    const { tokens, sessions } = node.services.runtime;
    const token = await tokenOf(node.admin, 'ana');
    const ana = node.services.policy.index.userByName('ana');
    node.advance(1000);
    for (let count = 0; count < 150; count++) tokens.seal(tokens.begin(ana, ['CERT'], null));
    expect((await node.root.ssoSessions()).size).toBe(100);
    await decide(node.admin, { token });
    const all = await sessionsOf(node.admin);
    expect([all.length, all.at(-1).types]).toEqual([101, ['BASIC']]);

    const page = async (paging) =>
      (await node.root.ssoSessions({}, `page(${paging}) { nodes { id } pageInfo { startCursor endCursor } }`)).page;
    const ids = ({ nodes }) => nodes.map(({ id }) => id);
    const second = await page(`first: 40, after: "${(await page('first: 40')).pageInfo.endCursor}"`);
    expect(ids(second)).toEqual(ids({ nodes: all.slice(40, 80) }));
    expect(ids(await page(`last: 5, before: "${second.pageInfo.startCursor}"`))).toEqual(
      ids({ nodes: all.slice(35, 40) }),
    );

    expect(await sessions.deleteEnded(new AbortController().signal)).toBe(0);
    node.advance(30 * MINUTE);
    expect(await sessions.deleteEnded(new AbortController().signal)).toBe(101);
  });

  test("shows an administrator the sessions of those whose password they may set, and no trace of others'", async () => {
    const node = await start();
    const sales = await enrol(node, 'sales', 'Sales', { permissions: ['SET_PASSWORD'] });
    const clerk = await enrol(node, 'clerk', 'Sales', { permissions: ['MODIFY_USER'] });
    const desk = await enrol(node, 'desk', 'Desk', { permissions: [], superHelpDesk: true });
    await node.root.createUser({ input: { name: 'own', owner: named('Sales'), public: false } });
    await node.root.updateUser({ user: named('ana'), input: { public: false } });
    await node.root.updateUser({ user: named('bo'), input: { public: true } });
    for (const name of ['ana', 'bo', 'own']) await node.root.createToken({ user: named(name) }, 'token');

    expect([await namesOf(sales), await namesOf(clerk), await namesOf(desk)]).toEqual([
      ['own'],
      [],
      ['own', 'bo', 'ana'],
    ]);
    expect((await sales.ssoSessions({ where: { address: '127.0.0.1' } })).size).toBe(1);
    for (const name of ['ana', 'nobody']) {
      await refused(sales.ssoSessions({ where: { user: named(name) } }), 'OBJ_NOT_FOUND', `There is no user "${name}"`);
    }
    const [own, bo, ana] = await sessionsOf(desk);
    await refused(sales.revokeSsoSession({ id: ana.id }), 'OBJ_NOT_FOUND', 'no live session');
    await refused(sales.revokeSsoSession({ id: bo.id }), 'NOT_AUTHORIZED');
    await refused(clerk.revokeSsoSession({ id: own.id }), 'NOT_AUTHORIZED', 'SET_PASSWORD');
    await sales.revokeSsoSession({ id: own.id });
    expect(await namesOf(desk)).toEqual(['bo', 'ana']);
  });

  test('lets a user see which of their sessions is the current one, and end only their own', async () => {
    const node = await start();
    const { tokens, sessions } = node.services.runtime;
    const [here, there] = [await tokenOf(node.admin, 'ana'), await tokenOf(node.admin, 'ana')];
    await tokenOf(node.admin, 'bo');
    const { session } = tokens.open(here);
    const own = await sessions.listOwn(session);
    expect(own.map(({ current }) => current)).toEqual([false, true]);

    const actor = { name: 'ana', door: 'agent', address: null };
    const [ofBo] = await sessionsOf(node.admin, { user: named('bo') });
    await refused(sessions.end(actor, ofBo.id, session.userId), 'OBJ_NOT_FOUND');
    await sessions.end(actor, own[0].publicId, session.userId);
    expect([await decide(node.admin, { token: here }), await decide(node.admin, { token: there })]).toEqual([
      'ACCESS_ALLOWED',
      'INVALID_TOKEN',
    ]);
  });
});
