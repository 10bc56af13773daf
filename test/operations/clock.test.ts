import { HOUR, MINUTE, startSite, times } from '../runtime/support.js';
import { apiOf, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { graphqlClient, startGatehouse } from '../support/server.js';
import { decide, logOf } from './support.js';

const inMinutes = (minutes) => new Date(Date.now() + minutes * MINUTE).toISOString();

describeOnBothDatabases('a clock', (freshStore) => {
  let store, site, node, user;
  beforeEach(async () => {
    store = await freshStore();
    site = await startSite({ ...store, retention: { sweepMinutes: 0.0005 } }, 2);
    node = site.server;
    user = await site.newUser();
  });
  afterEach(() => site.close());

  const onBoth = (token) => Promise.all(site.apps.map((via) => site.decide({ token }, undefined, { via })));
  const ENDED = ['INVALID_TOKEN', 'INVALID_TOKEN'];
  async function revokedToken() {
    const token = await site.tokenOf(user);
    await site.app.revokeToken({ token });
    return token;
  }

  test('that jumps 9 hours ahead and is corrected revives no token, and no new one outlives the idle time', async () => {
    const revoked = await revokedToken();
    node.jump(9 * HOUR);
    await site.runMaintenance();
    await node.services.runtime.forgetExpired();
    const early = await site.tokenOf(user);
    const earlyAdmin = await node.logIn();
    await site.settle();
    expect(await onBoth(early)).toEqual(['ACCESS_ALLOWED', 'INVALID_TOKEN']);
    await refused(apiOf(graphqlClient(site.nodes[1].url, earlyAdmin.token)).session(), 'NOT_CONNECTED');

    node.jump(-9 * HOUR);
    expect([await onBoth(revoked), await onBoth(early)]).toEqual([ENDED, ENDED]);
    await refused(apiOf(earlyAdmin).session(), 'NOT_CONNECTED');
    const fresh = await site.tokenOf(user);
    await site.settle();
    expect(await onBoth(fresh)).toEqual(['ACCESS_ALLOWED', 'ACCESS_ALLOWED']);

    site.advance(16 * MINUTE);
    expect(await onBoth(fresh)).toEqual(ENDED);
    site.advance(9 * HOUR - 16 * MINUTE);
    expect(await onBoth(early)).toEqual(ENDED);
    await refused(apiOf(earlyAdmin).session(), 'NOT_CONNECTED');
    const log = await apiOf(await node.logIn()).auditLog({}, 'byRange(start: 0, end: 99) { action objectKind }');
    expect(log.byRange.at(-1)).toEqual({ action: 'END_SESSIONS', objectKind: 'store' });
  });

  test('that jumps back revives no session, account or client key, and ends none', async () => {
    const leaver = await site.newUser({ endDate: inMinutes(10) });
    const idle = await site.tokenOf(user);
    const { key: oldKey } = await site.root.createRuntimeClient({ input: { name: 'old' } }, 'key');
    await site.root.rotateRuntimeClientKey({ runtimeClient: { name: 'old' }, overlapMinutes: 10 }, 'key');
    site.advance(20 * MINUTE);
    const live = await site.tokenOf(user);

    for (const each of site.nodes) each.services.clock();
    for (const each of site.nodes) each.jump(-20 * MINUTE);
    expect(await onBoth(idle)).toEqual(ENDED);
    expect(await site.decide(leaver)).toBe('EXPIRED_ACCOUNT');
    expect(await decide(graphqlClient(node.url, oldKey), user)).toBe('NOT_CONNECTED');
    expect(await onBoth(live)).toEqual(['ACCESS_ALLOWED', 'ACCESS_ALLOWED']);
    expect(logOf(node)).toContainEqual(expect.objectContaining({ level: 50, seconds: 1200 }));
  });

  test("that is ahead for a moment lengthens neither a lockout nor an old key's overlap", async () => {
    const { key } = await site.root.createRuntimeClient({ input: { name: 'old' } }, 'key');
    node.jump(9 * HOUR);
    await times(10, () => site.logIn(user, 'wrong'));
    await site.root.rotateRuntimeClientKey({ runtimeClient: { name: 'old' }, overlapMinutes: 10 }, 'key');
    node.jump(-9 * HOUR);
    const states = async () => [await site.logIn(user), await decide(graphqlClient(node.url, key), user)];
    expect(await states()).toEqual(['ADMIN_LOCKOUT', 'ACCESS_ALLOWED']);
    site.advance(16 * MINUTE);
    expect(await states()).toEqual(['VALID_USER', 'NOT_CONNECTED']);
  });

  test('that is corrected while its node is down revives nothing either', async () => {
    const revoked = await revokedToken();
    const ahead = await startGatehouse(store);
    ahead.jump(9 * HOUR);
    await ahead.services.runtime.forgetExpired();
    const early = (await apiOf(await ahead.logIn()).createToken({ user }, 'token')).token;
    await ahead.close();
    const { db } = node.services.store;
    expect(await db.selectFrom('tokenSessions').select('revoked').execute()).toEqual([{ revoked: true }]);

    await (await startGatehouse(store)).close();
    await site.settle();
    expect(await onBoth(revoked)).toEqual(ENDED);
    site.advance(9 * HOUR);
    expect(await onBoth(early)).toEqual(ENDED);
  });

  test('that jumps years ahead deletes no audit record', async () => {
    const { db } = node.services.store;
    node.jump(1000 * 24 * HOUR);
    // A sweep forgets the nodes last, and by this clock none was seen for years.
    await eventually(async () => (await db.selectFrom('nodes').select('id').execute()).length === 0);
    expect(await db.selectFrom('auditRecords').select('id').where('objectName', '=', user.name).execute()).not.toEqual(
      [],
    );
  });
});
