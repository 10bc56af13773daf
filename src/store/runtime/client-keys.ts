import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { Journal } from '../journal.js';
import type { Queries } from '../queries.js';

export interface ClientKey {
  clientId: Id;
  keyHash: string;
  /** Set once a newer key has replaced it. */
  expiresAt: Instant | null;
}

const tables = ({ db }: Queries) => db.withTables<{ clientKeys: ClientKey }>();

export function loadClientKeys(queries: Queries): Promise<ClientKey[]> {
  return tables(queries).selectFrom('clientKeys').selectAll().execute();
}

/** The key that it replaces works until `oldKeyEnd`, and any older one no longer. */
export async function replaceClientKey(tx: Journal, clientId: Id, keyHash: string, oldKeyEnd?: Instant): Promise<void> {
  const db = tables(tx);
  const ofClient = db.deleteFrom('clientKeys').where('clientId', '=', clientId);
  if (oldKeyEnd === undefined) await ofClient.execute();
  else {
    await ofClient.where('expiresAt', 'is not', null).execute();
    await db.updateTable('clientKeys').set({ expiresAt: oldKeyEnd }).where('clientId', '=', clientId).execute();
  }
  await db.insertInto('clientKeys').values({ clientId, keyHash, expiresAt: null }).execute();
  tx.touch('runtimeClient', [clientId]);
}
