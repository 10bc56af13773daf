import type { Account, AdminGroup, PasswordExpiry, PasswordPolicy } from '../model/entities.js';
import { DAY_MS, type Instant } from '../model/instants.js';

export type ExpiredPassword = 'EXPIRED_PASSWORD_NEW_USER' | 'EXPIRED_PASSWORD_FORCED' | 'EXPIRED_PASSWORD';

/** For an account's first password, whether it comes with the account or later. */
export const firstExpiry = (owner: AdminGroup): PasswordExpiry => (owner.forceExpiry ? 'NEW_USER' : 'POLICY');

/** When the password expires or expired, or null if it never does. */
export function passwordEnd(account: Account, policy: PasswordPolicy): Instant | null {
  if (account.passwordExpiry !== 'POLICY') return account.passwordExpiresAt ?? account.passwordSetAt;
  if (account.passwordSetAt === null || policy.lifetimeDays === null) return null;
  return account.passwordSetAt + policy.lifetimeDays * DAY_MS;
}

export function expiredPassword(account: Account, policy: PasswordPolicy, now: Instant): ExpiredPassword | undefined {
  if (account.passwordExpiry === 'NEW_USER') return 'EXPIRED_PASSWORD_NEW_USER';
  if (account.passwordExpiry === 'FORCED') return 'EXPIRED_PASSWORD_FORCED';
  const end = passwordEnd(account, policy);
  return end !== null && now >= end ? 'EXPIRED_PASSWORD' : undefined;
}
