import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { Journal } from '../journal.js';
import type { Queries } from '../queries.js';
import type { Json } from '../tables.js';

/** The failures of one authentication type since its last success. */
export interface Failures {
  type: string;
  count: number;
  lastAt: Instant;
}

export interface LoginRecord {
  userId: Id;
  attemptedAt: Instant;
  failures: Failures[];
  lockedUntil: Instant | null;
}

const tables = ({ db }: Queries) =>
  db.withTables<{ loginRecords: Omit<LoginRecord, 'failures'> & { failures: Json<Failures[]> } }>();

export function loadLoginRecords(queries: Queries, userIds: readonly Id[]): Promise<LoginRecord[]> {
  return tables(queries).selectFrom('loginRecords').selectAll().where(queries.oneOf('userId', userIds)).execute();
}

export async function saveLoginRecord(tx: Journal, record: LoginRecord): Promise<void> {
  const row = { ...record, failures: JSON.stringify(record.failures) };
  await tables(tx)
    .insertInto('loginRecords')
    .values(row)
    .onConflict((conflict) => conflict.column('userId').doUpdateSet(row))
    .execute();
}

export async function deleteLoginRecord(tx: Journal, userId: Id): Promise<void> {
  await tables(tx).deleteFrom('loginRecords').where('userId', '=', userId).execute();
}
