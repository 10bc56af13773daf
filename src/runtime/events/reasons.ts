import { formatInstant, type Instant } from '../../model/instants.js';

/** In words, the return codes that say it all. None tells anything of a resource. */
export const REASONS: Partial<Record<string, string>> = {
  UNKNOWN_USER: 'There is no such user',
  INVALID_TOKEN: 'The token is invalid or expired',
  ADMIN_LOCKOUT: 'The account is locked',
  INACTIVE_ACCOUNT: 'The account has not started yet',
  EXPIRED_ACCOUNT: 'The account has ended',
  INVALID_PASSWORD: 'The password or code is wrong',
  NT_AUTH_FAILED: 'The Windows domain refused the password',
  SECURID_AUTH_FAILED: 'The RADIUS server refused the passcode',
  EXPIRED_PASSWORD: 'The password has expired',
  EXPIRED_PASSWORD_FORCED: 'An administrator has demanded a new password',
  EXPIRED_PASSWORD_NEW_USER: 'The first password has to be changed',
};

/** A lockout has the same return code as an administrator's lock. */
export function failedLoginReason(returnCode: string, user: { locked: boolean } | undefined): string | undefined {
  const isLockedOut = returnCode === 'ADMIN_LOCKOUT' && user?.locked === false;
  return isLockedOut ? 'The account is locked out after failed logins' : REASONS[returnCode];
}

export const lockoutReason = (lockedUntil: Instant) =>
  `Too many logins failed, so the account is locked out until ${formatInstant(lockedUntil)}`;
