import { sql } from 'kysely';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { yieldToDecisions } from '../../system/yielding.js';
import { ROWS_PER_STATEMENT, type Journal } from '../journal.js';
import type { Queries } from '../queries.js';
import { chunks } from '../rows.js';
import { loadTokenKeys } from './token-keys.js';

/** Touched with the id of a batch, since sessions have no numbers of their own. */
export const TOKEN_SESSIONS = 'tokenSession';

/** What has become of a session since its token was sealed. */
export interface SessionNews {
  id: string;
  usedAt: Instant;
  expiresAt: Instant;
  revoked: boolean;
}

const tables = ({ db }: Queries) => db.withTables<{ tokenSessions: SessionNews & { batchId: Id } }>();
const selectNews = (queries: Queries) =>
  tables(queries).selectFrom('tokenSessions').select(['id', 'usedAt', 'expiresAt', 'revoked']);

export function loadLiveSessions(queries: Queries, now: Instant): Promise<SessionNews[]> {
  return selectNews(queries).where('expiresAt', '>', now).execute();
}

export function loadSessionBatches(queries: Queries, batchIds: readonly Id[]): Promise<SessionNews[]> {
  return selectNews(queries).where(queries.oneOf('batchId', batchIds)).execute();
}

/** Neither a revocation nor a later use is ever undone, whichever node writes last. */
export async function saveSessions(tx: Journal, sessions: readonly SessionNews[]): Promise<void> {
  const batchId = tx.newId();
  for (const chunk of chunks(sessions, ROWS_PER_STATEMENT)) {
    await tables(tx)
      .insertInto('tokenSessions')
      .values(chunk.map(({ id, usedAt, expiresAt, revoked }) => ({ id, batchId, usedAt, expiresAt, revoked })))
      .onConflict((conflict) =>
        conflict.column('id').doUpdateSet({
          batchId,
          revoked: sql`"tokenSessions"."revoked" or excluded."revoked"`,
          usedAt: sql`case when excluded."usedAt" > "tokenSessions"."usedAt"
            then excluded."usedAt" else "tokenSessions"."usedAt" end`,
        }),
      )
      .execute();
    await yieldToDecisions();
  }
  tx.touch(TOKEN_SESSIONS, [batchId]);
}

/** A revocation also stays for as long as a key from before it, so that no wrong clock can undo it. */
export async function deleteSessionsEndedBy(tx: Journal, instant: Instant): Promise<void> {
  const [oldestKey] = await loadTokenKeys(tx);
  await tables(tx)
    .deleteFrom('tokenSessions')
    .where('expiresAt', '<=', instant)
    .where((eb) => eb.or([eb('revoked', '=', false), eb('batchId', '<', oldestKey?.id ?? 0)]))
    .execute();
}
