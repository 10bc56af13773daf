import { sql } from 'kysely';
import type { Logger } from 'pino';
import { SYSTEM } from '../model/caller.js';
import type { Instant } from '../model/instants.js';
import { CLOCK_SKEW_MS } from '../system/node-clock.js';
import { ADMIN_SESSIONS } from './admin-sessions.js';
import { storeEntry } from './audit-records.js';
import type { Follower, Loss } from './feed.js';
import type { Journal, Touched } from './journal.js';
import type { Queries } from './queries.js';
import { TOKEN_KEYS } from './runtime/token-keys.js';
import type { Store } from './store.js';

/** Without these rows no token or one-time link is valid. A server makes itself a new key. */
export const SESSION_TABLES = ['adminSessions', 'tokenKeys', 'tokenSessions', 'ssoSessions', 'oneTimeLinks'];

/** A write to one of these may have ended sessions, or given out the id or epoch that a token names. */
const SESSION_TOPICS = ['user', 'adminUser', 'adminRole', ADMIN_SESSIONS, TOKEN_KEYS];

/** The columns that say when sessions were begun or used. */
const STAMPS = [
  ['adminSessions', 'lastUsedAt'],
  ['tokenKeys', 'createdAt'],
  ['tokenSessions', 'usedAt'],
  ['loginRecords', 'attemptedAt'],
] as const;

const tables = ({ db }: Queries) => db.withTables<Record<string, Record<string, Instant>>>();

/** Ends every session of users and administrators, on all nodes, once it cannot be told which of them have ended. */
export class SessionReset implements Follower {
  private reason: string | undefined;
  private demands = 0;
  private running: Promise<void> | undefined;

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {
    store.feed.follow(this);
  }

  /** Until the store has the reset, this node takes no token. */
  get isPending(): boolean {
    return this.reason !== undefined;
  }

  demand(reason: string): void {
    this.reason = reason;
    this.demands++;
    this.log.warn({ reason }, 'Ending every session');
    // The caller may be inside a write or the feed. The runtime's upkeep tries again, and reports a failure.
    setImmediate(() => void this.settle().catch(() => {}));
  }

  /** Resolves once no reset is pending, so that a session that begins now will last. */
  async settle(): Promise<void> {
    while (this.reason !== undefined) {
      await (this.running ??= this.write(this.reason).finally(() => (this.running = undefined)));
    }
  }

  /** For a server's start: the clock may have been set back while no node was there to notice. */
  async checkClock(): Promise<void> {
    const latest = this.store.clock() + CLOCK_SKEW_MS;
    for (const [table, column] of STAMPS) {
      const later = tables(this.store).selectFrom(table).select(column).where(column, '>', latest).limit(1);
      if (!(await later.executeTakeFirst())) continue;
      this.demand("The store has sessions from a time that this node's clock has not reached");
      return this.settle();
    }
  }

  load(_snapshot: Queries, _touched: Touched | 'everything', loss?: Loss): Promise<() => void> {
    const endsSessions = SESSION_TOPICS.some((topic) => loss?.mayHaveTouched(topic));
    return Promise.resolve(() => {
      if (endsSessions) this.demand('The database has lost writes that may have ended sessions');
    });
  }

  private async write(reason: string): Promise<void> {
    const { demands } = this;
    await this.store.write(SYSTEM, (tx) => endEverySession(tx, reason));
    if (demands === this.demands) this.reason = undefined;
  }
}

export async function endEverySession(tx: Journal, reason: string): Promise<void> {
  for (const table of SESSION_TABLES) await tables(tx).deleteFrom(table).execute();
  // A lockout that began under the wrong clock keeps its length.
  await tables(tx)
    .updateTable('loginRecords')
    .set({ attemptedAt: tx.now, lockedUntil: sql`"lockedUntil" - "attemptedAt" + ${tx.now}` })
    .where('attemptedAt', '>', tx.now)
    .execute();
  // A node that was stopped under the wrong clock would count as live, and keep its leases, until that time came.
  const latest = tx.now + CLOCK_SKEW_MS;
  await tables(tx).deleteFrom('nodes').where('lastSeenAt', '>', latest).execute();
  await tables(tx).deleteFrom('leases').where('expiresAt', '>', latest).execute();
  for (const topic of [ADMIN_SESSIONS, TOKEN_KEYS]) tx.touch(topic, [tx.newId()]);
  await tx.audit([storeEntry('END_SESSIONS', { reason })]);
}
