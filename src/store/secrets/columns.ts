import type { Queries } from '../queries.js';
import type { Row } from '../rows.js';
import { decrypt, encrypt, keyIdOf } from './cipher.js';
import type { KeyFile, SecretsKey } from './key-file.js';
import { readEncryption } from './state.js';

export interface SecretColumns {
  /** The primary key. With the table's name it is part of each ciphertext, so neither may change. */
  key: string;
  columns: string[];
}

/**
 * The text columns that `secretsKeyFile` encrypts. Conversion, rotation and restore work from this table, and a row
 * goes through `encryptRow` and `decryptRows` on its way in and out. Where the key is lost, the rows are deleted.
 */
export const SECRET_COLUMNS = {
  tokenKeys: { key: 'id', columns: ['secret'] },
  totpSecrets: { key: 'userId', columns: ['secret', 'pendingSecret'] },
  adminTotpSecrets: { key: 'adminUserId', columns: ['secret', 'pendingSecret'] },
} satisfies Record<string, SecretColumns>;

export type SecretTable = keyof typeof SECRET_COLUMNS;

export const SECRET_TABLES = Object.keys(SECRET_COLUMNS) as SecretTable[];

export const holdsSecrets = (table: string): table is SecretTable => Object.hasOwn(SECRET_COLUMNS, table);

/** The row with its secrets under `key`, or unencrypted without one, whatever they were under before. */
export function convertRow<R extends object>(file: KeyFile, table: SecretTable, row: R, key?: SecretsKey): R {
  const converted = { ...row } as Row;
  const place = `${table} ${String(converted[SECRET_COLUMNS[table].key])}`;
  for (const column of SECRET_COLUMNS[table].columns) {
    const stored = converted[column];
    if (typeof stored !== 'string') continue;
    const keyId = keyIdOf(stored);
    if (keyId === key?.id) continue;
    const text = keyId === undefined ? stored : decrypt(file.require(keyId), place, stored);
    converted[column] = key ? encrypt(key, place, text) : text;
  }
  return converted as R;
}

/** Inside a write. The store names the key, so a node that lacks it fails rather than write a secret unencrypted. */
export async function encryptRow<R extends object>(tx: Queries, table: SecretTable, row: R): Promise<R> {
  const { keyFile } = tx.dialect;
  const encryption = await readEncryption(tx.db);
  return convertRow(keyFile, table, row, encryption && keyFile.require(encryption.keyId));
}

export function decryptRows<R extends object>({ dialect }: Queries, table: SecretTable, rows: R[]): R[] {
  return rows.map((row) => convertRow(dialect.keyFile, table, row));
}
