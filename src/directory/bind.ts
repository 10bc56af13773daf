import { ServerFailure } from '../system/failover.js';
import { describeResult, SUCCESS, type LdapConnection } from './connection.js';
import { PasswordExpiredControl, PasswordPolicyControl } from './password-policy.js';

/** All but INVALID_PASSWORD and ADMIN_LOCKOUT say that the password is right. */
export type PasswordVerdict =
  | 'VALID_USER'
  | 'INVALID_PASSWORD'
  | 'ADMIN_LOCKOUT'
  | 'INACTIVE_ACCOUNT'
  | 'EXPIRED_ACCOUNT'
  | 'EXPIRED_PASSWORD'
  | 'EXPIRED_PASSWORD_FORCED';

const [CONSTRAINT_VIOLATION, UNWILLING_TO_PERFORM] = [19, 53];
/** noSuchObject, invalidDNSyntax, inappropriateAuthentication and invalidCredentials. */
const REFUSALS = new Set([CONSTRAINT_VIOLATION, 32, 34, 48, 49]);

/** The control's passwordExpired, accountLocked and changeAfterReset. */
const POLICY_ERRORS: PasswordVerdict[] = ['EXPIRED_PASSWORD', 'ADMIN_LOCKOUT', 'EXPIRED_PASSWORD_FORCED'];

/** Active Directory adds a Windows error number to a refusal. All but 775 go only to the right password. */
const WINDOWS_REASONS: Record<string, PasswordVerdict> = {
  // Not at this hour, and not from this machine.
  '530': 'INACTIVE_ACCOUNT',
  '531': 'INACTIVE_ACCOUNT',
  '532': 'EXPIRED_PASSWORD',
  '533': 'ADMIN_LOCKOUT',
  '701': 'EXPIRED_ACCOUNT',
  '773': 'EXPIRED_PASSWORD_FORCED',
  '775': 'ADMIN_LOCKOUT',
};

/** 389 DS, FreeIPA and eDirectory refuse a shut account in words, whatever the password. */
const SHUT_ACCOUNT = /inactiv|disabled|locked|lockout|retry limit|too many failed|account.*expired/i;

/** Asks the server about a user's password. An answer that says nothing of the user is a ServerFailure. */
export async function bindAsUser(connection: LdapConnection, name: string, password: string): Promise<PasswordVerdict> {
  // An empty name or password makes an anonymous bind, which succeeds; some servers also read a NUL as the end.
  if (name === '' || password === '' || password.includes('\0')) return 'INVALID_PASSWORD';
  const [policy, expired] = [new PasswordPolicyControl(), new PasswordExpiredControl()];
  const result = await connection.bind(name, password, { sent: [policy], unasked: [expired] });
  const { status, errorMessage } = result;
  const byPolicy = POLICY_ERRORS[policy.error ?? -1];
  if (status === SUCCESS) return byPolicy ?? (expired.received ? 'EXPIRED_PASSWORD_FORCED' : 'VALID_USER');

  if (
    (status === CONSTRAINT_VIOLATION || status === UNWILLING_TO_PERFORM) &&
    (byPolicy === 'ADMIN_LOCKOUT' || SHUT_ACCOUNT.test(errorMessage))
  ) {
    return 'ADMIN_LOCKOUT';
  }
  if (!REFUSALS.has(status)) throw new ServerFailure(`a bind ended with ${describeResult(result)}`);
  const [, reason = ''] = /AcceptSecurityContext error, data (\d+),/.exec(errorMessage) ?? [];
  return byPolicy ?? WINDOWS_REASONS[reason] ?? (expired.received ? 'EXPIRED_PASSWORD' : 'INVALID_PASSWORD');
}
