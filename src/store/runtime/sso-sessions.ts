import { sql } from 'kysely';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { inBackground, insertInBackground } from '../background.js';
import type { Condition } from '../collections/kinds.js';
import { Timeline } from '../collections/timeline.js';
import { ROWS_PER_STATEMENT } from '../journal.js';
import type { Queries } from '../queries.js';
import { chunks } from '../rows.js';

/** Describes a session to those who list it. No token depends on it. */
export interface SessionRow {
  /** The one that callers see. */
  id: string;
  /** The one that its tokens hold. */
  sessionId: string;
  userId: Id;
  epoch: number;
  /** The key that sealed one of its tokens. */
  keyId: Id;
  createdAt: Instant;
  /** When a node last described it. Later uses are in `tokenSessions`. */
  seenAt: Instant;
  expiresAt: Instant;
  /** Whether a token of it has come back since the login. */
  used: boolean;
  /** Separated by spaces. */
  types: string;
  address: string | null;
  userAgent: string | null;
}

export interface LiveSessionRow extends SessionRow {
  userName: string;
  lastActiveAt: Instant;
}

/** The time, and the settings by which sessions end. */
export interface Liveness {
  now: Instant;
  idleMs: number;
  lifetimeMs: number;
}

export interface SessionSearch {
  id?: string;
  userId?: Id;
  /** Of the user. */
  ownerId?: Id;
  address?: string;
  since?: Instant | null;
  until?: Instant | null;
}

const greater = (column: string, measure = '') =>
  `"${column}" = case when ${measure}(excluded."${column}") > ${measure}("ssoSessions"."${column}")
    then excluded."${column}" else "ssoSessions"."${column}" end`;

/** Nodes describe a session in any order. Its types only grow. */
const MERGE = `on conflict (id) do update set ${greater('seenAt')}, ${greater('keyId')}, ${greater('types', 'length')},
  used = "ssoSessions".used or excluded.used,
  "userAgent" = coalesce("ssoSessions"."userAgent", excluded."userAgent")`;

export async function saveSessionRows(store: Queries, rows: readonly SessionRow[]): Promise<void> {
  // In one order, so that two nodes cannot deadlock.
  const ordered = rows.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  for (const chunk of chunks(ordered, ROWS_PER_STATEMENT)) await insertInBackground(store, 'ssoSessions', chunk, MERGE);
}

/** Keeps only the `kept` newest of each user's sessions that were never used. */
export async function trimUnusedSessions(store: Queries, userIds: readonly Id[], kept: number): Promise<void> {
  const { db } = await inBackground(store);
  await sql`
    delete from "ssoSessions" where not used and id in (
      select id from (
        select id, row_number() over (partition by "userId" order by "createdAt" desc, id desc) as place
        from "ssoSessions" where ${store.oneOf('userId', userIds)} and not used
      ) ranked where place > ${kept})`.execute(db);
}

const WITH_USE = sql`"ssoSessions" o left join "tokenSessions" t on t.id = o."sessionId"`;
const LAST_ACTIVE = sql`case when t."usedAt" > o."seenAt" then t."usedAt" else o."seenAt" end`;

/** The ids of the sessions that had ended by age or disuse at `now`. */
export const endedSessionIds = ({ now, idleMs }: Liveness) =>
  sql`select o.id from ${WITH_USE} where o."expiresAt" <= ${now} or ${LAST_ACTIVE} <= ${now - idleMs}`;

/** The same rules stand as code in `Tokens.open` and `accountProblem`. */
function isLive({ now, idleMs, lifetimeMs }: Liveness): Condition {
  return sql`
    o."expiresAt" > ${now} and o."createdAt" > ${now - lifetimeMs}
    and ${LAST_ACTIVE} > ${now - idleMs} and not coalesce(t.revoked, false)
    and o."keyId" in (select id from "tokenKeys")
    and u."sessionEpoch" = o.epoch and not u.locked
    and (u."startDate" is null or u."startDate" <= ${now}) and (u."endDate" is null or u."endDate" > ${now})`;
}

export function liveSessions(queries: Queries, liveness: Liveness, search: SessionSearch): Timeline<LiveSessionRow> {
  const where = [isLive(liveness)];
  for (const field of ['id', 'userId', 'address'] as const) {
    if (search[field] !== undefined) where.push(sql`${sql.id('o', field)} = ${search[field]}`);
  }
  if (search.ownerId !== undefined) where.push(sql`u."ownerId" = ${search.ownerId}`);
  if (search.since != null) where.push(sql`o."createdAt" >= ${search.since}`);
  if (search.until != null) where.push(sql`o."createdAt" < ${search.until}`);
  return new Timeline(queries, {
    columns: sql`o.*, u.name as "userName", ${LAST_ACTIVE} as "lastActiveAt"`,
    from: sql`${WITH_USE} join users u on u.id = o."userId"`,
    where,
  });
}
