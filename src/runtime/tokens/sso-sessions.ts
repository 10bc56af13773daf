import { Budget } from '../../admin/reading/budget.js';
import { Collection } from '../../admin/reading/collection.js';
import type { AdminContexts } from '../../admin/contexts.js';
import type { Core } from '../../core.js';
import { checkAddress } from '../../model/addresses.js';
import type { Actor, Administrator, Caller } from '../../model/caller.js';
import type { Id, User } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { Ref } from '../../model/ids.js';
import type { Instant } from '../../model/instants.js';
import type { Position } from '../../store/collections/listing.js';
import { placed } from '../../store/collections/timeline.js';
import type { Queries } from '../../store/queries.js';
import { trimSessions } from '../../store/retention.js';
import { liveSessions, type LiveSessionRow, type Liveness } from '../../store/runtime/sso-sessions.js';
import type { SessionSearch } from '../../store/runtime/sso-sessions.js';
import { saveSessions } from '../../store/runtime/token-sessions.js';
import type { Transaction } from '../../store/transaction.js';
import type { EventOrigin } from '../events/recorder.js';
import { CLOCK_SLACK_MS } from './ledger.js';
import { publicSessionId } from './session-recorder.js';
import type { Session } from './session.js';
import type { Tokens } from './tokens.js';

const SESSION_ID = /^ssoSession-[\da-f]{24}$/;
const MOST_OWN_SESSIONS = 1000;
/** No administrative group has it. */
const NO_OWNER = 0;

/** A live session of a user. */
export interface SsoSession extends Position {
  /** The id that callers see. It is no credential. */
  publicId: string;
  userId: Id;
  userName: string;
  createdAt: Instant;
  lastActiveAt: Instant;
  expiresAt: Instant;
  address: string | null;
  userAgent: string | null;
  types: string[];
}

export interface SessionFilter {
  user?: Ref | null;
  address?: string | null;
  /** On the time of the login. */
  since?: Instant | null;
  until?: Instant | null;
}

/** Lists and ends the sessions of users, on every node. It needs no policy index. */
export class SsoSessions {
  constructor(
    private readonly core: Core,
    private readonly tokens: Tokens,
    private readonly adminContexts: AdminContexts,
  ) {}

  /** Newest first: the sessions of the users whose passwords the caller may set. */
  async list(caller: Caller, filter?: SessionFilter | null): Promise<Collection<SsoSession>> {
    const { admin, reader } = this.adminContexts.access(caller);
    const { user, address, since, until } = filter ?? {};
    const search = {
      ownerId: managedOwner(admin),
      userId: user ? (await reader.require('user', user)).id : undefined,
      address: address == null ? undefined : checkAddress(address),
      since,
      until,
    };
    return this.search(search, reader.budget);
  }

  async revoke(caller: Caller, id: string): Promise<void> {
    this.adminContexts.access(caller);
    await this.tokens.recorder.writer.flush();
    const ended = await this.adminContexts.write(caller, async ({ tx, reader, guard }) => {
      const row = await this.find(tx, id);
      const user = row && (await reader.byId('user', row.userId));
      if (!row || !user) throw noSuchSession(id);
      await guard.setPassword('user', user);
      await end(tx, row, user);
      return { row, user };
    });
    this.recordLogout(caller, ended, 'An administrator ended the session');
  }

  /** The sessions of the user who holds `current`, which is live. */
  async listOwn(current: Session): Promise<(SsoSession & { current: boolean })[]> {
    this.tokens.noteUse(current);
    const sessions = await (await this.search({ userId: current.userId })).byRange(0, MOST_OWN_SESSIONS - 1);
    const currentId = publicSessionId(current);
    return sessions.map((session) => ({ ...session, current: session.publicId === currentId }));
  }

  /** With no check of who asks. */
  async search(search: SessionSearch, budget = new Budget(this.core.limits)): Promise<Collection<SsoSession>> {
    await this.tokens.recorder.writer.flush();
    const timeline = liveSessions(this.core.store, this.liveness(), search);
    return new Collection<SsoSession>(
      {
        size: () => timeline.size(),
        window: async (window) => placed(await timeline.window(window), (row) => this.show(row)),
        byNameKeys: () => Promise.resolve([]),
      },
      budget,
    );
  }

  /** With no check of who asks. With `userId`, another user's session counts as missing. Gives the session's user. */
  async end(actor: Actor, id: string, userId?: Id): Promise<User> {
    await this.tokens.recorder.writer.flush();
    const ended = await this.core.store.write(actor, async (tx) => {
      const row = await this.find(tx, id, userId);
      if (!row) throw noSuchSession(id);
      const user = await tx.get('user', row.userId);
      await end(tx, row, user);
      return { row, user };
    });
    this.recordLogout(actor, ended, `${userId === undefined ? 'An administrator' : 'The user'} ended the session`);
    return ended.user;
  }

  deleteEnded(signal: AbortSignal): Promise<number> {
    const now = this.core.settledClock() - CLOCK_SLACK_MS;
    return trimSessions(this.core.store, { ...this.liveness(), now }, signal);
  }

  /** The address is the session's, since whoever ended it is in the audit log. */
  private recordLogout(from: EventOrigin, { row, user }: { row: LiveSessionRow; user: User }, reason: string): void {
    const { door, requestId } = from;
    this.tokens.events.record('LOGOUT', { door, requestId, address: row.address }, user, () => ({ reason }));
  }

  private async find(queries: Queries, id: string, userId?: Id): Promise<LiveSessionRow | undefined> {
    if (!SESSION_ID.test(id)) return undefined;
    const [found] = await liveSessions(queries, this.liveness(), { id, userId }).window({ offset: 0, count: 1 });
    return found;
  }

  private liveness(): Liveness {
    const { idleMs, lifetimeMs } = this.tokens;
    return { now: this.core.clock(), idleMs, lifetimeMs };
  }

  private show(row: LiveSessionRow): Omit<SsoSession, keyof Position> {
    const { id, sessionId, userId, userName, createdAt, address, userAgent, types } = row;
    return {
      publicId: id,
      userId,
      userName,
      createdAt,
      address,
      userAgent,
      lastActiveAt: Math.max(row.lastActiveAt, this.tokens.ledger.lastUseOf(sessionId)),
      expiresAt: this.tokens.endOf(row),
      types: types === '' ? [] : types.split(' '),
    };
  }
}

/** The one owner of the users for whom `Guard.setPassword` passes, or undefined if it passes for all. */
function managedOwner({ user, role }: Administrator): Id | undefined {
  if (user.superuser || user.superHelpDesk) return undefined;
  return role?.permissions.includes('SET_PASSWORD') ? user.ownerId : NO_OWNER;
}

async function end(tx: Transaction, row: LiveSessionRow, user: User): Promise<void> {
  const { id: session, sessionId, lastActiveAt, expiresAt, address } = row;
  await saveSessions(tx, [{ id: sessionId, usedAt: lastActiveAt, expiresAt, revoked: true }]);
  await tx.audit([{ action: 'REVOKE_SESSION', kind: 'user', object: user, before: { session, address } }]);
}

const noSuchSession = (id: string) => new GatehouseError('OBJ_NOT_FOUND', `There is no live session ${quote(id)}`);
