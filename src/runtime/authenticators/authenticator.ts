import type { X509Certificate } from 'node:crypto';
import type { AccountProblem } from '../../model/access.js';
import type { User } from '../../model/entities.js';
import type { ExpiredPassword } from '../../passwords/expiry.js';

export const BUILT_IN_TYPES: readonly string[] = ['USER_CHECK', 'BASIC', 'LDAP', 'NT', 'SECURID', 'TOTP', 'CERT'];

/** These count towards a lockout. */
export const FAILURES = ['INVALID_PASSWORD', 'NT_AUTH_FAILED', 'SECURID_AUTH_FAILED'] as const;

/** The login has neither passed nor failed: something more is needed. */
export const PAUSES = [
  'NEXT_CODE_REQUIRED',
  'NEW_PIN_REQUIRED',
  'NEW_PIN_ACCEPTED',
  'NEW_PIN_REJECTED',
  'TOTP_NOT_ENROLLED',
] as const;

export type VerdictCode =
  'VALID_USER' | (typeof FAILURES)[number] | (typeof PAUSES)[number] | AccountProblem | ExpiredPassword;

/** One try at logging in as a known user. */
export interface Attempt {
  user: User;
  /** A password or a code; undefined if none was sent. */
  credentials?: string;
  /** Further credentials of a custom type, under keys of its own. */
  custom?: Readonly<Record<string, string>>;
  ntDomain?: string;
  nextCode?: string;
  newPin?: string;
  /** The `state` of this type's last verdict on this user. It travels sealed, so it can be trusted. */
  state?: string;
  /** One whose key the user has proved to hold. */
  certificate?: X509Certificate;
}

export interface Verdict {
  code: VerdictCode;
  state?: string;
  /** An outside server's words to the user. */
  prompt?: string;
}

/** Checks one type of credential. Finding the user, lockout, the account's dates and the token are done around it. */
export interface Authenticator {
  readonly type: string;
  /** Another type that it passes as well, being the same check. */
  readonly sameAs?: string;
  /** Nothing can be guessed, so its attempts are not recorded. */
  readonly withoutSecret?: true;
  /** It adds to a session, and cannot begin one. */
  readonly secondFactor?: true;
  /** Throws TRANSPORT_ERROR if it cannot tell, which counts as no failure. */
  check(attempt: Attempt): Promise<Verdict>;
  /** Takes as long as a wrong guess, for users who are unknown or locked. Without it, such a time is slept. */
  dummyVerify?(credentials: string): Promise<unknown>;
}
