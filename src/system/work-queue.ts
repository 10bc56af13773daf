import { mustYield, nextSlice } from './yielding.js';

/**
 * The many small steps of one request, which wait in order. Together they take one place among the work that waits for
 * a slice, so a request with 100,000 steps does not keep another waiting for all of them.
 */
export class WorkQueue {
  private steps: (() => void)[] = [];
  private draining: Promise<void> | undefined;

  /** Undefined while no step is waiting. */
  get emptied(): Promise<void> | undefined {
    return this.draining;
  }

  /** Resolves to `value` in its turn. What depends on the promise directly counts as that step's work. */
  enqueue<T>(value: T): Promise<T> {
    return new Promise((resolve) => {
      this.steps.push(() => resolve(value));
      this.draining ??= this.drain();
    });
  }

  private async drain(): Promise<void> {
    await nextSlice();
    while (this.steps.length > 0) {
      for (const step of this.steps.splice(0)) {
        step();
        await Promise.resolve();
        if (mustYield()) await nextSlice();
      }
    }
    this.draining = undefined;
  }
}
