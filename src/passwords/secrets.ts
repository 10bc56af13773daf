import { hash, randomBytes } from 'node:crypto';

/** A random credential. The prefix tells its kind to us and to secret scanners. */
export function newSecret(prefix: string): string {
  return prefix + randomBytes(32).toString('base64url');
}

/** The form in which such a credential is stored. It is too random to need a slow hash. */
export function secretHash(secret: string): string {
  return hash('sha256', secret, 'base64url');
}
