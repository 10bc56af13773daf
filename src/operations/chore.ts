import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';

const PATIENCE_MS = 1000;

/** Waits for `work`, but not for as long as a locked or hung store would have it. */
export async function briefly(work: Promise<unknown> | undefined): Promise<void> {
  await Promise.race([work, sleep(PATIENCE_MS, undefined, { ref: false })]);
}

/** Work that a server repeats in the background. Runs never overlap, and a spell of failures is logged once. */
export class Chore {
  private readonly stopping = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<void> | undefined;
  private failing = false;

  constructor(
    private readonly log: Logger,
    private readonly complaint: string,
    private readonly work: (stopping: AbortSignal) => Promise<void>,
  ) {}

  every(intervalMs: number): void {
    this.timer = setInterval(() => void this.run(), intervalMs).unref();
  }

  run(): Promise<void> {
    return (this.running ??= this.attempt().finally(() => (this.running = undefined)));
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopping.abort();
    await briefly(this.running);
  }

  private async attempt(): Promise<void> {
    try {
      await this.work(this.stopping.signal);
      this.failing = false;
    } catch (err) {
      if (!this.failing && !this.stopping.signal.aborted) this.log.warn({ err }, this.complaint);
      this.failing = true;
    }
  }
}
