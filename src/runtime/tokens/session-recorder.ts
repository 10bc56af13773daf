import { createHash } from 'node:crypto';
import type { Core } from '../../core.js';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { storableText } from '../../model/text.js';
import { saveSessionRows, trimUnusedSessions, type SessionRow } from '../../store/runtime/sso-sessions.js';
import { BatchWriter } from '../batch-writer.js';
import type { Session } from './session.js';

const LONGEST_USER_AGENT = 300;
// A client that keeps no cookies begins a session with each request. One that is left out is recorded when it is used.
const MOST_WAITING_LOGINS = 2000;
const MOST_UNUSED_PER_USER = 100;

/** The id by which callers know a session. Nothing that a token holds can be derived from it. */
export function publicSessionId({ id, userId }: Pick<Session, 'id' | 'userId'>): string {
  return `ssoSession-${createHash('sha256').update(`${userId} ${id}`).digest('hex').slice(0, 24)}`;
}

/** Describes sessions in the store, so that they can be listed: at the login, and at the first use on each node. */
export class SessionRecorder {
  readonly writer: BatchWriter;
  private waiting = new Map<string, SessionRow>();

  constructor(private readonly core: Core) {
    this.writer = new BatchWriter(core.log, 'Cannot record who is logged in', () => this.write());
  }

  begun(session: Session, keyId: Id): void {
    if (this.waiting.size < MOST_WAITING_LOGINS) this.note(session, keyId, session.touchedAt, false);
  }

  used(session: Session, keyId: Id, now: Instant): void {
    this.note(session, keyId, now, true);
  }

  private note(session: Session, keyId: Id, seenAt: Instant, used: boolean): void {
    const { id: sessionId, userId, epoch, createdAt, expiresAt, address, origin } = session;
    const userAgent = origin?.userAgent ? storableText(origin.userAgent, LONGEST_USER_AGENT) : null;
    const [id, types] = [publicSessionId(session), session.types.join(' ')];
    this.wait({ id, sessionId, userId, epoch, keyId, createdAt, seenAt, expiresAt, used, types, address, userAgent });
  }

  private wait(row: SessionRow): void {
    const known = this.waiting.get(row.id) ?? row;
    this.waiting.set(row.id, {
      ...row,
      seenAt: Math.max(row.seenAt, known.seenAt),
      used: row.used || known.used,
      types: row.types.length > known.types.length ? row.types : known.types,
      userAgent: row.userAgent ?? known.userAgent,
    });
  }

  private async write(): Promise<void> {
    if (this.waiting.size === 0) return;
    const rows = [...this.waiting.values()];
    this.waiting = new Map();
    try {
      await saveSessionRows(this.core.store, rows);
    } catch (error) {
      const now = this.core.clock();
      for (const row of rows) if (row.expiresAt > now) this.wait(row);
      throw error;
    }
    const userIds = new Set(rows.filter(({ used }) => !used).map(({ userId }) => userId));
    if (userIds.size > 0) await trimUnusedSessions(this.core.store, [...userIds], MOST_UNUSED_PER_USER);
  }
}
