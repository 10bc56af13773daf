import { Secret, TOTP } from 'otpauth';
import type { Instant } from '../model/instants.js';

// RFC 6238, as authenticator apps have it: SHA-1, six digits, 30 seconds.
const STEP_MS = 30_000;

export interface TotpEnrolment {
  /** In base32, for typing. */
  secret: string;
  /** The `otpauth:` address, for a QR code. */
  uri: string;
}

export const newTotpSecret = (): string => new Secret({ size: 20 }).base32;

export function totpEnrolment(issuer: string, label: string, secret: string): TotpEnrolment {
  return { secret, uri: new TOTP({ issuer, label, secret }).toString() };
}

/** The time step of a right code: the present one, or its neighbour for a clock that drifts. */
export function stepOf(secret: string, typed: string, now: Instant): number | undefined {
  const token = typed.replaceAll(' ', '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const drift = new TOTP({ secret }).validate({ token, timestamp: now, window: 1 });
  return drift === null ? undefined : Math.floor(now / STEP_MS) + drift;
}
