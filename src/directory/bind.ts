import { ServerFailure } from '../system/failover.js';
import { describeResult, SUCCESS, type Connection } from './connection.js';

export type PasswordVerdict =
  | 'VALID_USER'
  | 'INVALID_PASSWORD'
  | 'ADMIN_LOCKOUT'
  | 'EXPIRED_ACCOUNT'
  | 'EXPIRED_PASSWORD'
  | 'EXPIRED_PASSWORD_FORCED';

/** constraintViolation, noSuchObject, invalidDNSyntax, inappropriateAuthentication and invalidCredentials. */
const REFUSALS = new Set([19, 32, 34, 48, 49]);

/** Active Directory adds a Windows error number to a refusal. It gives these ones only to the right password. */
const WINDOWS_REASONS: Record<string, PasswordVerdict> = {
  '532': 'EXPIRED_PASSWORD',
  '533': 'ADMIN_LOCKOUT',
  '701': 'EXPIRED_ACCOUNT',
  '773': 'EXPIRED_PASSWORD_FORCED',
};

/** Asks the server about a user's password. An answer that says nothing of the password is a ServerFailure. */
export async function bindAsUser(connection: Connection, name: string, password: string): Promise<PasswordVerdict> {
  // An empty name or password makes an anonymous bind, which succeeds; some servers also read a NUL as the end.
  if (name === '' || password === '' || password.includes('\0')) return 'INVALID_PASSWORD';
  const result = await connection.bind(name, password);
  if (result.status === SUCCESS) return 'VALID_USER';
  if (!REFUSALS.has(result.status)) throw new ServerFailure(`a bind ended with ${describeResult(result)}`);
  const [, reason = ''] = /AcceptSecurityContext error, data (\d+),/.exec(result.errorMessage) ?? [];
  return WINDOWS_REASONS[reason] ?? 'INVALID_PASSWORD';
}
