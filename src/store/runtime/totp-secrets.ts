import type { Id } from '../../model/entities.js';
import type { Journal } from '../journal.js';
import type { Queries } from '../queries.js';
import { decryptRows, encryptRow } from '../secrets/columns.js';

/** Secrets are in base32. */
export interface TotpSecrets {
  userId: Id;
  /** Null until a first enrolment is confirmed. */
  secret: string | null;
  /** The time step of the last code that was accepted. */
  lastStep: number;
  /** An enrolment under way, which only the session that began it can confirm. */
  pendingSecret: string | null;
  pendingSessionId: string | null;
}

const tables = ({ db }: Queries) => db.withTables<{ totpSecrets: TotpSecrets }>();

const rowsOf = (queries: Queries, userIds: readonly Id[]) =>
  tables(queries).selectFrom('totpSecrets').where(queries.oneOf('userId', userIds));

export async function loadTotpSecrets(queries: Queries, userIds: readonly Id[]): Promise<TotpSecrets[]> {
  return decryptRows(queries, 'totpSecrets', await rowsOf(queries, userIds).selectAll().execute());
}

/** Those of the users who have confirmed an enrolment. It needs no key. */
export async function enrolledInTotp(queries: Queries, userIds: readonly Id[]): Promise<Set<Id>> {
  const rows = await rowsOf(queries, userIds).select('userId').where('secret', 'is not', null).execute();
  return new Set(rows.map(({ userId }) => userId));
}

export async function saveTotpSecrets(tx: Journal, secrets: TotpSecrets): Promise<void> {
  const row = await encryptRow(tx, 'totpSecrets', secrets);
  await tables(tx)
    .insertInto('totpSecrets')
    .values(row)
    .onConflict((conflict) => conflict.column('userId').doUpdateSet(row))
    .execute();
}

export async function deleteTotpSecrets(tx: Journal, userId: Id): Promise<void> {
  await tables(tx).deleteFrom('totpSecrets').where('userId', '=', userId).execute();
}
