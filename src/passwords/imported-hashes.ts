import { createHash, pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import * as argon2 from '@node-rs/argon2';
import { WorkerPool } from '../system/worker-pool.js';

/** A way to check passwords against a hash, or the reason why none will ever match it. */
export type ParsedHash = { matches: (password: string) => Promise<boolean> } | { problem: string };

/** Above these, one login would hold up every other for many seconds. Each is well over its products' defaults. */
const MOST = {
  bcryptCost: 16,
  shaCryptRounds: 1_000_000,
  pbkdf2Rounds: 5_000_000,
  argon2Kilobytes: 1024 * 1024,
  argon2KilobytePasses: 4 * 1024 * 1024,
};

const DIGEST_BYTES: Record<string, number> = { md5: 16, sha1: 20, sha224: 28, sha256: 32, sha384: 48, sha512: 64 };
const SHORTEST_KEY_BYTES = 16;
const BASE64 = '[a-z\\d+/.]+={0,2}';

// The hasher's queue limits how many run at once.
const cryptThreads = new WorkerPool<typeof import('./crypt.js')>('src/passwords/crypt.js', Infinity);

const DAMAGED = { problem: 'it is damaged' };
const tooCostly = (scheme: string) => ({ problem: `its ${scheme} cost is too high` });

/** The labels that LDAP servers, Dovecot, Spring and Django put before a hash that names its scheme itself. */
const LABEL = /^(\{(B?CRYPT|CRYPT-\w+|\w+-CRYPT|ARGON2\w*|GOST_YESCRYPT)\}|(argon2|bcrypt\$)(?=\$))/i;

const UNSUPPORTED: [RegExp, string][] = [
  [/^\$g?y\$/, 'yescrypt'],
  [/^\$(7|scrypt)\$/, 'scrypt'],
  [/^\$[PH]\$/, 'phpass'],
];

// OpenLDAP and passlib write a dot for the plus.
const fromBase64 = (text: string) => Buffer.from(text.replaceAll('.', '+'), 'base64');
const same = (a: Buffer, b: Buffer) => a.length === b.length && timingSafeEqual(a, b);
const algorithmOf = (name = 'sha1') => name.toLowerCase().replace(/^sha$/, 'sha1');

type Form = [pattern: RegExp, parse: (parts: string[], hash: string) => ParsedHash];

const FORMS: Form[] = [
  [new RegExp(`^\\{S?(SHA\\d*|MD5)\\}(${BASE64})$`, 'i'), ([name, encoded = '']) => saltedDigest(name, encoded)],
  [/^\$argon2(?:id|i|d)\$(?:v=\d+\$)?m=(\d+),t=(\d+),p=\d+\$[\w+/]{11,}\$[\w+/]{6,}$/, argon2Hash],
  [
    /^\$2[aby]\$(0[4-9]|[1-3]\d)\$[./A-Za-z\d]{53}$/,
    ([cost], hash) => cryptHash(hash, 'bcrypt', Number(cost) > MOST.bcryptCost),
  ],
  [
    /^\$[56]\$(?:rounds=(\d{4,})\$)?[^$]{0,16}\$(?:[./a-z\d]{43}){1,2}$/i,
    ([rounds], hash) => cryptHash(hash, 'SHA-crypt', Number(rounds) > MOST.shaCryptRounds),
  ],
  [/^\$(?:1|apr1)\$[^$]{0,8}\$[./a-z\d]{22}$/i, (_, hash) => cryptHash(hash, 'MD5-crypt', false)],
  // OpenLDAP, 389 DS and passlib.
  [
    new RegExp(`^[{$]PBKDF2(?:-(SHA\\d+))?[}$](\\d+)\\$(${BASE64})\\$(${BASE64})$`, 'i'),
    ([name, rounds, salt = '', key = '']) => pbkdf2Hash(name, Number(rounds), fromBase64(salt), fromBase64(key)),
  ],
  // OpenDJ: the key, and then the salt.
  [
    new RegExp(`^\\{PBKDF2(?:-HMAC-(SHA\\d+))?\\}(\\d+):(${BASE64})$`, 'i'),
    ([name, rounds, encoded = '']) => {
      const [bytes, length] = [fromBase64(encoded), DIGEST_BYTES[algorithmOf(name)]];
      return pbkdf2Hash(name, Number(rounds), bytes.subarray(length), bytes.subarray(0, length));
    },
  ],
  // Older 389 DS and FreeIPA: four bytes of rounds, 64 of salt and 256 of key.
  [
    /^\{PBKDF2_SHA256\}([a-z\d+/]{432})$/i,
    ([encoded = '']) => {
      const bytes = fromBase64(encoded);
      return pbkdf2Hash('sha256', bytes.readUInt32BE(), bytes.subarray(4, 68), bytes.subarray(68));
    },
  ],
  // ApacheDS and Atlassian Crowd.
  [
    /^\{PKCS5S2\}([a-z\d+/]{64})$/i,
    ([encoded = '']) =>
      pbkdf2Hash('sha1', 10_000, fromBase64(encoded).subarray(0, 16), fromBase64(encoded).subarray(16)),
  ],
  // Django and authentik.
  [
    new RegExp(`^pbkdf2_(sha\\d+)\\$(\\d+)\\$([^$]+)\\$(${BASE64})$`, 'i'),
    ([name, rounds, salt = '', key = '']) => pbkdf2Hash(name, Number(rounds), Buffer.from(salt), fromBase64(key)),
  ],
];

export function parseHash(labelled: string): ParsedHash {
  const hash = labelled.replace(LABEL, '');
  for (const [pattern, parse] of FORMS) {
    const parts = pattern.exec(hash);
    if (parts) return parse(parts.slice(1), hash);
  }
  // Traditional crypt looks like any 13 characters, so it needs its label.
  if (hash !== labelled && /^[./a-z\d]{13}$/i.test(hash)) return cryptHash(hash, 'DES', false);
  const [, scheme = UNSUPPORTED.find(([pattern]) => pattern.test(hash))?.[1]] =
    /^(?!\{(?:S?SHA|S?MD5)\d*\})(\{[\w.-]{1,32}\})/i.exec(hash) ?? [];
  return { problem: scheme ? `its scheme ${scheme} is not supported` : 'its scheme is unknown or it is damaged' };
}

function saltedDigest(name: string | undefined, encoded: string): ParsedHash {
  const [algorithm, stored] = [algorithmOf(name), fromBase64(encoded)];
  const length = DIGEST_BYTES[algorithm];
  if (length === undefined || stored.length < length) return DAMAGED;
  const digestOf = (password: string) =>
    createHash(algorithm).update(password).update(stored.subarray(length)).digest();
  return { matches: (password) => Promise.resolve(same(digestOf(password), stored.subarray(0, length))) };
}

function argon2Hash([kilobytes, passes]: string[], hash: string): ParsedHash {
  const memory = Number(kilobytes);
  if (memory > MOST.argon2Kilobytes || memory * Number(passes) > MOST.argon2KilobytePasses) return tooCostly('Argon2');
  return { matches: (password) => argon2.verify(hash, password).catch(() => false) };
}

function pbkdf2Hash(name: string | undefined, rounds: number, salt: Buffer, key: Buffer): ParsedHash {
  const algorithm = algorithmOf(name);
  const blockBytes = DIGEST_BYTES[algorithm];
  if (blockBytes === undefined || rounds < 1 || key.length < SHORTEST_KEY_BYTES) return DAMAGED;
  if (rounds > MOST.pbkdf2Rounds) return tooCostly('PBKDF2');
  // Each further block of a long key costs as much again, and proves nothing more.
  const block = key.subarray(0, blockBytes);
  return {
    matches: async (password) => same(await promisify(pbkdf2)(password, salt, rounds, block.length, algorithm), block),
  };
}

function cryptHash(hash: string, scheme: string, isTooCostly: boolean): ParsedHash {
  if (isTooCostly) return tooCostly(scheme);
  return {
    async matches(password) {
      // crypt(3) would read a NUL as the end.
      if (password.includes('\0')) return false;
      return same(Buffer.from(await cryptThreads.call('crypt', password, hash)), Buffer.from(hash));
    },
  };
}
