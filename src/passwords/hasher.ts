import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import * as argon2 from '@node-rs/argon2';
import pLimit from 'p-limit';
import { GatehouseError } from '../model/errors.js';
import type { Limits } from '../model/limits.js';
import { parseHash } from './imported-hashes.js';
import { enqueue } from './queue.js';

/** Argon2id at the cost that OWASP recommends. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const OWN_PREFIX = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=${COST.parallelism}$`;
// Leaves a core to decisions, and one of Node's four threads to files and DNS.
const HASHES_AT_ONCE = Math.max(1, Math.min(3, availableParallelism() - 1));

/** Whether a hash should become Argon2id, at our own cost, at the next login. */
export const isImportedHash = (hash: string): boolean => !hash.startsWith(OWN_PREFIX);

/** Why no password will ever match this hash, if none will. */
export function problemOfHash(hash: string): string | undefined {
  const parsed = parseHash(hash);
  return 'problem' in parsed ? parsed.problem : undefined;
}

/** Hashes off the event loop, a few at a time, and refuses when too many wait. */
export class PasswordHasher {
  private readonly queue = pLimit(HASHES_AT_ONCE);
  private decoy: Promise<string> | undefined;

  constructor(private readonly limits: Pick<Limits, 'passwordBytes' | 'queuedPasswordHashes'>) {}

  get queued(): number {
    return this.queue.pendingCount;
  }

  async hash(password: string): Promise<string> {
    this.checkLength(password);
    return this.limited(() => argon2.hash(password, COST));
  }

  /** Without a hash, or with one that is quick to check, it takes as long as with one of our own. */
  async verify(hash: string | undefined, password: string): Promise<boolean> {
    this.checkLength(password);
    const matches = await this.limited(async () => {
      if (hash !== undefined && !isImportedHash(hash)) return argon2.verify(hash, password).catch(() => false);
      this.decoy ??= argon2.hash(randomBytes(16), COST);
      await argon2.verify(await this.decoy, password);
      const parsed = parseHash(hash ?? '');
      return 'matches' in parsed && parsed.matches(password);
    });
    return matches && password !== '';
  }

  checkLength(password: string): void {
    const { passwordBytes } = this.limits;
    if (Buffer.byteLength(password) > passwordBytes) {
      const message = `A password may have at most ${passwordBytes} bytes (limits.passwordBytes)`;
      throw new GatehouseError('LIMIT_EXCEEDED', message);
    }
  }

  private limited<T>(work: () => Promise<T>): Promise<T> {
    return enqueue(this.queue, this.limits.queuedPasswordHashes, work);
  }
}
