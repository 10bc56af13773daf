import { execFile, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { describeWith, eventually, findProgram, freePort, STORES } from './programs.js';

const DEBIAN = '/usr/lib/postgresql';
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
const initdb = findProgram(
  'initdb',
  versions.map((version) => join(DEBIAN, version, 'bin')),
);

/** For `describeWith`. */
export const POSTGRES = { postgresql: initdb };

const SHUTDOWN_SIGNALS = { fast: 'SIGINT', immediate: 'SIGQUIT' };

/** PostgreSQL refuses to run as root. */
export function unprivileged() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

/** The rows of one statement, run on a connection of its own. */
export async function queryPostgres(url, text, values?) {
  const client = new pg.Client(url);
  await client.on('error', () => {}).connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Set where SQLite's binding was built for another Node: see scripts/test-on-node.js. */
const SHARED_CLUSTER = process.env.TEST_POSTGRES_URL;

const databasesByDirectory = new Map();

/** The address of the database in that cluster that stands for an SQLite store. */
export function databaseInPlaceOfSqlite(dataDirectory) {
  if (SHARED_CLUSTER && !databasesByDirectory.has(dataDirectory)) {
    const name = `test_${randomBytes(8).toString('hex')}`;
    const made = queryPostgres(SHARED_CLUSTER, `create database ${name}`);
    databasesByDirectory.set(
      dataDirectory,
      made.then(() => new URL(name, SHARED_CLUSTER).href),
    );
  }
  return databasesByDirectory.get(dataDirectory);
}

/**
 * A private cluster on a free loopback port, in a new directory under `parent`. `settings` are PostgreSQL's own. With
 * `replicaOf` it is a streaming replica of that cluster.
 */
export async function startPostgres({ parent = STORES, settings = {}, replicaOf = undefined } = {}) {
  const directory = mkdtempSync(join(parent, 'gatehouse-postgres-'));
  const data = join(directory, 'data');
  const password = replicaOf?.password ?? randomBytes(12).toString('hex');
  const owner = unprivileged();
  const options = { ...owner, cwd: directory, env: { LC_ALL: 'C' } };
  writeFileSync(join(directory, 'password'), password, { mode: 0o644 });
  if (owner.uid) chownSync(directory, owner.uid, owner.gid);
  const flags = '--no-sync --wal-segsize=1 -E UTF8 -U gatehouse -A scram-sha-256 --pwfile=password'.split(' ');
  const copying = ['--no-sync', '--write-recovery-conf', '--checkpoint=fast', '-d', replicaOf?.urlOf('postgres')];
  if (replicaOf)
    await promisify(execFile)(join(dirname(realpathSync(initdb)), 'pg_basebackup'), ['-D', data, ...copying], options);
  else await promisify(execFile)(initdb, ['-D', data, ...flags], options);

  const port = await freePort();
  const urlOf = (database) => `postgres://gatehouse:${password}@127.0.0.1:${port}/${database}`;
  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: '', fsync: 'off', ...settings };
  const args = ['-D', data, ...Object.entries(all).map(([name, value]) => `--${name}=${value}`)];
  let server;
  let databases = 0;

  const cluster = {
    port,
    password,
    data,
    directory,
    output: '',
    urlOf,
    query: (text, values?) => queryPostgres(urlOf('postgres'), text, values),
    /** Changes settings of the running server, and waits until new connections have them. */
    async configure(changes) {
      const loadedAt = async () => (await cluster.query('select pg_conf_load_time()::text as at'))[0].at;
      for (const [name, value] of Object.entries(changes)) await cluster.query(`alter system set ${name} = '${value}'`);
      const before = await loadedAt();
      await cluster.query('select pg_reload_conf()');
      await eventually(async () => (await loadedAt()) !== before);
    },
    /** The address of a new, empty database. `clauses` go into CREATE DATABASE. */
    async createDatabase(clauses = '') {
      const name = `store${++databases}`;
      await queryPostgres(urlOf('postgres'), `create database ${name} ${clauses}`);
      return urlOf(name);
    },
    async start() {
      const child = spawn(join(dirname(initdb), 'postgres'), args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
      child.stderr.on('data', (text) => (cluster.output += text));
      server = { child, exited: once(child, 'close') };
      await eventually(() => child.exitCode !== null || queryPostgres(urlOf('postgres'), 'select'), 50_000);
      if (child.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${cluster.output}`);
    },
    /** An `immediate` stop is a crash: the next start replays the write-ahead log. */
    async stop(mode = 'fast') {
      server.child.kill(SHUTDOWN_SIGNALS[mode]);
      await server.exited;
    },
    async destroy() {
      await cluster.stop('immediate');
      rmSync(directory, { recursive: true, force: true });
    },
  };
  await cluster.start();
  return cluster;
}

/** A `describe` with a cluster of its own, which `body`'s hooks and tests reach by calling its argument. */
export function describeOnPostgres(title, body) {
  describeWith(POSTGRES, title, () => {
    let cluster;
    beforeAll(async () => void (cluster = await startPostgres()));
    afterAll(() => cluster?.destroy());
    // Nested, so that the body's `afterAll` closes its servers before the cluster goes.
    describe('on PostgreSQL', () => body(() => cluster));
  });
}

/**
 * Runs the same suite on SQLite and on PostgreSQL. `body` gets `freshStore` and the database's name. Each
 * `await freshStore()` gives the settings of a new, empty store, `{ data }` or `{ database }`, for `startGatehouse`:
 * servers that are given the same ones are nodes of one cluster.
 */
export function describeOnBothDatabases(title, body) {
  describe(title, () => {
    let scratch;
    beforeAll(() => void (scratch = mkdtempSync(join(STORES, 'gatehouse-'))));
    afterAll(() => rmSync(scratch, { recursive: true, force: true }));
    (SHARED_CLUSTER ? describe.skip : describe)('on SQLite', () =>
      body(async () => ({ data: mkdtempSync(join(scratch, 'data-')) }), 'SQLite'),
    );
  });
  describeOnPostgres(title, (cluster) =>
    body(async () => ({ database: await cluster().createDatabase() }), 'PostgreSQL'),
  );
}

/** The command line's flags for what `freshStore` gave. */
export const storeFlags = ({ data, database }) => (database ? ['--database', database] : ['--data', data]);
