import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql, type Kysely } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { Tables } from '../tables.js';
import { removeCopies } from './sqlite-copy.js';

const READERS_WAIT_MS = 15_000;
const RETRY_MS = 20;

/** Rebuilds the file, since a page that was freed or split long ago may hold any row, and empties the write-ahead log. */
export async function eraseOldSqliteRows(file: string, db: Kysely<Tables>): Promise<string[]> {
  await db.connection().execute(async (connection) => {
    // Else the whole store would be rebuilt in memory.
    await sql`pragma temp_store = file`.execute(connection);
    try {
      await sql`vacuum`.execute(connection);
    } finally {
      await sql`pragma temp_store = memory`.execute(connection);
    }
  });
  await emptyLog(db);
  await removeCopies(file);
  const own = ['', '-wal', '-shm'].map((ending) => basename(file) + ending);
  return (await readdir(dirname(file)))
    .filter((name) => name.startsWith(basename(file)) && !own.includes(name))
    .map((name) => `${join(dirname(file), name)}, which Gatehouse did not make`);
}

async function emptyLog(db: Kysely<Tables>): Promise<void> {
  const deadline = performance.now() + READERS_WAIT_MS;
  while ((await sql<{ busy: number }>`pragma wal_checkpoint(truncate)`.execute(db)).rows[0]?.busy !== 0) {
    if (performance.now() > deadline) {
      throw new GatehouseError('SERVER_TIMEOUT', 'Another process, such as a backup, is still reading the old pages');
    }
    await sleep(RETRY_MS);
  }
}
