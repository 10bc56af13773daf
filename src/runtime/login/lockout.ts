import { setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '../../core.js';
import { SYSTEM } from '../../model/caller.js';
import type { Id, User } from '../../model/entities.js';
import { formatInstant, type Instant } from '../../model/instants.js';
import { policyOf } from '../../passwords/policy.js';
import {
  loadLoginRecords,
  saveLoginRecord,
  type Failures,
  type LoginRecord,
} from '../../store/runtime/login-records.js';
import type { Transaction } from '../../store/transaction.js';
import type { Activity, LoginOrigin } from '../activity.js';
import { FAILURES, PAUSES, type Attempt, type Authenticator, type Verdict } from '../authenticators/authenticator.js';

const FAILURES_REMEMBERED_MS = 24 * 3_600_000;
/** A RADIUS server may give these for a wrong code as well as for a right one. */
const CHALLENGES: readonly string[] = ['NEXT_CODE_REQUIRED', 'NEW_PIN_REQUIRED'];
/** What an honest login may meet: a next code, a new PIN, and a next code again. Further ones count as failures. */
const FREE_CHALLENGES = 3;
/** Challenges are tallied apart, under the type's name with this ending. No type's name has a space. */
const CHALLENGED = ' challenged';
const LOCKED: Verdict = { code: 'ADMIN_LOCKOUT' };

export const isFailure = (code: string) => (FAILURES as readonly string[]).includes(code);

/** Whether the credential was right, whatever else stands in the way. */
export const isProof = (code: string) =>
  code !== 'ADMIN_LOCKOUT' && !isFailure(code) && !(PAUSES as readonly string[]).includes(code);

export function lockoutEnd(record: LoginRecord | undefined, now: Instant): Instant | null {
  return record?.lockedUntil != null && record.lockedUntil > now ? record.lockedUntil : null;
}

/** Wrong codes still count, or whoever can read the user's mail could guess them without ever being locked out. */
export async function endLockoutByRecovery(tx: Transaction, userId: Id): Promise<void> {
  const [known] = await loadLoginRecords(tx, [userId]);
  if (!known) return;
  const failures = known.failures.filter(({ type }) => type === 'TOTP' || type.startsWith('SECURID'));
  await saveLoginRecord(tx, { ...known, failures, lockedUntil: null });
}

/**
 * Stands between a guess and its answer. A verdict is told only once it is recorded under the store's write lock, so
 * however attempts are spread over interfaces and nodes, no more wrong ones are answered than the policy allows.
 */
export class Lockout {
  /** By type: how long its last wrong guess took. */
  private readonly failureMs = new Map<string, number>();

  constructor(
    private readonly core: Core,
    private readonly activity: Activity,
  ) {}

  async attempt(from: LoginOrigin, authenticator: Authenticator, attempt: Attempt): Promise<Verdict> {
    const { user, credentials } = attempt;
    if (authenticator.withoutSecret) return (await this.isLocked(user)) ? LOCKED : authenticator.check(attempt);

    return this.core.loginLimiter.byUser(user.id, async () => {
      if (await this.isLocked(user)) {
        await this.dummyVerify(authenticator, credentials);
        return LOCKED;
      }
      const startedAt = performance.now();
      const verdict = await authenticator.check(attempt);
      if (isFailure(verdict.code)) this.failureMs.set(authenticator.type, performance.now() - startedAt);
      const actor = { ...SYSTEM, door: from.door, address: from.address };
      const told = await this.core.store.write(actor, (tx) => record(tx, user, authenticator.type, verdict));
      if (told.lockedUntil != null) this.activity.lockedOut(from, user, told.lockedUntil);
      return told.verdict;
    });
  }

  /** Costs what a wrong guess does, so that time does not tell which names exist. */
  async dummyVerify(authenticator: Authenticator, credentials = ''): Promise<void> {
    if (authenticator.withoutSecret) return;
    await (authenticator.dummyVerify?.(credentials) ?? sleep(this.failureMs.get(authenticator.type) ?? 0));
    // Taking an id is the smallest write that reaches the disk.
    await this.core.store.write(SYSTEM, (tx) => Promise.resolve(tx.newId()));
  }

  private async isLocked(user: User): Promise<boolean> {
    const [known] = await loadLoginRecords(this.core.store, [user.id]);
    return user.locked || lockoutEnd(known, this.core.clock()) !== null;
  }
}

interface Recorded {
  verdict: Verdict;
  /** Set if this attempt began a lockout. */
  lockedUntil?: Instant | null;
}

/** A success is written too: a store that could not have taken the failure must not let the right guess through. */
async function record(tx: Transaction, { id: userId }: User, type: string, verdict: Verdict): Promise<Recorded> {
  const { now } = tx;
  const user = await tx.first('user', { id: userId });
  const [known] = await loadLoginRecords(tx, [userId]);
  if (!user || user.locked || lockoutEnd(known, now) !== null) return { verdict: LOCKED };

  const { failuresBeforeLockout: limit, lockoutMinutes } = await policyOf(tx, user.ownerId);
  const lockoutMs = lockoutMinutes * 60_000;
  let failures = (known?.failures ?? []).filter(
    ({ lastAt }) => now - lastAt < Math.max(FAILURES_REMEMBERED_MS, lockoutMs),
  );
  // A success clears only its own type, or whoever has the password could guess codes without end.
  if (isProof(verdict.code)) failures = failures.filter((each) => ![type, type + CHALLENGED].includes(each.type));

  const before = totalOf(failures);
  if (limit > 0 && isFailure(verdict.code)) failures = withOneMore(failures, type, now);
  if (limit > 0 && CHALLENGES.includes(verdict.code)) failures = withOneMore(failures, type + CHALLENGED, now);
  const total = totalOf(failures);
  const locks = total > before && total >= limit;
  const lockedUntil = locks ? now + lockoutMs : null;
  await saveLoginRecord(tx, { userId, attemptedAt: now, failures: locks ? [] : failures, lockedUntil });
  if (lockedUntil !== null) {
    await tx.audit([{ action: 'LOCK_OUT', kind: 'user', object: user, after: { until: formatInstant(lockedUntil) } }]);
  }
  return { verdict, lockedUntil };
}

function withOneMore(failures: Failures[], type: string, now: Instant): Failures[] {
  const count = (failures.find((each) => each.type === type)?.count ?? 0) + 1;
  return [...failures.filter((each) => each.type !== type), { type, count, lastAt: now }];
}

function totalOf(failures: Failures[]): number {
  const counted = ({ type, count }: Failures) => Math.max(0, count - (type.endsWith(CHALLENGED) ? FREE_CHALLENGES : 0));
  return failures.reduce((sum, each) => sum + counted(each), 0);
}
