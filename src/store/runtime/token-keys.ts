import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { Journal } from '../journal.js';
import type { Queries } from '../queries.js';
import { decryptRows, encryptRow } from '../secrets/columns.js';

export const TOKEN_KEYS = 'tokenKey';

export interface TokenKeyRow {
  id: Id;
  createdAt: Instant;
  /** It opens tokens at once, but seals none before every node has had time to learn of it. */
  sealsFrom: Instant;
  /** In base64. */
  secret: string;
}

const tables = ({ db }: Queries) => db.withTables<{ tokenKeys: TokenKeyRow }>();

/** Oldest first. */
export async function loadTokenKeys(queries: Queries): Promise<TokenKeyRow[]> {
  const rows = await tables(queries).selectFrom('tokenKeys').selectAll().orderBy('id').execute();
  return decryptRows(queries, 'tokenKeys', rows);
}

export async function addTokenKey(tx: Journal, secret: string, sealsFrom: Instant): Promise<void> {
  const id = tx.newId();
  const row = await encryptRow(tx, 'tokenKeys', { id, createdAt: tx.now, sealsFrom, secret });
  await tables(tx).insertInto('tokenKeys').values(row).execute();
  tx.touch(TOKEN_KEYS, [id]);
}

export async function deleteTokenKeys(tx: Journal, keys: readonly { id: Id }[]): Promise<void> {
  const ids = keys.map(({ id }) => id);
  await tables(tx).deleteFrom('tokenKeys').where(tx.oneOf('id', ids)).execute();
  tx.touch(TOKEN_KEYS, ids);
}
