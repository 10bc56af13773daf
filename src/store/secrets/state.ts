import type { Kysely } from 'kysely';
import type { Dialect } from '../dialects/dialect.js';
import { readFormat } from '../migrations/migrate.js';
import type { Tables } from '../tables.js';

/** The one row of a store whose secrets are encrypted. */
export interface Encryption {
  keyId: string;
  /** Whether the database's files have been cleared of the secrets as they were before this key. */
  erased: boolean;
}

const FIRST_FORMAT_WITH_ENCRYPTION = 2;

const tables = (db: Kysely<Tables>) => db.withTables<{ encryption: Encryption }>();

export function readEncryption(db: Kysely<Tables>): Promise<Encryption | undefined> {
  return tables(db).selectFrom('encryption').selectAll().executeTakeFirst();
}

export const supportsEncryption = (format: number): boolean => format >= FIRST_FORMAT_WITH_ENCRYPTION;

/** For a store of any format, or none. */
export async function findEncryption(dialect: Dialect, db = dialect.db): Promise<Encryption | undefined> {
  return supportsEncryption(await readFormat(dialect, db)) ? readEncryption(db) : undefined;
}

export async function saveEncryption(db: Kysely<Tables>, encryption: Encryption | undefined): Promise<void> {
  await tables(db).deleteFrom('encryption').execute();
  if (encryption) await tables(db).insertInto('encryption').values(encryption).execute();
}

/** Changes nothing if the key has been rotated meanwhile. */
export async function markErased(db: Kysely<Tables>, keyId: string): Promise<void> {
  await tables(db).updateTable('encryption').set({ erased: true }).where('keyId', '=', keyId).execute();
}
