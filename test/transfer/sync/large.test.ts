import { describeWith, eventually } from '../../support/programs.js';
import { startRelay } from '../../support/relay.js';
import { group, person, personDn, RATIONED_READER, READER, SLAPD, startSlapd } from '../../support/slapd.js';
import { startWithDirectory, SYNC } from '../../support/directory.js';

const NAMES = Array.from({ length: 1200 }, (_, index) => `u${index}`);

describeWith(SLAPD, 'synchronising 1,200 users past a size limit of 500', () => {
  let slapd, relay, gatehouse;

  beforeAll(async () => {
    slapd = await startSlapd([...NAMES.map((name) => person(name)), group('all', NAMES.map(personDn))]);
    relay = await startRelay({ host: '127.0.0.1', port: slapd.port });
    gatehouse = await startWithDirectory({ ...slapd.settings, urls: [`ldap://127.0.0.1:${relay.port}`] });
  });
  afterAll(async () => {
    await gatehouse.close();
    await relay.stop();
    await slapd.stop();
  });

  /** Runs `work` on a second node that shares the store but has other settings for the directory. */
  async function withNode(change, work) {
    const node = await startWithDirectory({ ...slapd.settings, ...change }, { data: gatehouse.data });
    await work(node).finally(() => node.close());
  }

  /** Runs `interrupt` when some of the entries, but far from all, have been received. */
  function inMidRead(interrupt) {
    let received = 0;
    relay.beforeAnswer = async (bytes) => {
      if ((received += bytes.length) < 20_000) return;
      relay.beforeAnswer = undefined;
      await interrupt();
    };
  }

  test('a dry run changes nothing, a run brings everyone, and another finds nothing to do', async () => {
    const expected = { users: { created: 1200 }, groups: { created: 1 }, membersAdded: 1200, warnings: [] };
    const preview = await gatehouse.sync({ dryRun: true });
    expect(preview).toMatchObject(expected);
    expect(preview.changes.slice(-2)).toEqual(['create user "u999"', '… and 1401 more']);
    expect(await gatehouse.userCount()).toBe(0);

    expect(await gatehouse.sync()).toEqual(preview);
    expect(await gatehouse.userCount()).toBe(1200);
    expect(await gatehouse.membersOf('all')).toHaveLength(1200);
    expect((await gatehouse.sync()).changes).toEqual([]);
  });

  test('killing slapd in mid-read removes nobody, and afterwards nothing goes anonymously or in plain text', async () => {
    inMidRead(() => slapd.kill());
    expect(await gatehouse.admin.error(SYNC)).toMatchObject({ code: 'TRANSPORT_ERROR' });
    expect(slapd.log()).toContain('SRCH base=');
    expect(await gatehouse.userCount()).toBe(1200);
    expect(await gatehouse.membersOf('all')).toHaveLength(1200);

    await slapd.start();
    expect((await gatehouse.sync()).changes).toEqual([]);
    expect(await gatehouse.authenticate('u7', 'pw-u7')).toBe('VALID_USER');
    await eventually(() => slapd.log().match(/ closed/g)?.length === 2);

    const lines = slapd.log().split('\n');
    const connections = new Set(slapd.log().match(/conn=\d+ /g));
    expect(connections.size).toBe(2);
    for (const connection of connections) {
      const steps = lines.filter(
        (line) => line.includes(connection) && /TLS established|BIND.*mech=|SRCH base/.test(line),
      );
      expect(steps.slice(0, 3)).toEqual([
        expect.stringContaining('TLS established'),
        expect.stringContaining(`BIND dn="${READER.bindDn}"`),
        expect.stringContaining('SRCH'),
      ]);
    }
    expect(Buffer.concat(relay.sent).toString('latin1')).not.toMatch(/reader-secret|pw-u7|dc=example/);
  });

  test('a read that breaks off starts again on the next server', async () => {
    const first = await startRelay({ host: '127.0.0.1', port: slapd.port });
    first.beforeAnswer = (bytes) => bytes.includes('uid=u600,') && first.stop();
    const urls = [`ldap://127.0.0.1:${first.port}`, slapd.secureUrl];
    await withNode({ urls, startTls: false }, async (node) => expect((await node.sync()).changes).toEqual([]));
  });

  test('a read that the server cuts short removes nobody', () =>
    withNode(RATIONED_READER, async (node) => {
      expect((await node.admin.error(SYNC)).message).toContain('SizeLimitExceeded');
      expect(await node.userCount()).toBe(1200);
    }));

  test('one node at a time synchronises', () =>
    withNode({}, async (node) => {
      let refusal;
      inMidRead(async () => (refusal = await node.admin.error(SYNC)));
      await gatehouse.sync();
      expect(refusal).toMatchObject({ code: 'IN_USE' });
      expect(await node.admin.error(SYNC)).toBeUndefined();
    }));

  test('a filter that loses most users removes nobody until that is allowed', () =>
    withNode({ userFilter: '(uid=u1*)' }, async (node) => {
      const objection = expect.stringContaining('would remove 889 of its 1200 users');
      expect(await node.admin.error(SYNC)).toMatchObject({ code: 'LIMIT_EXCEEDED', message: objection });
      expect((await node.sync({ dryRun: true })).warnings).toContainEqual(objection);
      expect(await node.userCount()).toBe(1200);
      await node.sync({ allowRemovals: true });
      expect(await node.userCount()).toBe(311);
    }));

  test('the timer synchronises at the start and again, and outlives a failure', () =>
    withNode({ syncMinutes: 0.005 }, async (node) => {
      await eventually(async () => (await node.userCount()) === 1200);
      await slapd.kill();
      await eventually(() => node.logLines.some((line) => line.includes('Synchronisation failed')));
      await slapd.start();
      await slapd.add(person('late'));
      expect(await eventually(() => node.user('late'))).toMatchObject({ dn: personDn('late') });
      expect(node.logLines.join('')).not.toContain(READER.bindPassword);
    }));
});
