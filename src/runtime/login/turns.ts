import type { Id } from '../../model/entities.js';
import { PasswordQueue } from '../../passwords/queue.js';

const AT_ONCE = 4;

/**
 * Lets only a few attempts on one account run side by side. Servers often delay a refusal, so among a thousand
 * guesses at once the right one would be answered before any failure had been counted.
 */
export class Turns {
  private readonly queues = new Map<Id, PasswordQueue>();

  constructor(private readonly mostWaiting: number) {}

  async take<T>(userId: Id, attempt: () => Promise<T>): Promise<T> {
    const queue = this.queues.get(userId) ?? new PasswordQueue(AT_ONCE, this.mostWaiting);
    this.queues.set(userId, queue);
    try {
      return await queue.run(attempt);
    } finally {
      // Two attempts may end in one tick, and a new queue may have taken this one's place between them.
      if (queue.isIdle && this.queues.get(userId) === queue) this.queues.delete(userId);
    }
  }
}
