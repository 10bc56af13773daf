import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Work } from '../policy/work.js';

/** A request waits for up to two slices: one before it is read, and one before its cohort is handled. */
const SLICE_MS = 2;

let lastTurn: Promise<void> = Promise.resolve();

/**
 * Runs a long computation a slice at a time. All computations share one slice for each turn of the event loop, so a
 * decision waits no longer when many run at once.
 */
export async function inSlices<T>(work: Work<T>): Promise<T> {
  for (;;) {
    await (lastTurn = lastTurn.then(() => nextTurn()));
    const end = performance.now() + SLICE_MS;
    do {
      const step = work.next();
      if (step.done) return step.value;
    } while (performance.now() < end);
  }
}
