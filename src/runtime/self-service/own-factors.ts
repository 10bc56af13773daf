import type { Core } from '../../core.js';
import type { RequestOrigin } from '../../model/caller.js';
import type { User } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { TotpEnrolment } from '../../passwords/totp.js';
import type { Totp } from '../authenticators/totp.js';
import type { Session } from '../tokens/session.js';
import type { OpenToken, Tokens } from '../tokens/tokens.js';

/**
 * A user's own changes to their second factor. Each needs a fresh login, which has passed the present factor if there
 * is one. Replacing or removing a factor ends the user's sessions, so each change gives the session to go on with.
 */
export class OwnFactors {
  constructor(
    private readonly core: Core,
    private readonly parts: { totp: Totp; tokens: Tokens },
    private readonly freshLoginMinutes: number,
  ) {}

  isFresh({ createdAt }: Session): boolean {
    return this.core.clock() - createdAt < this.freshLoginMinutes * 60_000;
  }

  async beginTotp(session: Session): Promise<TotpEnrolment> {
    this.requireFresh(session);
    return this.parts.totp.beginEnrolment(session);
  }

  /** Undefined for a wrong code. */
  async confirmTotp(from: RequestOrigin, { session, user }: OpenToken, code: string): Promise<Session | undefined> {
    const { totp, tokens } = this.parts;
    this.requireFresh(session);
    const endsSessions = await totp.isEnrolled(user.id);
    const changed = await totp.confirmEnrolment(from, user.name, session, code, { endsSessions });
    if (!changed) return undefined;
    return endsSessions ? this.successor(from, session, changed, session.types) : tokens.stepUp(session, 'TOTP');
  }

  async removeTotp(from: RequestOrigin, { session, user }: OpenToken): Promise<Session> {
    this.requireFresh(session);
    const types = session.types.filter((type) => type !== 'TOTP');
    return this.successor(from, session, await this.parts.totp.remove(from, user.name, session), types);
  }

  /** It is no new login, so it is no fresher and lasts no longer. */
  private successor(from: RequestOrigin, session: Session, user: User, types: readonly string[]): Session {
    const { address, createdAt, expiresAt, customData } = session;
    return { ...this.parts.tokens.begin(user, types, address, from.userAgent), createdAt, expiresAt, customData };
  }

  private requireFresh(session: Session): void {
    if (this.isFresh(session)) return;
    throw new GatehouseError('NOT_AUTHORIZED', 'Changing a second factor needs a fresh login');
  }
}
