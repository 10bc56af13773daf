import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

const SHA = /^\{(SHA|SSHA|SSHA256|SSHA512)\}([a-z\d+/]+={0,2})$/i;
const DIGESTS: Record<string, string> = { SHA: 'sha1', SSHA: 'sha1', SSHA256: 'sha256', SSHA512: 'sha512' };
// A cost above 16 would hold up every other login for minutes.
const BCRYPT = /^\$2[aby]\$(?:0[4-9]|1[0-6])\$[./A-Za-z\d]{53}$/;

const bcryptIn = (hash: string) => BCRYPT.exec(hash.replace(/^\{B?CRYPT\}/i, ''))?.[0];

/** Whether a password could ever match this hash from another system. */
export function isKnownImportedHash(hash: string): boolean {
  return SHA.test(hash) || bcryptIn(hash) !== undefined;
}

export async function matchesImportedHash(hash: string, password: string): Promise<boolean> {
  const bcrypt = bcryptIn(hash);
  return bcrypt === undefined ? matchesSha(hash, password) : matchesBcrypt(bcrypt, password);
}

function matchesSha(hash: string, password: string): boolean {
  const [, scheme = '', encoded = ''] = SHA.exec(hash) ?? [];
  const algorithm = DIGESTS[scheme.toUpperCase()];
  if (algorithm === undefined) return false;
  const stored = Buffer.from(encoded, 'base64');
  const length = createHash(algorithm).digest().length;
  if (stored.length < length) return false;
  const digest = createHash(algorithm).update(password).update(stored.subarray(length)).digest();
  return timingSafeEqual(digest, stored.subarray(0, length));
}

const BCRYPT_WORKER = `
  const { parentPort, workerData } = require('node:worker_threads');
  parentPort.postMessage(require(workerData.library).compareSync(workerData.password, workerData.hash));
`;

/** bcryptjs is plain JavaScript, so it gets a thread of its own. */
async function matchesBcrypt(hash: string, password: string): Promise<boolean> {
  const library = createRequire(import.meta.url).resolve('bcryptjs');
  const worker = new Worker(BCRYPT_WORKER, { eval: true, execArgv: [], workerData: { library, hash, password } });
  const [matches] = (await once(worker, 'message')) as [boolean];
  return matches;
}
