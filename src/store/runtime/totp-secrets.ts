import type { Id } from '../../model/entities.js';
import type { Journal } from '../journal.js';
import type { Queries } from '../queries.js';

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

export function loadTotpSecrets(queries: Queries, userIds: readonly Id[]): Promise<TotpSecrets[]> {
  return tables(queries).selectFrom('totpSecrets').selectAll().where(queries.oneOf('userId', userIds)).execute();
}

export async function saveTotpSecrets(tx: Journal, secrets: TotpSecrets): Promise<void> {
  await tables(tx)
    .insertInto('totpSecrets')
    .values(secrets)
    .onConflict((conflict) => conflict.column('userId').doUpdateSet(secrets))
    .execute();
}

export async function deleteTotpSecrets(tx: Journal, userId: Id): Promise<void> {
  await tables(tx).deleteFrom('totpSecrets').where('userId', '=', userId).execute();
}
