// The forms of crypt(3), which are slow and in plain JavaScript. Call them only in a worker thread.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

const DIGITS = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const DEFAULT_ROUNDS = 5000;

/** The hash of `password` with the scheme, cost and salt of `hash`. */
export function crypt(password: string, hash: string): string {
  const bytes = Buffer.from(password);
  if (hash.startsWith('$2'))
    return (require('bcryptjs') as typeof import('bcryptjs')).hashSync(password, hash.slice(0, 29));
  if (/^\$[56]\$/.test(hash)) return shaCrypt(bytes, hash);
  if (hash.startsWith('$')) {
    return (require('apache-md5') as (key: string, salt: string) => string)(bytes.toString('latin1'), hash);
  }
  return (require('unix-crypt-td-js') as (key: number[], salt: string) => string)([...bytes], hash.slice(0, 2));
}

/**
 * Ulrich Drepper's "Unix crypt using SHA-256 and SHA-512". The package unixcrypt gives a wrong hash for a password of
 * 32 or 64 bytes, and refuses salts that other tools write.
 */
function shaCrypt(key: Buffer, hash: string): string {
  const [setting = '', id, rounds = DEFAULT_ROUNDS, saltText = ''] =
    /^\$(.)\$(?:rounds=(\d+)\$)?([^$]*)\$/.exec(hash) ?? [];
  const salt = Buffer.from(saltText);
  const digest = (parts: Buffer[]) =>
    parts.reduce((sum, part) => sum.update(part), createHash(id === '5' ? 'sha256' : 'sha512')).digest();
  const stretched = (part: Buffer, times: number) => Buffer.alloc(part.length, digest(Array<Buffer>(times).fill(part)));

  const alternate = digest([key, salt, key]);
  const byLength: Buffer[] = [];
  for (let bits = key.length; bits > 0; bits >>= 1) byLength.push(bits & 1 ? alternate : key);
  let sum = digest([key, salt, Buffer.alloc(key.length, alternate), ...byLength]);
  const [longKey, longSalt] = [stretched(key, key.length), stretched(salt, 16 + sum.readUInt8())];
  for (let round = 0; round < Number(rounds); round++) {
    const middle = [...(round % 3 ? [longSalt] : []), ...(round % 7 ? [longKey] : [])];
    sum = digest(round % 2 ? [longKey, ...middle, sum] : [sum, ...middle, longKey]);
  }
  return setting + encode(sum);
}

/** Takes a byte from each third of the digest, starting from another third each time, and writes low bits first. */
function encode(sum: Buffer): string {
  const third = Math.floor(sum.length / 3);
  const turn = sum.length === 32 ? 2 : 1;
  let text = '';
  const write = (value: number, digits: number) => {
    for (; digits > 0; digits--, value >>= 6) text += DIGITS.charAt(value & 63);
  };
  for (let index = 0; index < third; index++) {
    const byte = (place: number) => sum.readUInt8(index + third * ((index * turn + place) % 3));
    write((byte(0) << 16) | (byte(1) << 8) | byte(2), 4);
  }
  const rest = sum.length % 3;
  write(sum.readUIntLE(3 * third, rest), rest + 1);
  return text;
}
