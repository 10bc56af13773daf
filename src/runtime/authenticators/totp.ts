import type { Core } from '../../core.js';
import { accountProblem } from '../../model/access.js';
import { originOf, SYSTEM, type RequestOrigin } from '../../model/caller.js';
import type { Id, User } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import { newTotpSecret, stepOf, totpEnrolment, type TotpEnrolment } from '../../passwords/totp.js';
import type { Queries } from '../../store/queries.js';
import { deleteLinksOf } from '../../store/runtime/one-time-links.js';
import {
  deleteTotpSecrets,
  enrolledInTotp,
  loadTotpSecrets,
  saveTotpSecrets,
  type TotpSecrets,
} from '../../store/runtime/totp-secrets.js';
import type { Transaction } from '../../store/transaction.js';
import type { Session } from '../tokens/session.js';
import type { Attempt, Authenticator, Verdict } from './authenticator.js';

export type { TotpEnrolment };

/** A new secret for which the user has given a right code. */
type Confirmed = Pick<TotpSecrets, 'secret' | 'lastStep'>;

/** Codes from an authenticator app (RFC 6238: SHA-1, six digits, 30 seconds), and enrolment in them. */
export class Totp implements Authenticator {
  readonly type = 'TOTP';
  readonly secondFactor = true;

  constructor(
    private readonly core: Core,
    private readonly issuer: string,
  ) {}

  /** Under the write lock, so that no code works twice, on whichever nodes it arrives. */
  check({ user, credentials = '' }: Attempt): Promise<Verdict> {
    return this.core.store.write(SYSTEM, async (tx): Promise<Verdict> => {
      const secrets = await secretsOf(tx, user.id);
      if (secrets.secret === null) return { code: 'TOTP_NOT_ENROLLED' };
      const step = stepOf(secrets.secret, credentials, tx.now);
      if (step === undefined || step <= secrets.lastStep) return { code: 'INVALID_PASSWORD' };
      await saveTotpSecrets(tx, { ...secrets, lastStep: step });
      return { code: 'VALID_USER' };
    });
  }

  async isEnrolled(userId: Id): Promise<boolean> {
    return (await enrolledInTotp(this.core.store, [userId])).has(userId);
  }

  /** Asked again in the same session, it gives the same secret. A present one works until the new one is confirmed. */
  beginEnrolment(session: Session): Promise<TotpEnrolment> {
    return this.core.store.write(SYSTEM, async (tx) =>
      this.pendingEnrolment(tx, await changing(tx, session), session.id),
    );
  }

  /** The user, if the code fits the new secret, which then is theirs. The session has thereby passed TOTP. */
  confirmEnrolment(
    from: RequestOrigin,
    name: string,
    session: Session,
    code: string,
    options = { endsSessions: false },
  ): Promise<User | undefined> {
    const { door, address } = from;
    return this.core.store.write({ name, door, address }, async (tx) => {
      const user = await changing(tx, session);
      if ((await secretsOf(tx, user.id)).pendingSessionId !== session.id) {
        throw new GatehouseError('OPERATION_NOT_APPLICABLE', 'This session has begun no enrolment');
      }
      const confirmed = await this.checkPending(tx, user, session.id, code);
      if (confirmed) return this.enrol(tx, user, confirmed, options);
      this.core.log.info({ user: user.name, ...originOf(from) }, 'TOTP enrolment not confirmed');
      return undefined;
    });
  }

  /** A user's own removal. */
  remove({ door, address }: RequestOrigin, name: string, session: Session): Promise<User> {
    return this.core.store.write({ name, door, address }, async (tx) => removeTotp(tx, await changing(tx, session)));
  }

  /** With no check of who asks. Only the session or link that `holder` names gets this secret, or can confirm it. */
  async pendingEnrolment(tx: Transaction, user: User, holder: string): Promise<TotpEnrolment> {
    const secrets = await secretsOf(tx, user.id);
    const secret = (secrets.pendingSessionId === holder ? secrets.pendingSecret : null) ?? newTotpSecret();
    await saveTotpSecrets(tx, { ...secrets, pendingSecret: secret, pendingSessionId: holder });
    return totpEnrolment(this.issuer, user.name, secret);
  }

  async checkPending(tx: Transaction, user: User, holder: string, code: string): Promise<Confirmed | undefined> {
    const { pendingSecret: secret, pendingSessionId } = await secretsOf(tx, user.id);
    const lastStep = secret !== null && pendingSessionId === holder ? stepOf(secret, code, tx.now) : undefined;
    return lastStep === undefined ? undefined : { secret, lastStep };
  }

  async enrol(tx: Transaction, user: User, confirmed: Confirmed, { endsSessions = false }): Promise<User> {
    await saveTotpSecrets(tx, { userId: user.id, ...confirmed, pendingSecret: null, pendingSessionId: null });
    await deleteLinksOf(tx, user.id, 'SECOND_FACTOR');
    if (endsSessions) return tx.update('user', user, { sessionEpoch: user.sessionEpoch + 1 }, 'ENROL_TOTP');
    await tx.audit([{ action: 'ENROL_TOTP', kind: 'user', object: user }]);
    return user;
  }
}

/** It ends the user's sessions too, since a lost device may hold one. */
export async function removeTotp(tx: Transaction, user: User): Promise<User> {
  await deleteTotpSecrets(tx, user.id);
  return tx.update('user', user, { sessionEpoch: user.sessionEpoch + 1 }, 'REMOVE_TOTP');
}

async function secretsOf(queries: Queries, userId: Id): Promise<TotpSecrets> {
  const [stored] = await loadTotpSecrets(queries, [userId]);
  return stored ?? { userId, secret: null, lastStep: 0, pendingSecret: null, pendingSessionId: null };
}

/** The session's user, if that session may change their second factor. */
async function changing(tx: Transaction, session: Session): Promise<User> {
  const user = await tx.first('user', { id: session.userId, sessionEpoch: session.epoch });
  if (!user) throw new GatehouseError('NOT_AUTHORIZED', 'The session has ended');
  const problem = accountProblem(user, tx.now);
  if (problem) throw new GatehouseError('NOT_AUTHORIZED', `The account is not active (${problem})`);
  const secrets = await secretsOf(tx, user.id);
  // Else a stolen password would be enough to replace the second factor.
  if (secrets.secret !== null && !session.types.includes('TOTP')) {
    throw new GatehouseError('NOT_AUTHORIZED', 'The user is enrolled already; pass TOTP before enrolling again');
  }
  return user;
}
