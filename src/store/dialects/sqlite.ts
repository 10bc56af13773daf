import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import {
  Kysely,
  sql,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type Driver,
  type LogConfig,
} from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { Tables } from '../tables.js';
import { damagedStore, type Database } from './dialect.js';
import { sweepAbandonedCopies, withSqliteCopy } from './sqlite-copy.js';
import { SqliteDriver } from './sqlite-driver.js';
import { eraseOldSqliteRows } from './sqlite-erase.js';
import { SqliteThreads } from './sqlite-threads.js';

export const SQLITE_FILE = 'gatehouse.db';
const READING_THREADS = 2;

export const sqliteFileExists = (dataDirectory: string): boolean => existsSync(join(dataDirectory, SQLITE_FILE));

export function openSqlite(dataDirectory: string, log?: LogConfig): Database {
  const file = join(dataDirectory, SQLITE_FILE);
  try {
    mkdirSync(dataDirectory, { recursive: true, mode: 0o700 });
    createFile(file);
    makePrivate(dataDirectory);
  } catch (error) {
    if (error instanceof GatehouseError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    throw new GatehouseError('TRANSPORT_ERROR', `The data directory ${dataDirectory} cannot be used (${code})`);
  }
  const db = connect(new SqliteDriver(file, () => threads.checkpoint()), log);
  const backgroundDb = connect(new SqliteDriver(file));
  const threads = new SqliteThreads(file, backgroundDb, READING_THREADS);
  const threadsDb = connect(threads, log);
  const writingThread = new SqliteThreads(file, backgroundDb, 1);
  const writingThreadDb = connect(writingThread);
  const stopSweeping = sweepAbandonedCopies(file);
  return {
    name: 'sqlite',
    db,
    backgroundDb,
    // The driver converts values by these declared types.
    columnTypes: {
      integer: sql`integer`,
      float: sql`real`,
      boolean: sql`boolean`,
      text: sql`text`,
      json: sql`jsontext`,
    },
    clusteredSuffix: sql`without rowid`,
    listColumns: sql`
      select t.name as "table", c.name as "column" from sqlite_schema t, pragma_table_info(t.name) c
      where t.type = 'table' and t.name not like 'sqlite%'`,
    pollMs: 50,
    rowsPerDelete: 250,
    oneOf: (column, values) =>
      values.length === 1
        ? sql`${column} = ${values[0]}`
        : sql`${column} in (select value from json_each(${JSON.stringify(values)}))`,
    idsIn: (column) => sql`select value as id from json_each(${column})`,
    // Followers poll.
    announce: () => Promise.resolve(),
    listen: () => {},
    dbForLongReads: async () => ((await threads.isStoreLarge()) ? threadsDb : db),
    dbForBackgroundWrites: async () => ((await threads.isStoreLarge()) ? writingThreadDb : backgroundDb),
    withCopy: (_tables, work) =>
      withSqliteCopy(
        file,
        { copyTo: (copy) => threads.copyTo(copy), connect: (copy) => connect(new SqliteDriver(copy)) },
        work,
      ),
    checkPages: async () => {
      const { rows } = await sql<{ quick_check: string }>`pragma quick_check(1)`.execute(backgroundDb);
      const finding = rows[0]?.quick_check;
      if (finding !== 'ok') throw damagedStore('a page of its file is corrupt', new Error(finding));
    },
    eraseOldRows: () => eraseOldSqliteRows(file, backgroundDb),
    close: async () => {
      stopSweeping();
      await Promise.all([threads.destroy(), writingThread.destroy()]);
      await Promise.all([db.destroy(), backgroundDb.destroy()]);
    },
  };
}

/**
 * A new file appears with its first page, so an empty one has lost its contents. Never opens a file that exists:
 * closing it would give up the locks that SQLite holds on it for this process.
 */
function createFile(file: string): void {
  // In this order, since another process may be making both.
  const hasLog = existsSync(`${file}-wal`);
  const size = statSync(file, { throwIfNoEntry: false })?.size;
  // SQLite would delete the log, which may be all that is left.
  if (size === 0)
    throw damagedStore(`its file ${file} is empty, and must be deleted before a new store can take its place`);
  if (size !== undefined) return;
  if (hasLog) throw damagedStore(`its file ${file} is gone, but its write-ahead log is there`);

  const draft = `${file}.${randomUUID()}`;
  try {
    // SQLite gives its journal files the mode of the database.
    writeFileSync(draft, emptyDatabase(), { mode: 0o600, flush: true });
    publish(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

function emptyDatabase(): Buffer {
  const sqlite = new Sqlite(':memory:');
  const bytes = sqlite.exec('vacuum').serialize();
  sqlite.close();
  return bytes;
}

/** Fails with EEXIST rather than replace a file. */
function publish(draft: string, file: string): void {
  try {
    linkSync(draft, file);
  } catch {
    // Some file systems have no hard links.
    copyFileSync(draft, file, constants.COPYFILE_EXCL);
  }
}

/** A directory that holds other things too, such as a home directory, keeps its mode. */
function makePrivate(directory: string): void {
  const names = readdirSync(directory);
  const paths = names.filter((name) => name.startsWith(SQLITE_FILE)).map((name) => join(directory, name));
  for (const path of paths.length === names.length ? [directory, ...paths] : paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && stats.uid === process.getuid?.() && stats.mode & 0o077) chmodSync(path, stats.mode & 0o700);
  }
}

function connect(driver: Driver, log?: LogConfig): Kysely<Tables> {
  return new Kysely<Tables>({
    log,
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new SqliteAdapter(),
      createIntrospector: (introspected) => new SqliteIntrospector(introspected),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
}
