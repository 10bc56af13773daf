import type { Account } from './entities.js';
import type { Instant } from './instants.js';

/** What an access check asks about: exactly one of the three. */
export interface ResourceRef {
  /** Without a method, the check is for a GET. */
  url?: { webServer: string; uri: string; method?: string | null } | null;
  function?: { application: string; name: string } | null;
  application?: string | null;
}

export type AccountProblem = 'ADMIN_LOCKOUT' | 'INACTIVE_ACCOUNT' | 'EXPIRED_ACCOUNT';

export type DecisionCode =
  | 'ACCESS_ALLOWED'
  | 'ACCESS_DENIED'
  | 'UNPROTECTED_RESOURCE'
  | 'UNKNOWN_RESOURCE'
  | 'INVALID_RESOURCE'
  | 'UNKNOWN_USER'
  | AccountProblem;

export function isAllowed(returnCode: string): boolean {
  return returnCode === 'ACCESS_ALLOWED' || returnCode === 'UNPROTECTED_RESOURCE';
}

export function accountProblem(
  account: Pick<Account, 'locked' | 'startDate' | 'endDate'>,
  now: Instant,
): AccountProblem | undefined {
  if (account.locked) return 'ADMIN_LOCKOUT';
  if (account.startDate !== null && now < account.startDate) return 'INACTIVE_ACCOUNT';
  if (account.endDate !== null && now >= account.endDate) return 'EXPIRED_ACCOUNT';
  return undefined;
}

/** Whether the password was forced to expire, or has reached a date that was set for it. */
export function isExpiredByAdministrator({ passwordExpiry, passwordExpiresAt }: Account, now: Instant): boolean {
  return passwordExpiry === 'FORCED' || (passwordExpiry === 'DATE' && now >= (passwordExpiresAt ?? Infinity));
}
