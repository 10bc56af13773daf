import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { sql } from 'kysely';
import { loadIndex } from '../../src/store/live-policy.js';
import { snapshot } from '../policy/snapshot.js';
import { serveInProcess, spawnCli } from '../support/cli.js';
import { describeOnBothDatabases, storeFlags } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { graphqlClient } from '../support/server.js';
import { CREATE_USER, nodesPerTest } from './support.js';

const ROUNDS = 20;
const WRITERS = 12;
/** More than one statement holds. */
const USERS_IN_AN_IMPORT = 300;
const PATIENCE_MS = 15 * 60_000;
/** Where in a stretch of work each round's kill falls, from 0 to 1. */
const MOMENTS = fc.sample(fc.noBias(fc.nat(1000)), { seed: 8, numRuns: ROUNDS }).map((number) => number / 1000);

const BASE = { version: 1, properties: [{ name: 'n', type: 'INTEGER' }], groups: [{ name: 'A' }, { name: 'B' }] };

const IMPORT = 'mutation ($text: String!) { importFiles(files: [{ name: "users.json", text: $text }]) { complete } }';

function documentOf(batch) {
  const user = (_, n) => ({ name: `${batch}/${n}`, groups: ['A', 'B'], properties: { n } });
  return JSON.stringify({ version: 1, users: Array.from({ length: USERS_IN_AN_IMPORT }, user) });
}

/** Each user is written with two memberships, a value and an audit record. These are the users, by what they have. */
async function usersIn(store) {
  const { rows } = await sql`
    select name,
      (select count(*) from memberships where "memberId" = users.id) = 2
      and exists (select 1 from "propertyValues" where "userId" = users.id)
      and exists (select 1 from "auditRecords" where "objectId" = users.id and action = 'CREATE') as whole
    from users`.execute(store.db);
  const named = (whole) => rows.filter((row) => Boolean(row.whole) === whole).map(({ name }) => name);
  return { whole: named(true), halfDone: named(false) };
}

async function isBeingWritten({ data }, store) {
  if (!data) return (await sql`select 1 from pg_locks where locktype = 'advisory'`.execute(store.db)).rows.length > 0;
  const sqlite = new Sqlite(join(data, 'gatehouse.db'), { timeout: 0 });
  try {
    sqlite.exec('begin immediate; rollback');
    return false;
  } catch (error) {
    return error.code === 'SQLITE_BUSY';
  } finally {
    sqlite.close();
  }
}

/** Checks that nothing in the store is half done, and gives the names of its single users and of its imports. */
async function contentsOf({ services: { store, policy } }) {
  const { whole, halfDone } = await usersIn(store);
  expect(halfDone).toEqual([]);
  const sizes = new Map();
  for (const [name] of whole.map((path) => path.split('/'))) sizes.set(name, (sizes.get(name) ?? 0) + 1);
  expect([...sizes].filter(([name, size]) => size !== (name.startsWith('import') ? USERS_IN_AN_IMPORT : 1))).toEqual(
    [],
  );

  await store.feed.catchUp();
  expect(snapshot(policy.index)).toEqual(snapshot(await store.snapshot(loadIndex)));
  if (store.dialect.name === 'sqlite') {
    expect((await sql`pragma integrity_check`.execute(store.db)).rows).toEqual([{ integrity_check: 'ok' }]);
  }
  return new Set(sizes.keys());
}

describeOnBothDatabases('SIGKILL', (freshStore) => {
  const startNode = nodesPerTest();

  test(
    `at ${ROUNDS} random moments during writes and imports loses none that was acknowledged, and halves none`,
    async () => {
      const location = await freshStore();
      // No other process stays on the store, so each start has to recover it.
      const first = await startNode(location);
      await first.services.transfer.load(BASE);
      await first.close();

      const acknowledged = [];
      for (const [round, moment] of MOMENTS.entries()) {
        const server = await serveInProcess(storeFlags(location));
        const admin = graphqlClient(server.url, first.admin.token);
        const addUser = (name) => {
          const input = { name, groups: [{ name: 'A' }, { name: 'B' }], properties: [{ name: 'n', values: [round] }] };
          return admin.send(CREATE_USER, { input });
        };
        const addBatch = (name) => admin.send(IMPORT, { text: documentOf(name) });
        /** Until the server dies. Gives the errors of a refusal. */
        const keepAdding = async (add, prefix) => {
          for (let n = 0; ; n++) {
            const answer = await add(`${prefix}.${n}`).catch(() => undefined);
            if (!answer || answer.errors) return answer?.errors;
            acknowledged.push(`${prefix}.${n}`);
          }
        };

        const began = performance.now();
        const writers = Promise.all([
          keepAdding(addBatch, `import${round}`),
          ...Array.from({ length: WRITERS }, (_, writer) => keepAdding(addUser, `user${round}.${writer}`)),
        ]);
        try {
          // The first import shows how long one takes on this machine, and the kill falls in the next ones.
          await eventually(() => acknowledged.includes(`import${round}.0`), 60_000);
          await sleep((moment * (performance.now() - began)) / 2);
        } finally {
          await server.stop('SIGKILL');
        }
        expect((await writers).filter(Boolean)).toEqual([]);
      }

      const kept = await contentsOf(await startNode(location));
      expect(acknowledged.filter((name) => !kept.has(name))).toEqual([]);
      expect(acknowledged.filter((name) => name.startsWith('user')).length).toBeGreaterThan(ROUNDS);
    },
    PATIENCE_MS,
  );

  test(
    'of `gatehouse import` while it writes frees the store, with all of the file or none',
    async () => {
      const location = await freshStore();
      const node = await startNode(location);
      const { store, transfer } = node.services;
      await transfer.load(BASE);

      for (const delayMs of [0, 40, 120]) {
        const { child, finished } = spawnCli(['import', '-', ...storeFlags(location)]);
        child.stdin.end(documentOf(`import${delayMs}`));
        while (child.exitCode === null && !(await isBeingWritten(location, store))) await sleep(5);
        await sleep(delayMs);
        child.kill('SIGKILL');
        const { stdout, stderr } = await finished;
        expect(stderr).toBe('');

        await node.admin.run(`mutation { createGroup(input: { name: "after ${delayMs}" }) { id } }`);
        const kept = await contentsOf(node);
        if (stdout !== '') expect(kept).toContain(`import${delayMs}`);
      }
    },
    PATIENCE_MS,
  );
});
