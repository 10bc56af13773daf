import type { Dialect } from './dialects/dialect.js';
import { openDialect } from './dialects/open.js';
import type { StoreLocation } from './dialects/settings.js';
import { sqliteFileExists } from './dialects/sqlite.js';
import { readFormat } from './migrations/migrate.js';

/** Opens the database as it is, without migrating it. */
export async function withDialect<T>(location: StoreLocation, work: (dialect: Dialect) => Promise<T>): Promise<T> {
  const dialect = await openDialect(location);
  try {
    return await work(dialect);
  } finally {
    await dialect.close();
  }
}

/** Looks without making anything. */
export async function storeExists(location: StoreLocation): Promise<boolean> {
  if (location.database === undefined && !sqliteFileExists(location.data)) return false;
  return (await withDialect(location, (dialect) => readFormat(dialect))) > 0;
}
