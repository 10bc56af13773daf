import { setImmediate as nextTurn } from 'node:timers/promises';

const LONGEST_TURN_MS = 10;
let turnStartedAt = 0;

/** A loop that lets decisions through now and then, since a directory may have very many entries. */
export async function inTurns<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  for (const item of items) {
    visit(item);
    if (performance.now() - turnStartedAt < LONGEST_TURN_MS) continue;
    await nextTurn();
    turnStartedAt = performance.now();
  }
}
