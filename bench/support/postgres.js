import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { Child, findProgram, freePort } from './processes.js';

const DEBIAN = '/usr/lib/postgresql';

/** A private cluster with PostgreSQL's default settings. `store` is the command line's flags for its database. */
export async function startPostgres() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const initdb = versions.length > 0 ? join(DEBIAN, versions[0], 'bin/initdb') : findProgram('initdb', 'postgresql');
  const home = mkdtempSync(join(tmpdir(), 'gatehouse-postgres-'));
  const options = { cwd: home, env: { LC_ALL: 'C' } };
  // PostgreSQL refuses to run as root.
  if (process.getuid() === 0) {
    [options.uid, options.gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
    chownSync(home, options.uid, options.gid);
  }
  const password = randomUUID();
  writeFileSync(join(home, 'password'), password, { mode: 0o644 });
  execFileSync(initdb, '-D data --no-sync -E UTF8 -U bench -A scram-sha-256 --pwfile=password'.split(' '), options);

  const port = await freePort();
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', ''];
  const child = new Child(join(dirname(initdb), 'postgres'), args, { ...options, log: join(home, 'log') });
  void child.ended.then(() => rmSync(home, { recursive: true }));
  const address = `postgres://bench:${password}@127.0.0.1:${port}/postgres`;
  const run = async (statement) => {
    const client = new pg.Client(address);
    await client.connect();
    return client.query(statement).finally(() => client.end());
  };
  await child.until(() => run('select').catch(() => false));
  return { store: ['--database', address], run };
}
