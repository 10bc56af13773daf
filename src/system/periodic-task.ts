import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 1000;

/** Waits for `work`, but not for as long as a locked or hung store would have it. */
export async function briefly(work: Promise<unknown> | undefined, patienceMs = PATIENCE_MS): Promise<void> {
  await Promise.race([work, sleep(patienceMs, undefined, { ref: false })]);
}

/** Work that a server repeats in the background. Runs never overlap, and a failed one is simply tried again. */
export class PeriodicTask {
  private readonly stopping = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<void> | undefined;
  private failing = false;

  /** `onFailure` hears only the first of consecutive failures. */
  constructor(
    private readonly work: (stopping: AbortSignal) => unknown,
    private readonly onFailure?: (error: unknown) => void,
  ) {}

  /** The interval counts from the end of the previous run. */
  every(intervalMs: number): this {
    if (this.stopping.signal.aborted) return this;
    this.timer = setTimeout(() => void this.run().then(() => this.every(intervalMs)), intervalMs).unref();
    return this;
  }

  /** Runs now, or joins the run that is under way. */
  run(): Promise<void> {
    return (this.running ??= this.attempt().finally(() => (this.running = undefined)));
  }

  /** Resolves when the run that is under way has ended. */
  async stop(): Promise<void> {
    clearTimeout(this.timer);
    this.stopping.abort();
    await this.running;
  }

  private async attempt(): Promise<void> {
    try {
      await this.work(this.stopping.signal);
      this.failing = false;
    } catch (error) {
      if (!this.failing && !this.stopping.signal.aborted) this.onFailure?.(error);
      this.failing = true;
    }
  }
}
