import type { LimitFunction } from 'p-limit';
import { GatehouseError } from '../model/errors.js';

/** Queues a password check, or refuses it when `mostWaiting` wait already. */
export async function enqueue<T>(queue: LimitFunction, mostWaiting: number, check: () => Promise<T>): Promise<T> {
  if (queue.activeCount + queue.pendingCount < queue.concurrency + mostWaiting) return queue(check);
  const message = 'Too many passwords are waiting to be checked; try again shortly (limits.queuedPasswordHashes)';
  throw new GatehouseError('LIMIT_EXCEEDED', message);
}
