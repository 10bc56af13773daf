import type { LogConfig } from 'kysely';
import { KeyFile } from '../secrets/key-file.js';
import type { Dialect } from './dialect.js';
import { openPostgres } from './postgres.js';
import type { StoreLocation } from './settings.js';
import { openSqlite } from './sqlite.js';

/** `onStatement` is told of every statement but those of the feed and of housekeeping. */
export function openDialect(location: StoreLocation, onStatement?: (sql: string) => void): Dialect {
  const log: LogConfig | undefined = onStatement && (({ query }) => onStatement(query.sql));
  const { data, database } = location;
  const opened = database === undefined ? openSqlite(data, log) : openPostgres(database, location, log);
  return { ...opened, keyFile: new KeyFile(location.secretsKeyFile) };
}
