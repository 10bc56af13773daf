import type { Core } from '../../core.js';
import { accountProblem } from '../../model/access.js';
import { countPasswordCheck, originOf, type Caller } from '../../model/caller.js';
import type { AdminRole, AdminUser } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { expiredPassword } from '../../passwords/expiry.js';
import { policyOf } from '../../passwords/policy.js';
import { stepOf } from '../../passwords/totp.js';
import { recentAddressesOf } from '../../store/admin-sessions.js';
import { loadAdminTotp, saveAdminTotp } from '../../store/admin-totp.js';
import type { Transaction } from '../../store/transaction.js';

export interface AdminCredentials {
  name: string;
  password: string;
  /** From the authenticator app, for an administrator who has one. */
  code?: string | null;
  group?: string | null;
  role?: string | null;
}

export interface Verified {
  user: AdminUser;
  /** The administrator's roles that fit the credentials. */
  roles: AdminRole[];
  hash: string;
  /** The time step of the code. Undefined for an administrator without a second factor. */
  step?: number;
}

/** Which secret a code is held against, and the last step that was used with it. */
export type SecretOf = (user: AdminUser) => Promise<{ secret: string | null; lastStep: number }>;

const LONGEST_KEY = 512;

export const loginIncorrect = () => new GatehouseError('NOT_AUTHORIZED', 'Login incorrect');

export const notEnrolled = (reason: string) =>
  new GatehouseError('SECOND_FACTOR_NOT_ENROLLED', `${reason}; enrol one with beginAdminTotpEnrolment`);

/** Checks an administrator's password and code as one attempt, under the rate limits. */
export class CredentialCheck {
  constructor(private readonly core: Core) {}

  /** The code stays unused until `writeAs`. */
  async verify(caller: Caller, credentials: AdminCredentials, secretOf?: SecretOf): Promise<Verified> {
    const { store, loginLimiter, limits } = this.core;
    countPasswordCheck(caller, limits.passwordChecks);
    const nameKey = fold(credentials.name.slice(0, LONGEST_KEY));
    const attempt = async () => {
      const verified = await this.checkPassword(nameKey, credentials);
      if (!verified) return false;
      const totp = await (secretOf?.(verified.user) ?? loadAdminTotp(store, verified.user.id));
      return this.checkCode(verified, totp, credentials.code);
    };
    const usualAddresses = async () => (nameKey.includes('\0') ? [] : recentAddressesOf(store, nameKey));
    const verified = await loginLimiter.byAdministrator(caller, nameKey, attempt, usualAddresses);
    if (verified) return verified;
    // A name that is no administrator's is left out: people type passwords there.
    this.logRefusal(caller, await this.userNamed(nameKey));
    throw loginIncorrect();
  }

  async refuseExpiredPassword(caller: Caller, user: AdminUser): Promise<void> {
    const { store, clock } = this.core;
    if (!expiredPassword(user, await policyOf(store, user.ownerId), clock())) return;
    this.logRefusal(caller, user, 'EXPIRED_PASSWORD');
    throw new GatehouseError('EXPIRED_PASSWORD', 'The password has expired; choose a new one with resetAdminPassword');
  }

  logRefusal(caller: Caller, user: AdminUser | undefined, code?: string): void {
    this.core.log.warn({ admin: user?.name, code, ...originOf(caller) }, 'Administrator login refused');
  }

  /**
   * A write in the administrator's name, which uses up the code. The credentials were checked outside the write lock,
   * so they may have been replaced since, or the code used on another node.
   */
  writeAs<T>(caller: Caller, { user, step }: Verified, work: (tx: Transaction, user: AdminUser) => Promise<T>) {
    return this.core.store.write({ name: user.name, door: caller.door, address: caller.address }, async (tx) => {
      const current = await tx.first('adminUser', { id: user.id, sessionEpoch: user.sessionEpoch });
      if (!current) throw loginIncorrect();
      if (step !== undefined) {
        const totp = await loadAdminTotp(tx, user.id);
        if (step <= totp.lastStep) throw loginIncorrect();
        await saveAdminTotp(tx, { ...totp, lastStep: step });
      }
      return work(tx, current);
    });
  }

  private async userNamed(nameKey: string): Promise<AdminUser | undefined> {
    return nameKey.includes('\0') ? undefined : this.core.store.first('adminUser', { nameKey });
  }

  private async checkPassword(
    nameKey: string,
    { password, group, role }: AdminCredentials,
  ): Promise<Verified | undefined> {
    const { store, hasher, clock } = this.core;
    const user = await this.userNamed(nameKey);
    const [stored] = await store.passwords('adminUser', user ? [user.id] : []);
    if (!(await hasher.verify(stored?.hash, password)) || !user || !stored) return undefined;
    if (accountProblem(user, clock())) return undefined;
    if (group && fold(group) !== (await store.get('adminGroup', user.ownerId)).nameKey) return undefined;
    const roles = (await store.rolesOf(user.id)).filter((held) => !role || held.nameKey === fold(role));
    return role && roles.length === 0 ? undefined : { user, roles, hash: stored.hash };
  }

  /** A missing code throws, so that the password alone neither counts as a failure nor clears earlier ones. */
  private checkCode(verified: Verified, totp: Awaited<ReturnType<SecretOf>>, code?: string | null): Verified | false {
    const { secret, lastStep } = totp;
    if (secret === null) {
      if (code) throw notEnrolled('A code was given, but this administrator has no second factor');
      return verified;
    }
    if (!code) throw new GatehouseError('SECOND_FACTOR_REQUIRED', 'Give the code from the authenticator app too');
    const { loginLimiter, clock } = this.core;
    return loginLimiter.byAdministratorCode(verified.user, () => {
      const step = stepOf(secret, code, clock());
      return step !== undefined && step > lastStep && { ...verified, step };
    });
  }
}
