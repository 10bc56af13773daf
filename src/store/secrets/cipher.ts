import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { damagedStore } from '../dialects/dialect.js';
import type { SecretsKey } from './key-file.js';

// An encrypted value is `$aes-256-gcm$KEY_ID$` and then, in base64url, a nonce, the ciphertext and its tag.
const ALGORITHM = 'aes-256-gcm';
const PREFIX = `$${ALGORITHM}$`;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Undefined for a value that is not encrypted. */
export function keyIdOf(stored: string): string | undefined {
  return stored.startsWith(PREFIX) ? stored.split('$')[2] : undefined;
}

/** The value decrypts only for the same `place`, so it cannot be copied to another row. */
export function encrypt(key: SecretsKey, place: string, text: string): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(ALGORITHM, key.secret, nonce).setAAD(Buffer.from(place));
  const bytes = Buffer.concat([nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
  return `${PREFIX}${key.id}$${bytes.toString('base64url')}`;
}

export function decrypt(key: SecretsKey, place: string, stored: string): string {
  const bytes = Buffer.from(stored.slice(stored.lastIndexOf('$') + 1), 'base64url');
  try {
    const nonce = bytes.subarray(0, NONCE_BYTES);
    const decipher = createDecipheriv(ALGORITHM, key.secret, nonce, { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
  } catch (cause) {
    throw damagedStore(`the encrypted secret of ${place} has been altered`, cause);
  }
}
