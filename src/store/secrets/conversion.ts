import { sql } from 'kysely';
import type { Logger } from 'pino';
import { SYSTEM, type Actor } from '../../model/caller.js';
import { GatehouseError } from '../../model/errors.js';
import { storeEntry } from '../audit-records.js';
import type { AnyTables } from '../backup/format.js';
import type { Dialect } from '../dialects/dialect.js';
import { ROWS_PER_STATEMENT, type Journal } from '../journal.js';
import type { Row } from '../rows.js';
import { endEverySession } from '../session-reset.js';
import type { Store } from '../store.js';
import { convertRow, SECRET_COLUMNS, SECRET_TABLES, type SecretTable } from './columns.js';
import type { SecretsKey } from './key-file.js';
import { findEncryption, markErased, readEncryption, saveEncryption } from './state.js';

/** Throws unless the key file can be used and holds the store's key. It changes nothing, in a store of any format. */
export async function checkSecretsKey(dialect: Dialect): Promise<void> {
  const encryption = await findEncryption(dialect);
  if (encryption) dialect.keyFile.require(encryption.keyId);
  else dialect.keyFile.newest();
}

/** For a server's start: encrypts a store that is not encrypted yet, if there is a key file. */
export async function prepareSecrets(store: Store, log: Logger): Promise<void> {
  const key = (await readEncryption(store.db)) ? undefined : store.dialect.keyFile.newest();
  if (key) {
    const rows = await store.write(SYSTEM, async (tx) =>
      // Another node may have been quicker.
      (await readEncryption(tx.db)) ? undefined : convertSecrets(tx, key),
    );
    if (rows !== undefined) log.info({ key: key.id, rows }, 'Encrypted the secrets in the store');
  }
  await checkSecretsKey(store.dialect);
  for (const warning of await eraseOldSecrets(store.dialect)) log.warn(warning);
}

/**
 * Puts every secret under `key`, or decrypts them all without one, and returns the number of rows. No secret changes,
 * so the followers are not told and sessions go on.
 */
export async function convertSecrets(tx: Journal, key: SecretsKey | undefined): Promise<number> {
  const before = await readEncryption(tx.db);
  let rows = 0;
  for (const table of SECRET_TABLES) rows += await convertTable(tx, table, key);
  await saveEncryption(tx.db, key && { keyId: key.id, erased: false });
  const action = key ? (before ? 'ROTATE_SECRETS_KEY' : 'ENCRYPT_SECRETS') : 'DECRYPT_SECRETS';
  await tx.audit([storeEntry(action, { from: before?.keyId, to: key?.id, rows })]);
  return rows;
}

async function convertTable(tx: Journal, table: SecretTable, target: SecretsKey | undefined): Promise<number> {
  const { key, columns } = SECRET_COLUMNS[table];
  const db = tx.db.withTables<AnyTables>();
  const first = db
    .selectFrom(table as string)
    .select([key, ...columns])
    .orderBy(key)
    .limit(ROWS_PER_STATEMENT);
  let count = 0;
  for (let query = first; ;) {
    const page: Row[] = await query.execute();
    const last = page.at(-1);
    if (!last) return count;
    const rows = page.map((row) => convertRow(tx.dialect.keyFile, table, row, target));
    const valueOf = (column: string) => {
      const cases = rows.map((row) => sql`when ${row[key]} then ${row[column]}`);
      return sql`case ${sql.ref(key)} ${sql.join(cases, sql` `)} end`;
    };
    await db
      .updateTable(table as string)
      .set(Object.fromEntries(columns.map((column) => [column, valueOf(column)])))
      .where(tx.oneOf(key, rows.map((row) => row[key]) as (string | number)[]))
      .execute();
    count += rows.length;
    query = first.where(key, '>', last[key]);
  }
}

/** For a store whose key is lost. What is made from now on is encrypted with `key`, if there is one. */
export function discardSecrets(store: Store, actor: Actor, key: SecretsKey | undefined): Promise<void> {
  return store.write(actor, async (tx) => {
    const before = await readEncryption(tx.db);
    for (const table of SECRET_TABLES as string[]) await tx.db.withTables<AnyTables>().deleteFrom(table).execute();
    await saveEncryption(tx.db, key && { keyId: key.id, erased: false });
    await tx.audit([storeEntry('DISCARD_SECRETS', { from: before?.keyId, to: key?.id })]);
    await endEverySession(tx, 'The secrets were discarded');
  });
}

/**
 * Clears the database's files of the secrets as they were before the present key, unless that is done. Returns what
 * the operator must know. After a failure the next call tries again.
 */
export async function eraseOldSecrets(dialect: Dialect): Promise<string[]> {
  const encryption = await readEncryption(dialect.db);
  if (!encryption || encryption.erased) return [];
  try {
    const columns = SECRET_TABLES.map((table) => [table, SECRET_COLUMNS[table].columns] as const);
    const outOfReach = await dialect.eraseOldRows(new Map(columns));
    await dialect.db.transaction().execute((db) => markErased(db, encryption.keyId));
    return outOfReach.map((place) => `Earlier copies of the secrets may remain in ${place}`);
  } catch (error) {
    if (!(error instanceof GatehouseError)) throw error;
    const remedy = 'Run `gatehouse secrets encrypt` to erase them';
    return [`The database's files still hold earlier copies of the secrets. ${error.message}. ${remedy}`];
  }
}
