import { isIPv6 } from 'node:net';
import { LRUCache } from 'lru-cache';
import { GatehouseError } from '../../model/errors.js';
import type { Clock, Instant } from '../../model/instants.js';

const WINDOW_MS = 60_000;
const MOST_WAITING = 1000;

interface Attempts {
  failures: Instant[];
  running: number;
  waiting: (() => void)[];
}

/** Limits the failed logins from one address. Only as many run side by side as may still fail; the rest wait. */
export class AddressLimit {
  private readonly addresses = new LRUCache<string, Attempts>({ max: 50_000 });

  constructor(
    private readonly perMinute: number,
    private readonly clock: Clock,
  ) {}

  /** Waits for a turn, and gives the function that ends it. Throws LIMIT_EXCEEDED when the address has had its share. */
  async enter(address: string): Promise<(failed: boolean) => void> {
    const key = networkOf(address);
    const attempts = this.addresses.get(key) ?? { failures: [], running: 0, waiting: [] };
    this.addresses.set(key, attempts);

    for (;;) {
      attempts.failures = attempts.failures.filter((at) => at > this.clock() - WINDOW_MS);
      const left = this.perMinute - attempts.failures.length;
      if (attempts.running < left) break;
      if (left <= 0 || attempts.waiting.length >= MOST_WAITING) {
        throw new GatehouseError(
          'LIMIT_EXCEEDED',
          `At most ${this.perMinute} logins a minute may fail from one address (limits.failedLoginsPerMinute)`,
        );
      }
      await new Promise<void>((wake) => attempts.waiting.push(wake));
    }

    attempts.running++;
    return (failed) => {
      attempts.running--;
      if (failed) attempts.failures.push(this.clock());
      for (const wake of attempts.waiting.splice(0)) wake();
    };
  }
}

/** One IPv6 subscriber has a whole /64 to choose from. */
function networkOf(forwarded: string): string {
  // Some proxies, such as IIS, add the port, which is new for each connection.
  const address = forwarded.replace(/^(?:([\d.]+)|\[(.+)\]):\d+$/, '$1$2');
  if (!isIPv6(address)) return address;
  if (address.includes('.')) return address.slice(address.lastIndexOf(':') + 1);
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16))
    .join(':');
}
