import { createCipheriv, createDecipheriv, randomFillSync, type KeyObject } from 'node:crypto';
import type { Id } from '../../model/entities.js';

// A sealed text is, in base64url: its purpose, the key's id, a nonce, the AES-256-GCM ciphertext and its tag.
const ALGORITHM = 'aes-256-gcm';
const KEY_ID_BYTES = 6;
const NONCE_START = 1 + KEY_ID_BYTES;
const HEADER_BYTES = NONCE_START + 12;
const TAG_BYTES = 16;
const LONGEST_SEALED = 8192;

/** What is sealed for one purpose never opens for another. A new format of either takes a new number. */
const PURPOSES = { token: 1, loginState: 2 } as const;
export type Purpose = keyof typeof PURPOSES;

export interface Key {
  id: Id;
  secret: KeyObject;
}

export function seal(key: Key, purpose: Purpose, text: string): string {
  const header = randomFillSync(Buffer.alloc(HEADER_BYTES), NONCE_START);
  header.writeUInt8(PURPOSES[purpose]);
  header.writeUIntBE(key.id, 1, KEY_ID_BYTES);
  const cipher = createCipheriv(ALGORITHM, key.secret, header.subarray(NONCE_START)).setAAD(header);
  return Buffer.concat([header, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]).toString(
    'base64url',
  );
}

/** Only for text that `seal` made. */
export function keyIdOf(sealed: string): Id {
  return Buffer.from(sealed, 'base64url').readUIntBE(1, KEY_ID_BYTES);
}

/** Gives undefined for anything that `seal` did not make with one of these keys, and never throws. */
export function unseal(keys: readonly Key[], purpose: Purpose, sealed: string): string | undefined {
  if (sealed.length > LONGEST_SEALED) return undefined;
  const bytes = Buffer.from(sealed, 'base64url');
  if (bytes.length < HEADER_BYTES + TAG_BYTES || bytes[0] !== PURPOSES[purpose]) return undefined;
  // The decoder skips stray characters and spare bits, which would give one token many spellings.
  if (bytes.toString('base64url') !== sealed) return undefined;
  const keyId = bytes.readUIntBE(1, KEY_ID_BYTES);
  const key = keys.find(({ id }) => id === keyId);
  if (!key) return undefined;

  const decipher = createDecipheriv(ALGORITHM, key.secret, bytes.subarray(NONCE_START, HEADER_BYTES));
  decipher.setAAD(bytes.subarray(0, HEADER_BYTES)).setAuthTag(bytes.subarray(-TAG_BYTES));
  const text = decipher.update(bytes.subarray(HEADER_BYTES, -TAG_BYTES));
  try {
    decipher.final();
  } catch {
    return undefined;
  }
  return text.toString();
}
