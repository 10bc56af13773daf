import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { Kysely, sql, SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler, type LogConfig } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { Tables } from '../tables.js';
import type { Dialect } from './dialect.js';
import { SqliteDriver } from './sqlite-driver.js';

export const SQLITE_FILE = 'gatehouse.db';

export const storeExists = (dataDirectory: string): boolean => existsSync(join(dataDirectory, SQLITE_FILE));

export function openSqlite(dataDirectory: string, log?: LogConfig): Dialect {
  const file = join(dataDirectory, SQLITE_FILE);
  try {
    mkdirSync(dataDirectory, { recursive: true, mode: 0o700 });
    // SQLite gives its journal files the mode of the database.
    closeSync(openSync(file, 'ax', 0o600));
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code !== 'EEXIST' || syscall !== 'open') {
      throw new GatehouseError('TRANSPORT_ERROR', `The data directory ${dataDirectory} cannot be used (${code})`);
    }
  }
  const db = new Kysely<Tables>({
    log,
    dialect: {
      createDriver: () => new SqliteDriver(file),
      createAdapter: () => new SqliteAdapter(),
      createIntrospector: (introspected) => new SqliteIntrospector(introspected),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
  return {
    name: 'sqlite',
    db,
    // The driver converts values by these declared types.
    columnTypes: {
      integer: sql`integer`,
      float: sql`real`,
      boolean: sql`boolean`,
      text: sql`text`,
      json: sql`jsontext`,
    },
    clusteredSuffix: sql`without rowid`,
    pollMs: 50,
    oneOf: (column, values) =>
      values.length === 1
        ? sql`${column} = ${values[0]}`
        : sql`${column} in (select value from json_each(${JSON.stringify(values)}))`,
    // The driver has taken the lock already, and followers poll.
    lockForWriting: () => Promise.resolve(),
    announce: () => Promise.resolve(),
    listen: () => {},
    close: () => db.destroy(),
  };
}
