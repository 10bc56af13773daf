import type { Core } from '../../core.js';
import { SYSTEM } from '../../model/caller.js';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { Follower, Loss } from '../../store/feed.js';
import type { Touched } from '../../store/journal.js';
import type { Queries } from '../../store/queries.js';
import {
  deleteSessionsEndedBy,
  loadLiveSessions,
  loadSessionBatches,
  saveSessions,
  TOKEN_SESSIONS,
  type SessionNews,
} from '../../store/runtime/token-sessions.js';
import type { Session } from './session.js';

/** A session's use is written at most this many times in one idle period. */
export const WRITES_PER_IDLE_PERIOD = 10;
/** A revocation outlives its session by this much, for nodes whose clocks run late. */
export const CLOCK_SLACK_MS = 10 * 60_000;
const NEVER = -Infinity;
const UNRECORDED = { recordedUserId: 0, recordedTypes: 0 };

interface Entry extends SessionNews {
  /** The last use that the other nodes know of. */
  sharedUseAt: Instant;
  /** The user and the number of types with which this node last had the session recorded. */
  recordedUserId: Id;
  recordedTypes: number;
}

/** What tokens cannot say of themselves: whether their session was revoked, and when it was last used anywhere. */
export class SessionLedger implements Follower {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly core: Core,
    private readonly idleMs: number,
  ) {
    core.store.feed.follow(this);
  }

  get size(): number {
    return this.entries.size;
  }

  isLive(session: Session, now: Instant): boolean {
    const entry = this.entries.get(session.id);
    if (entry?.revoked) return false;
    return now - Math.max(session.touchedAt, entry?.usedAt ?? 0) < this.idleMs;
  }

  isRevokedEverywhere(session: Session): boolean {
    const entry = this.entries.get(session.id);
    return entry?.revoked === true && entry.sharedUseAt !== NEVER;
  }

  /** 0 if this node knows of none. */
  lastUseOf(sessionId: string): Instant {
    return this.entries.get(sessionId)?.usedAt ?? 0;
  }

  /** True if the session is to be recorded, since this node has not yet seen it with this user and these types. */
  noteUse({ id, userId, types, keyId, createdAt, expiresAt }: Session, now: Instant): boolean {
    let entry = this.entries.get(id);
    if (!entry) {
      entry = { id, usedAt: now, expiresAt, revoked: false, sharedUseAt: createdAt, ...UNRECORDED };
      this.entries.set(id, entry);
    } else if (now > entry.usedAt) entry.usedAt = now;
    if (keyId === undefined || (entry.recordedUserId === userId && entry.recordedTypes >= types.length)) return false;
    entry.recordedUserId = userId;
    entry.recordedTypes = types.length;
    return true;
  }

  async revoke({ id, touchedAt, expiresAt }: Session): Promise<void> {
    const news = { id, usedAt: touchedAt, expiresAt, revoked: true };
    // Should the write fail, this node at least refuses the session, and `share` tries again.
    this.entries.set(id, { ...news, sharedUseAt: NEVER, ...UNRECORDED });
    await this.core.store.write(SYSTEM, (tx) => saveSessions(tx, [news]));
  }

  /** Tells the other nodes of recent uses in one write, and forgets the sessions that are over. */
  async share({ everything = false } = {}): Promise<void> {
    const now = this.core.clock();
    const dueBefore = everything ? Infinity : now - this.idleMs / WRITES_PER_IDLE_PERIOD;
    const due: SessionNews[] = [];
    for (const entry of this.entries.values()) {
      const end = entry.revoked ? entry.expiresAt + CLOCK_SLACK_MS : entry.usedAt + this.idleMs;
      if (now >= end) this.entries.delete(entry.id);
      else if (entry.usedAt > entry.sharedUseAt && entry.sharedUseAt <= dueBefore) due.push(entry);
    }
    if (due.length > 0) await this.core.store.write(SYSTEM, (tx) => saveSessions(tx, due));
  }

  deleteExpired(): Promise<void> {
    return this.core.store.write(SYSTEM, (tx) => deleteSessionsEndedBy(tx, tx.now - CLOCK_SLACK_MS));
  }

  async load(snapshot: Queries, touched: Touched | 'everything', loss?: Loss): Promise<() => void> {
    let stored: SessionNews[] = [];
    if (touched === 'everything') stored = await loadLiveSessions(snapshot, this.core.clock() - CLOCK_SLACK_MS);
    else if (touched.has(TOKEN_SESSIONS)) {
      stored = await loadSessionBatches(snapshot, [...(touched.get(TOKEN_SESSIONS) ?? [])]);
    }
    return () => {
      // `share` writes again the revocations that the store no longer has.
      if (loss) for (const entry of this.entries.values()) if (entry.revoked) entry.sharedUseAt = NEVER;
      // After a restore or a failover the store may lack the sessions that were recorded.
      if (touched === 'everything') for (const entry of this.entries.values()) Object.assign(entry, UNRECORDED);
      stored.forEach((news) => this.learn(news));
    };
  }

  private learn({ id, usedAt, expiresAt, revoked }: SessionNews): void {
    const known = this.entries.get(id);
    if (known?.revoked && !revoked) return;
    const latest = revoked ? usedAt : Math.max(usedAt, known?.usedAt ?? 0);
    const { recordedUserId, recordedTypes } = known ?? UNRECORDED;
    const entry = { id, usedAt: latest, expiresAt, revoked, sharedUseAt: usedAt, recordedUserId, recordedTypes };
    this.entries.set(id, entry);
  }
}
