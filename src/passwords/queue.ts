import { GatehouseError } from '../model/errors.js';

/** Runs a few checks of passwords at a time, in the order of their arrival, and refuses when too many wait. */
export class PasswordQueue {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly atOnce: number,
    private readonly mostWaiting: number,
  ) {}

  get queued(): number {
    return this.waiting.length;
  }

  get isIdle(): boolean {
    return this.running === 0;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.running < this.atOnce) this.running++;
    else if (this.waiting.length < this.mostWaiting) await new Promise<void>((start) => this.waiting.push(start));
    else {
      const message = 'Too many passwords are waiting to be checked; try again shortly (limits.queuedPasswordHashes)';
      throw new GatehouseError('LIMIT_EXCEEDED', message);
    }
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }
}
