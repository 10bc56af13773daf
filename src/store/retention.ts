import { sql } from 'kysely';
import type { EventKind } from '../model/events.js';
import type { Instant } from '../model/instants.js';
import { nextSlice } from '../system/yielding.js';
import { inBackground } from './background.js';
import type { Queries } from './queries.js';
import type { EventTables } from './runtime/events.js';
import { endedSessionIds, type Liveness } from './runtime/sso-sessions.js';

/** Few enough that neither SQLite's lock nor the event loop is held for long. */
const ROWS_AT_ONCE = 500;

/**
 * Deletes the feed's entries up to the last one before `before`, which stays: a follower looks for the last entry that
 * it saw. Returns how many went.
 */
export async function trimFeed({ dialect }: Queries, before: Instant, signal: AbortSignal): Promise<number> {
  const db = dialect.backgroundDb;
  const kept = await db
    .selectFrom('changes')
    .select('revision')
    .where('createdAt', '<', before)
    .orderBy('revision', 'desc')
    .limit(1)
    .executeTakeFirst();
  if (!kept) return 0;
  const old = db.selectFrom('changes').select('revision').where('revision', '<', kept.revision).orderBy('revision');
  return untilDone(
    db.deleteFrom('changes').where('revision', 'in', old.limit(ROWS_AT_ONCE)).returning('revision'),
    signal,
  );
}

/** Returns how many records went. */
export function trimAuditLog({ dialect }: Queries, before: Instant, signal: AbortSignal): Promise<number> {
  const db = dialect.backgroundDb;
  const old = db.selectFrom('auditRecords').select('id').where('createdAt', '<', before).orderBy('createdAt');
  return untilDone(db.deleteFrom('auditRecords').where('id', 'in', old.limit(ROWS_AT_ONCE)).returning('id'), signal);
}

/** Deletes the descriptions of sessions that have ended. Returns how many went. */
export async function trimSessions(store: Queries, liveness: Liveness, signal: AbortSignal): Promise<number> {
  const db = (await inBackground(store)).db.withTables<{ ssoSessions: { id: string } }>();
  const ended = sql<string>`(${endedSessionIds(liveness)} limit ${ROWS_AT_ONCE})`;
  return untilDone(db.deleteFrom('ssoSessions').where('id', 'in', ended).returning('id'), signal);
}

/** Returns how many events went. */
export async function trimOldEvents(store: Queries, before: Instant, signal: AbortSignal): Promise<number> {
  const db = (await inBackground(store)).db.withTables<EventTables>();
  await db.deleteFrom('droppedEvents').where('minute', '<', before).execute();
  const old = db.selectFrom('events').select('id').where('createdAt', '<', before).orderBy('createdAt');
  return untilDone(db.deleteFrom('events').where('id', 'in', old.limit(ROWS_AT_ONCE)).returning('id'), signal);
}

/** Keeps the `kept` newest events of a kind. Returns how many went. */
export async function trimEventsOfKind(
  store: Queries,
  kind: EventKind,
  kept: number,
  signal: AbortSignal,
): Promise<number> {
  const db = (await inBackground(store)).db.withTables<EventTables>();
  const newestFirst = db
    .selectFrom('events')
    .where('kind', '=', kind)
    .orderBy('createdAt', 'desc')
    .orderBy('id', 'desc');
  const cut = await newestFirst.select(['createdAt', 'id']).limit(1).offset(kept).executeTakeFirst();
  if (!cut) return 0;
  const old = newestFirst.select('id').where(sql<boolean>`("createdAt", id) <= (${cut.createdAt}, ${cut.id})`);
  return untilDone(db.deleteFrom('events').where('id', 'in', old.limit(ROWS_AT_ONCE)).returning('id'), signal);
}

interface Deletion {
  /** Gives a row for each that it deleted. */
  execute(): Promise<unknown[]>;
}

async function untilDone(deletion: Deletion, signal: AbortSignal): Promise<number> {
  let total = 0;
  while (!signal.aborted) {
    const deleted = (await deletion.execute()).length;
    total += deleted;
    if (deleted < ROWS_AT_ONCE) break;
    await nextSlice();
  }
  return total;
}
