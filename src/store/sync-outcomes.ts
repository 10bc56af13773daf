import { SYSTEM } from '../model/caller.js';
import type { Instant } from '../model/instants.js';
import type { Queries } from './queries.js';
import type { Store } from './store.js';

/** How a directory's last synchronisation ended, and its last successful one. */
export interface SyncOutcome {
  directory: string;
  lastAttemptAt: Instant;
  error: string | null;
  lastSuccessAt: Instant | null;
  result: string | null;
  warningCount: number | null;
}

const tables = ({ db }: Queries) => db.withTables<{ syncOutcomes: SyncOutcome }>();

export const loadSyncOutcomes = (queries: Queries): Promise<SyncOutcome[]> =>
  tables(queries).selectFrom('syncOutcomes').selectAll().execute();

/** A failure leaves what is known of the last success. */
export async function saveSyncOutcome(
  store: Store,
  directory: string,
  ending: { error: string } | { result: string; warningCount: number },
): Promise<void> {
  await store.write(SYSTEM, (tx) => {
    const row = { lastAttemptAt: tx.now, error: null, ...ending, ...('result' in ending && { lastSuccessAt: tx.now }) };
    return tables(tx)
      .insertInto('syncOutcomes')
      .values({ directory, ...row })
      .onConflict((conflict) => conflict.column('directory').doUpdateSet(row))
      .execute();
  });
}
