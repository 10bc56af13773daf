import { LRUCache } from 'lru-cache';
import type { Core } from '../../core.js';
import { accountProblem, isExpiredByAdministrator } from '../../model/access.js';
import { SYSTEM, type Administrator } from '../../model/caller.js';
import type { AdminUser } from '../../model/entities.js';
import { HOUR_MS, type Instant } from '../../model/instants.js';
import { secretHash } from '../../passwords/secrets.js';
import { ADMIN_SESSIONS, findAdminSession, noteAdminSessionUse } from '../../store/admin-sessions.js';
import type { Follower } from '../../store/feed.js';
import type { Touched } from '../../store/journal.js';
import type { Queries } from '../../store/queries.js';
import type { AdminSessionRow } from '../../store/tables.js';
import { CLOCK_SKEW_MS } from '../../system/node-clock.js';
import type { AdminSettings } from '../settings.js';

export const ADMIN_TOKEN_PREFIX = 'gha_';
const CONSOLE_LIFETIME_HOURS = 12;
const TOPICS = ['adminUser', 'adminRole', ADMIN_SESSIONS];

interface Session extends AdminSessionRow {
  admin: Administrator;
  /** The last use that the store knows of. */
  storedUseAt: Instant;
}

/** The session as the store has it, unless a new password, a lock or the loss of its role has ended it. */
export async function loadSession(queries: Queries, sessionHash: string): Promise<Session | undefined> {
  const row = await findAdminSession(queries, sessionHash);
  const user = row && (await queries.first('adminUser', { id: row.adminUserId }));
  if (!row || user?.sessionEpoch !== row.sessionEpoch) return undefined;
  const role = row.roleId === null ? null : (await queries.rolesOf(user.id)).find(({ id }) => id === row.roleId);
  if (role === undefined) return undefined;
  return { ...row, admin: { user, role, sessionHash }, storedUseAt: row.lastUsedAt };
}

/** Whether an administrator's sessions still count. */
export function mayWork(admin: AdminUser, now: Instant): boolean {
  return !accountProblem(admin, now) && !isExpiredByAdministrator(admin, now);
}

/** Knows administrators by their tokens, from memory for as long as the feed reports no change to them. */
export class AdminSessions implements Follower {
  private known = new LRUCache<string, Session>({ max: 1000 });
  readonly idleMs: number;

  constructor(
    private readonly core: Core,
    private readonly settings: AdminSettings,
  ) {
    this.idleMs = settings.idleMinutes * 60_000;
    core.store.feed.follow(this);
  }

  async identify(token: string): Promise<Administrator | undefined> {
    const hash = secretHash(token);
    const now = this.core.clock();
    const isIdle = ({ lastUsedAt }: Session) => now - lastUsedAt >= this.idleMs || lastUsedAt > now + CLOCK_SKEW_MS;
    // A change during the load replaces `this.known`, so what was read before it is kept nowhere.
    const { known } = this;
    let session = known.get(hash);
    // What looks idle here may have been used on another node.
    if (!session || isIdle(session)) {
      session = await loadSession(this.core.store, hash);
      if (!session || isIdle(session)) return undefined;
      known.set(hash, session);
    }
    if (this.core.sessionReset.isPending || !mayWork(session.admin.user, now)) return undefined;
    if (now >= this.endOf(session) || (this.settings.requireSecondFactor && !session.secondFactor)) return undefined;
    this.noteUse(session, now);
    return session.admin;
  }

  /** When a login ends however much it is used. Null if only idling ends it. */
  async expiryOf({ sessionHash }: Administrator): Promise<Instant | null> {
    const session = await findAdminSession(this.core.store, sessionHash);
    const end = session ? this.endOf(session) : this.core.clock();
    return Number.isFinite(end) ? end : null;
  }

  load(_snapshot: Queries, touched: Touched | 'everything'): Promise<() => void> {
    const changed = touched === 'everything' || TOPICS.some((topic) => touched.has(topic));
    return Promise.resolve(() => {
      if (changed) this.known = new LRUCache({ max: this.known.max });
    });
  }

  private endOf({ createdAt, console }: AdminSessionRow): number {
    const hours = Math.min(this.settings.lifetimeHours ?? Infinity, console ? CONSOLE_LIFETIME_HOURS : Infinity);
    return createdAt + Math.round(hours * HOUR_MS);
  }

  private noteUse(session: Session, now: Instant): void {
    session.lastUsedAt = now;
    if (now - session.storedUseAt < this.idleMs / 30) return;
    session.storedUseAt = now;
    this.core.store
      .write(SYSTEM, (tx) => noteAdminSessionUse(tx, session.admin.sessionHash, now))
      .catch((err: unknown) => this.core.log.warn({ err }, "Could not record the use of an administrator's login"));
  }
}
