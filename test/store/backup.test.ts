import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { sql } from 'kysely';
import { SYSTEM } from '../../src/model/caller.js';
import { saveAccountStates } from '../../src/store/account-states.js';
import { withDialect } from '../../src/store/location.js';
import { addDroppedEvents } from '../../src/store/runtime/events.js';
import { saveSyncOutcome } from '../../src/store/sync-outcomes.js';
import { addUser, clientKey, decide, nodesPerTest, POLICY, tokenOf, userNames } from '../operations/support.js';
import { backupOf, restoreTo } from '../support/backups.js';
import { runCli, spawnCli } from '../support/cli.js';
import { apiOf } from '../support/fields.js';
import { describeOnBothDatabases, storeFlags } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { ADMIN_PASSWORD, graphqlClient, scratchDirectory, startGatehouse } from '../support/server.js';

const ODD_TEXT = 'Zoë "𝒳" \\ \'; -- \u2028';

/** With `POLICY`, a row for every table, and more than a page of some. */
const MORE = {
  version: 1,
  properties: [
    { name: 'share', type: 'FLOAT' },
    { name: 'motto', type: 'STRING' },
  ],
  groups: [{ name: 'Staff' }, { name: 'Crowd', parents: ['Staff'] }],
  users: Array.from({ length: 1100 }, (_, n) => ({
    name: `u${n}`,
    groups: ['Crowd', 'Staff'],
    locked: n % 2 === 0,
    properties: { share: n / 3, motto: ODD_TEXT },
  })),
  webServers: [{ name: 'www', serverTrees: [{ uri: '/team/*' }] }],
  applications: [
    {
      name: 'Rules',
      functions: [
        { name: 'f', rules: [{ category: 'ALLOW', property: 'motto', operator: 'EQUALS', value: ODD_TEXT }] },
      ],
    },
  ],
};

/** Every table as the database itself lists them, but for those about running processes and the database's own files. */
const contentsOf = (location) =>
  withDialect(location, async ({ db, listColumns }) => {
    const contents = {};
    for (const { table } of (await listColumns.execute(db)).rows) {
      if (table in contents || ['state', 'changes', 'encryption', 'nodes', 'leases'].includes(table)) continue;
      const { rows } = await sql`select * from ${sql.table(table)}`.execute(db);
      contents[table] = rows.map((row) => JSON.stringify(row)).sort();
    }
    return contents;
  });

