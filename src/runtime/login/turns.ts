import type { Id } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';

const AT_ONCE = 4;

interface Queue {
  running: number;
  waiting: (() => void)[];
}

/**
 * Lets only a few attempts on one account run side by side. Servers often delay a refusal, so among a thousand
 * guesses at once the right one would be answered before any failure had been counted.
 */
export class Turns {
  private readonly queues = new Map<Id, Queue>();

  constructor(private readonly mostWaiting: number) {}

  async take<T>(userId: Id, attempt: () => Promise<T>): Promise<T> {
    const queue = this.queues.get(userId) ?? { running: 0, waiting: [] };
    this.queues.set(userId, queue);
    if (queue.running < AT_ONCE) queue.running++;
    else if (queue.waiting.length < this.mostWaiting) await new Promise<void>((start) => queue.waiting.push(start));
    else {
      const message = 'Too many passwords are waiting to be checked; try again shortly (limits.queuedPasswordHashes)';
      throw new GatehouseError('LIMIT_EXCEEDED', message);
    }
    try {
      return await attempt();
    } finally {
      const next = queue.waiting.shift();
      if (next) next();
      else if (--queue.running === 0) this.queues.delete(userId);
    }
  }
}
