import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { GatehouseError } from '../../model/errors.js';

const FREE_FAILURES = 3;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;
const MOST_WAITING = 50;
const MEMORY_MS = 15 * 60_000;

interface Record {
  failures: number;
  waiting: number;
  lastAttempt: Promise<unknown>;
}

/**
 * Slows guessing without ever locking an account, which anyone could then do to the superuser. Attempts under one key
 * take turns, so sending them side by side gains nothing.
 */
export class LoginThrottle {
  private readonly records = new LRUCache<string, Record>({ max: 50_000, ttl: MEMORY_MS, updateAgeOnGet: true });

  constructor(private readonly wait: (ms: number) => Promise<unknown> = sleep) {}

  /** An attempt that gives undefined has failed. */
  async attempt<T>(key: string, tryLogin: () => Promise<T | undefined>): Promise<T | undefined> {
    const record = this.records.get(key) ?? { failures: 0, waiting: 0, lastAttempt: Promise.resolve() };
    this.records.set(key, record);
    if (record.waiting >= MOST_WAITING) {
      throw new GatehouseError('LIMIT_EXCEEDED', 'Too many logins to this account from this address are waiting');
    }
    record.waiting++;
    const turn = record.lastAttempt.then(async () => {
      const excess = record.failures - FREE_FAILURES;
      if (excess >= 0) await this.wait(Math.min(FIRST_DELAY_MS * 2 ** excess, LONGEST_DELAY_MS));
      const result = await tryLogin();
      record.failures = result === undefined ? record.failures + 1 : 0;
      return result;
    });
    record.lastAttempt = turn.catch(() => {}).then(() => record.waiting--);
    return turn;
  }
}
