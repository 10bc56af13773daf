import type { LogConfig } from 'kysely';
import { KeyFile } from '../secrets/key-file.js';
import type { Dialect } from './dialect.js';
import type { StoreLocation } from './settings.js';
import { openSqlite } from './sqlite.js';

/** `onStatement` is told of every statement but those of the feed and of housekeeping. */
export async function openDialect(location: StoreLocation, onStatement?: (sql: string) => void): Promise<Dialect> {
  const log: LogConfig | undefined = onStatement && (({ query }) => onStatement(query.sql));
  const { data, database } = location;
  // A command on SQLite starts sooner without PostgreSQL's driver.
  const opened =
    database === undefined
      ? openSqlite(data, log)
      : (await import('./postgres.js')).openPostgres(database, location, log);
  const direct = {
    dbForLongReads: () => Promise.resolve(opened.db),
    dbForBackgroundWrites: () => Promise.resolve(opened.backgroundDb),
  };
  return { ...opened, ...(location.withoutThreads && direct), keyFile: new KeyFile(location.secretsKeyFile) };
}
