import { chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { sql } from 'kysely';
import { SYSTEM } from '../../src/model/caller.js';
import { Store } from '../../src/store/store.js';
import { createLog } from '../../src/system/log.js';
import { makeCertificate } from '../support/certificates.js';
import { describeOnPostgres, queryPostgres } from '../support/postgres.js';
import { eventually, freePort } from '../support/programs.js';

describeOnPostgres('the store', (cluster) => {
  const stores = [];
  afterEach(() => Promise.all(stores.splice(0).map((store) => store.close())));

  async function open(database, postgres = {}) {
    const settings = { connections: 10, timeoutSeconds: 15, ...postgres };
    const store = await Store.open({ database, postgres: settings, clock: Date.now, log: createLog('silent') });
    stores.push(store);
    return store;
  }
  const addPolicy = (store, name) => store.write(SYSTEM, (tx) => tx.insert('passwordPolicy', { name }));
  const namesIn = async (store) => (await store.find('passwordPolicy')).map(({ name }) => name);
  const nameOf = (database) => new URL(database).pathname.slice(1);
  const endConnections = (database, statement) =>
    queryPostgres(
      database,
      `select pg_terminate_backend(pid) from pg_stat_activity
       where datname = current_database() and application_name = 'gatehouse' and query like $1`,
      [statement],
    );

  test.each([
    ['a wrong password', (url) => (url.password = 'not-the-secret'), 'refused the user or the password'],
    ['no password', (url) => (url.password = ''), 'lacks a password'],
    ['a missing database', (url) => (url.pathname = '/absent'), 'no database of that name'],
    ['a closed port', async (url) => (url.port = await freePort()), 'cannot be reached: ECONNREFUSED'],
    ['a missing schema', (url) => (url.search = 'options=-c search_path=absent'), 'No schema'],
    ['a missing certificate', (url) => (url.search = 'sslrootcert=/absent.pem'), 'names /absent.pem'],
    ['a server without TLS', (url) => (url.search = 'sslmode=verify-full'), 'does not support SSL'],
  ])('names the cause for %s, and no secret', async (_title, spoil, message) => {
    const url = new URL(await cluster().createDatabase());
    await spoil(url);
    const error = await open(url.href).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: 'GatehouseError', message: expect.stringContaining(message) });
    expect(inspect(error, { depth: 9 })).not.toMatch(new RegExp(`${cluster().password}|not-the-secret`));
  });

  test('refuses an address that does not parse without repeating it', async () => {
    const error = await open('postgres://me:se/cr#et@127.0.0.1:port/x').catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'BAD_ARGS', message: expect.stringContaining('percent-encode') });
    expect(inspect(error)).not.toContain('se/cr');
  });

  test('refuses a database that is not in UTF-8', async () => {
    const database = await cluster().createDatabase("encoding 'LATIN1' template template0");
    await expect(open(database)).rejects.toThrow('has the encoding LATIN1');
  });

  test('names a missing privilege', async () => {
    const url = new URL(await cluster().createDatabase());
    await queryPostgres(url.href, "revoke create on schema public from public; create user guest password 'guest'");
    Object.assign(url, { username: 'guest', password: 'guest' });
    await expect(open(url.href)).rejects.toThrow('lacks a privilege');
  });

  test("shares a database with another store and another program's tables, each in its schema", async () => {
    const database = await cluster().createDatabase();
    await queryPostgres(
      database,
      'create schema one; create schema "Two"; create table state (x int); create table users (x int)',
    );
    await expect(open(database)).rejects.toThrow(/table "(state|users)" that is not Gatehouse's/);

    const inSchema = (path) => open(`${database}?options=${encodeURIComponent(`-c search_path=${path}`)}`);
    const [one, two] = [await inSchema('one,public'), await inSchema('"Two"')];
    // Neither waits for the other's lock.
    await one.write(SYSTEM, async (tx) => {
      await tx.insert('passwordPolicy', { name: 'in one' });
      await addPolicy(two, 'in two');
    });
    expect([await namesIn(one), await namesIn(two)]).toEqual([['in one'], ['in two']]);
    expect(await queryPostgres(database, "select from pg_tables where schemaname = 'public'")).toHaveLength(2);
  });

  test("commits durably and orders writers, whatever the database's defaults", async () => {
    const database = await cluster().createDatabase();
    for (const setting of ['synchronous_commit = off', "default_transaction_isolation = 'repeatable read'"]) {
      await queryPostgres(database, `alter database ${nameOf(database)} set ${setting}`);
    }
    const nodes = await Promise.all([1, 2, 3, 4].map(() => open(database)));
    const { rows } = await nodes[0].write(SYSTEM, ({ db }) => sql`show synchronous_commit`.execute(db));
    expect(rows).toEqual([{ synchronous_commit: 'on' }]);
    await Promise.all(nodes.flatMap((node, place) => [1, 2, 3].map((n) => addPolicy(node, `${place}.${n}`))));
    expect(await namesIn(nodes[0])).toHaveLength(12);
  });

  test('hears of writes without polling, also after its listener was cut off', async () => {
    const database = await cluster().createDatabase();
    const [writer, reader] = [await open(database), await open(database)];
    reader.dialect.pollMs = 3_600_000;
    await reader.feed.start();
    const listeners = "select pid from pg_stat_activity where query like 'listen%' and state = 'idle' and pid <> $1";
    let pid = 0;
    for (const revision of [1, 2]) {
      ({ pid } = await eventually(async () => (await queryPostgres(database, listeners, [pid]))[0]));
      await addPolicy(writer, `policy ${revision}`);
      await eventually(() => reader.feed.revision === revision);
      expect(await endConnections(database, 'listen%')).toHaveLength(1);
    }
  });

  test('polls when it hears nothing, even while requests hold every connection', async () => {
    const database = await cluster().createDatabase();
    const [writer, reader] = [await open(database), await open(database, { connections: 2 })];
    reader.dialect.listen = () => {};
    await reader.feed.start();
    await reader.snapshot(() =>
      reader.snapshot(async () => {
        await addPolicy(writer, 'unannounced');
        expect(await eventually(() => reader.feed.revision)).toBe(1);
      }),
    );
  });

  test('survives the loss of its connections in the middle of a write', async () => {
    const database = await cluster().createDatabase();
    const store = await open(database);
    const write = store.write(SYSTEM, async (tx) => {
      await tx.insert('passwordPolicy', { name: 'lost' });
      await eventually(async () => (await endConnections(database, '%')).length === 0);
    });
    await expect(write).rejects.toMatchObject({ code: 'TRANSPORT_ERROR' });
    await addPolicy(store, 'kept');
    expect(await namesIn(store)).toEqual(['kept']);
  });

  test('never acknowledges a write that the database rolled back', async () => {
    const store = await open(await cluster().createDatabase());
    const write = store.write(SYSTEM, ({ db }) => sql`select 1 / 0`.execute(db).catch(() => {}));
    await expect(write).rejects.toThrow('rolled back');
  });

  test("keeps a refused row's values out of the error", async () => {
    const store = await open(await cluster().createDatabase());
    const error = await store.db
      .insertInto('leases')
      .values({ name: 'a secret' })
      .execute()
      .catch((thrown) => thrown);
    expect(error.code).toBe('23502');
    expect(inspect(error, { depth: 9 })).not.toContain('a secret');
  });

  test('ends a slow statement, and takes the lock from a writer that froze', async () => {
    const database = await cluster().createDatabase();
    const patient = await open(database);
    const hasty = await open(database, { timeoutSeconds: 1 });
    await expect(sql`select pg_sleep(30)`.execute(hasty.db)).rejects.toThrow('postgres.timeoutSeconds');

    const frozen = hasty.write(SYSTEM, async (tx) => {
      await tx.insert('passwordPolicy', { name: 'frozen' });
      await addPolicy(patient, 'waiting');
      await sleep(50);
    });
    await expect(frozen).rejects.toMatchObject({ code: 'SERVER_TIMEOUT' });
    expect(await namesIn(patient)).toEqual(['waiting']);
  });

  test("checks the server's certificate under sslmode=verify-full", async () => {
    const { data } = cluster();
    const database = await cluster().createDatabase();
    const [own, foreign] = [makeCertificate(data, 'server'), makeCertificate(data, 'foreign')];
    const { uid, gid } = statSync(data);
    for (const file of Object.values(own)) chownSync(file, uid, gid);
    await queryPostgres(database, 'alter system set ssl = on');
    await cluster().stop();
    await cluster().start();

    const trusting = ({ certFile }) => open(`${database}?sslmode=verify-full&sslrootcert=${certFile}`);
    const { db } = await trusting(own);
    expect((await sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`.execute(db)).rows).toEqual([
      { ssl: true },
    ]);
    await expect(trusting(foreign)).rejects.toThrow(/cannot be reached: .*SELF_SIGNED/);
  });

  // Last, since the cluster stays a standby.
  test('refuses a standby, whose answers may be old', async () => {
    const database = await cluster().createDatabase();
    await (await open(database)).close();
    await cluster().stop();
    writeFileSync(join(cluster().data, 'standby.signal'), '');
    await cluster().start();
    await expect(open(database)).rejects.toThrow('is a standby');
  });
});