describeOnBothDatabases('a backup', (freshStore) => {
  const startNode = nodesPerTest();
  let scratch;
  beforeEach(() => void (scratch = scratchDirectory()));
  afterEach(() => rmSync(scratch, { recursive: true }));

  async function startWithPolicy(location) {
    const node = await startNode(location);
    await node.services.transfer.load(POLICY);
    return node;
  }

  test('moves every row of every table there from SQLite, and back, with sessions on request', async () => {
    const [source, target, back] = [{ data: join(scratch, 'a') }, await freshStore(), { data: join(scratch, 'b') }];
    const old = await startWithPolicy(source);
    await old.services.transfer.load(MORE);
    const key = await clientKey(old.admin);
    const [token, revoked] = [await tokenOf(old.admin, 'ana'), await tokenOf(old.admin, 'bo')];
    const fillTheRest = `mutation ($token: String!, $revoked: String!) {
      revokeToken(token: $revoked)
      beginAdminTotpEnrolment(name: "admin", password: "${ADMIN_PASSWORD}") { secret }
      beginTotpEnrolment(token: $token) { secret }
      authenticate(user: { name: "bo" }, credentials: "wrong") { returnCode }
      createOneTimeLink(user: { name: "ana" }) { url }
      createPasswordPolicy(input: { name: "strict", dictionary: ["secret"] }) { id }
    }`;
    await old.admin.run(fillTheRest, { token, revoked });
    const state = { userId: (await old.services.store.first('user')).id, lockedBy: 'nsaccountlock' };
    await old.services.store.write(SYSTEM, (tx) => saveAccountStates(tx, [state]));
    await saveSyncOutcome(old.services.store, 'corp', { error: 'It is down' });
    await addDroppedEvents(old.services.store, Date.now(), { kind: 'DENIAL', count: 1 });
    await old.close();
    const original = await contentsOf(source);
    expect(Object.keys(original).filter((table) => original[table].length === 0)).toEqual([]);

    await restoreTo(target, await backupOf(source), { keepSessions: true });
    expect(await contentsOf(target)).toEqual(original);
    await restoreTo(back, await backupOf(target), { keepSessions: true });
    expect(await contentsOf(back)).toEqual(original);

    const moved = await startNode(target);
    const app = graphqlClient(moved.url, key);
    expect([await decide(app, { token }), await decide(app, { token: revoked })]).toEqual([
      'ACCESS_ALLOWED',
      'INVALID_TOKEN',
    ]);
    await addUser(graphqlClient(moved.url, old.admin.token), 'cy');
  });

  test('keeps methods and networks, and the restored store decides by them', async () => {
    const [source, target] = [{ data: join(scratch, 'a') }, await freshStore()];
    const url = (more) => ({ webServer: 'www', uri: '/wiki/*', ...more });
    const urls = [
      url({ methods: ['GET'], anonymous: true }),
      url({ networks: ['192.0.2.16/28'], allow: { users: ['ana'] } }),
    ];
    const old = await startWithPolicy(source);
    await old.services.transfer.load({ applications: [{ name: 'Wiki', networks: ['192.0.2.0/24'], urls }] });
    await restoreTo(target, await backupOf(source));

    const root = apiOf((await startNode(target)).admin);
    for (const [method, address, returnCode] of [
      ['GET', '192.0.2.7', 'UNPROTECTED_RESOURCE'],
      ['GET', '203.0.113.9', 'ACCESS_DENIED'],
      ['PUT', '192.0.2.7', 'ACCESS_DENIED'],
      ['PUT', '192.0.2.20', 'ACCESS_ALLOWED'],
    ]) {
      const check = { user: { name: 'ana' }, resource: { url: { webServer: 'www', uri: '/wiki/a', method } }, address };
      expect([method, address, await root.authorize(check, 'returnCode')]).toEqual([method, address, { returnCode }]);
    }
  });

  test('shows one moment while writes go on', async () => {
    const source = await freshStore();
    const { services } = await startWithPolicy(source);
    await services.transfer.load(MORE);
    const before = await contentsOf(source);
    const { ownerId } = await services.store.first('user');
    let writes = 0;
    const bytes = await backupOf(source, async (chunk) => {
      await services.store.write(SYSTEM, (tx) => tx.insert('user', { name: `late${chunk}`, ownerId, public: false }));
      writes++;
    });
    expect(writes).toBeGreaterThan(2);
    const target = await freshStore();
    await restoreTo(target, bytes, { keepSessions: true });
    expect(await contentsOf(target)).toEqual(before);
  });

  test('replaces a store only on request, under a running node, ending sessions and reusing no id', async () => {
    const location = await freshStore();
    const node = await startWithPolicy(location);
    const app = graphqlClient(node.url, await clientKey(node.admin));
    const token = await tokenOf(app, 'ana');
    const bytes = await backupOf(location);
    const { createUser: late } = await addUser(node.admin, 'late');

    await expect(restoreTo(location, bytes)).rejects.toThrow('add --replace');
    await restoreTo(location, bytes, { replace: true });
    await eventually(async () => (await decide(app, { name: 'late' })) === 'UNKNOWN_USER');
    expect(await decide(app, { token })).toBe('INVALID_TOKEN');
    expect(await decide(node.admin, { name: 'ana' })).toBe('NOT_CONNECTED');
    expect((await addUser(await node.logIn(), 'later')).createUser.id).not.toBe(late.id);
    await node.services.runtime.runMaintenance();
    expect(await decide(app, { token: await tokenOf(app, 'ana') })).toBe('ACCESS_ALLOWED');
  });

  test('that is damaged, foreign or too new is refused, and changes nothing', async () => {
    const location = await freshStore();
    await (await startWithPolicy(location)).close();
    const bytes = await backupOf(location);
    const before = await contentsOf(location);
    const edited = (from, to) => gzipSync(gunzipSync(bytes).toString().replace(from, to));
    const wrongChecksum = Buffer.from(bytes);
    wrongChecksum[bytes.length - 6] ^= 1;

    for (const [spoiled, message] of [
      [Buffer.alloc(0), 'not a file that `gatehouse backup` made'],
      [Buffer.from('version: 1\n'), 'not a file that `gatehouse backup` made'],
      [gzipSync('{"users":[]}\n'), 'not a file that `gatehouse backup` made'],
      [bytes.subarray(0, -4), /ends too soon|damaged/],
      [wrongChecksum, 'damaged'],
      [Buffer.concat([bytes, bytes]), 'goes on after its end'],
      [edited(/"format":\d+/, '"format":99'), 'format 99, from a newer Gatehouse'],
      [edited(/\{"rows":\d+\}\n/, ''), 'rows are missing'],
      [edited(/(?<="table":"memberships".*\n).*\n/, ''), 'rows are missing'],
      [edited(/(?<="table":"memberships".*\n).*/, '[9999,9999]'), 'rows of memberships do not fit together'],
      [edited(/(?<="table":"memberships".*\n).*/, '["1",2]'), 'memberships.holderId has the wrong type'],
      [edited('"table":"users"', '"table":"users; drop table users"'), 'lacks the table users'],
    ]) {
      await expect(restoreTo(location, spoiled, { replace: true })).rejects.toThrow(message);
    }
    expect(await contentsOf(location)).toEqual(before);
  });

  test('is made and restored on the command line, by file and by pipe', async () => {
    const [source, copy, piped] = [await freshStore(), { data: join(scratch, 'copy') }, await freshStore()];
    const file = join(scratch, 'store.backup');
    expect(await runCli(['backup', file, ...storeFlags(source)])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no store/),
    });
    expect(readdirSync(scratch)).toEqual([]);

    await startWithPolicy(source);
    expect(await runCli(['backup', file, ...storeFlags(source)])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Backed up \d+/),
    });
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(await runCli(['restore', file, ...storeFlags(copy)])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/log in again/),
    });

    const [from, to] = [
      spawnCli(['backup', '-', ...storeFlags(copy)]),
      spawnCli(['restore', '-', ...storeFlags(piped)]),
    ];
    from.child.stdout.setEncoding('latin1').on('data', (text) => to.child.stdin.write(text, 'latin1'));
    expect((await from.finished).code).toBe(0);
    to.child.stdin.end();
    expect(await to.finished).toMatchObject({ code: 0 });
    expect(await userNames((await startNode(piped)).admin)).toEqual(['ana', 'bo']);
  });
});

describe('the backup commands', () => {
  let cwd;
  beforeAll(async () => {
    cwd = scratchDirectory();
    writeFileSync(join(cwd, 'notes.txt'), 'keep me');
    await (await startGatehouse({ data: cwd })).close();
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  test.each([
    ['backup notes.txt --data .', 'add --force'],
    ['backup gatehouse.db --force --data .', "the name of a store's file"],
    ['backup absent/store.backup --data .', 'no such file or directory'],
    ['restore absent.backup', 'no such file or directory'],
    ['restore notes.txt', 'not a file that `gatehouse backup` made'],
  ])('refuse `%s`, and leave nothing behind', async (command, message) => {
    expect(await runCli(command.split(' '), { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect(readdirSync(cwd).sort()).toEqual(['gatehouse.db', 'notes.txt']);
    expect(readFileSync(join(cwd, 'notes.txt'), 'utf8')).toBe('keep me');
  });
});
