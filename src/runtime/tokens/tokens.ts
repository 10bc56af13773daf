import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { Core } from '../../core.js';
import { actorOf, originOf, type Actor, type Caller, type RequestOrigin } from '../../model/caller.js';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { UserEntry } from '../../policy/entries.js';
import { CLOCK_SKEW_MS } from '../../system/node-clock.js';
import type { EventRecorder } from '../events/recorder.js';
import type { TokenSettings } from '../settings.js';
import { keyIdOf } from './cipher.js';
import { Keyring } from './keyring.js';
import { SessionLedger } from './ledger.js';
import { SessionRecorder } from './session-recorder.js';
import { readSession, writeSession, type Session } from './session.js';

const CACHED_TOKENS = 50_000;
const CACHED_CHARACTERS = 16 * 1024 * 1024;

export interface OpenToken {
  session: Session;
  user: UserEntry;
}

/** SSO tokens, with no check of who asks. Opening, sealing and noting a use all work in memory. */
export class Tokens {
  readonly keyring: Keyring;
  readonly ledger: SessionLedger;
  readonly recorder: SessionRecorder;
  readonly idleMs: number;
  readonly lifetimeMs: number;
  /** Spares only the decryption: whether a session is live is asked anew each time. */
  private readonly decrypted = new LRUCache<string, Session>({
    max: CACHED_TOKENS,
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_session, token) => token.length,
  });

  constructor(
    private readonly core: Core,
    readonly settings: TokenSettings,
    readonly events: EventRecorder,
  ) {
    this.idleMs = Math.ceil(settings.idleMinutes * 60_000);
    this.lifetimeMs = Math.ceil(settings.lifetimeHours * 3_600_000);
    this.keyring = new Keyring(core, settings, () => this.decrypted.clear());
    this.ledger = new SessionLedger(core, this.idleMs);
    this.recorder = new SessionRecorder(core);
  }

  /** A new session. Nothing is stored: it exists once it is sealed. */
  begin(
    user: Pick<UserEntry, 'id' | 'sessionEpoch'>,
    types: readonly string[],
    address: string | null,
    userAgent?: string,
  ): Session {
    const now = this.core.clock();
    return {
      id: randomBytes(16).toString('base64url'),
      userId: user.id,
      epoch: user.sessionEpoch,
      createdAt: now,
      touchedAt: now,
      expiresAt: now + this.lifetimeMs,
      address: address !== null && isIP(address) ? address : null,
      types,
      customData: '',
      origin: { userAgent },
    };
  }

  /** The same session with one more type passed. Its earlier tokens do not gain the type. */
  stepUp(session: Session, type: string): Session {
    return this.touch({ ...session, types: [...new Set(session.types).add(type)] });
  }

  /** The same session, used now. */
  touch(session: Session): Session {
    const now = this.core.clock();
    this.noteUse(session, now);
    return { ...session, touchedAt: now };
  }

  /** Keeps every token of the session from idling out, on every node. */
  noteUse(session: Session, now: Instant = this.core.clock()): void {
    const isNews = this.ledger.noteUse(session, now);
    if (isNews && session.keyId !== undefined) this.recorder.used(session, session.keyId, now);
  }

  /** Throws BAD_ARGS if the custom data is too long or contains a control character. */
  seal(session: Session): string {
    const token = this.keyring.seal('token', writeSession(session));
    if (session.origin) this.recorder.begun(session, keyIdOf(token));
    return token;
  }

  /**
   * The session and its user, unless the token is invalid or expired. This is no use of the session, and leaves the
   * account's dates to the decision. `address` is that of whoever presented the token, normalised, where known.
   */
  open(
    token: string,
    address?: string | null,
    now: Instant = this.core.clock(),
    index = this.core.policy.index,
  ): OpenToken | undefined {
    const session = this.decrypt(token);
    if (!session || now >= this.endOf(session) || !this.ledger.isLive(session, now)) return undefined;
    // Made under a clock that was ahead, it would outlast its idle time by as much.
    if (this.core.sessionReset.isPending || session.touchedAt > now + CLOCK_SKEW_MS) return undefined;
    if (this.settings.bindToAddress && address != null && address !== session.address) return undefined;
    const user = index.userById(session.userId);
    return user?.sessionEpoch === session.epoch && !user.locked ? { session, user } : undefined;
  }

  /** When a session ends by age. A shorter lifetime in the settings reaches the sessions that exist. */
  endOf({ createdAt, expiresAt }: Pick<Session, 'createdAt' | 'expiresAt'>): Instant {
    return Math.min(expiresAt, createdAt + this.lifetimeMs);
  }

  /** Ends the token's session on every node, even if it looks idle on this one. False if there was none to end. */
  async revoke(from: RequestOrigin, token: string): Promise<boolean> {
    const session = this.decrypt(token);
    if (!session || this.core.clock() >= session.expiresAt || this.ledger.isRevokedEverywhere(session)) return false;
    const { policy, log } = this.core;
    const user = policy.isCurrent ? policy.index.userById(session.userId) : undefined;
    // First, since this node refuses the session even if the write fails.
    log.info({ user: user?.name, ...originOf(from) }, 'User logged out');
    if (user?.sessionEpoch === session.epoch) this.events.record('LOGOUT', from, user, () => ({}));
    await this.ledger.revoke(session);
    return true;
  }

  /** Comes before a token that was made without the user's credentials is handed out. */
  async auditMinting(caller: Caller, user: Pick<UserEntry, 'id' | 'name'>, { types }: Session): Promise<void> {
    const actor = actorOf(caller);
    await this.core.store.write(actor, (tx) =>
      tx.audit([{ action: 'MINT_TOKEN', kind: 'user', object: user, after: { types } }]),
    );
    const line = { user: user.name, types, by: actor.name, ...originOf(caller) };
    this.core.log.info(line, "Token made without the user's credentials");
  }

  async revokeAllOf(actor: Actor, userId: Id): Promise<void> {
    const ended = await this.core.store.write(actor, async (tx) => {
      const user = await tx.first('user', { id: userId });
      return user && tx.update('user', user, { sessionEpoch: user.sessionEpoch + 1 }, 'REVOKE_TOKENS');
    });
    const from = { door: actor.door, address: null };
    if (ended) this.events.record('LOGOUT', from, ended, () => ({ reason: "All of the user's sessions were ended" }));
  }

  private decrypt(token: string): Session | undefined {
    let session = this.decrypted.get(token);
    if (session) return session;
    const text = this.keyring.unseal('token', token);
    if (text === undefined) return undefined;
    session = readSession(text, keyIdOf(token));
    // A copy, since a slice of a header would keep the whole header alive.
    this.decrypted.set(Buffer.from(token, 'latin1').toString('latin1'), session);
    return session;
  }
}
