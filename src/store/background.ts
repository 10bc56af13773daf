import { insertAtOnce } from './bulk.js';
import { Queries } from './queries.js';

/** Every node writes these by itself, without the write lock and outside the change feed. */
type BackgroundTable = 'ssoSessions' | 'events' | 'droppedEvents';

/** For single statements on those tables. */
export async function inBackground({ dialect }: Queries): Promise<Queries> {
  return new Queries(await dialect.dbForBackgroundWrites(), dialect);
}

/** `onConflict` ends the statement. */
export async function insertInBackground(
  store: Queries,
  table: BackgroundTable,
  rows: readonly object[],
  onConflict: string,
): Promise<void> {
  await insertAtOnce(await inBackground(store), table, rows, onConflict);
}
