// The one way in which long work yields to decisions. All of it together gets one short slice of each turn of the event
// loop, so a decision waits no longer when many long requests run at once.
import { channel } from 'node:diagnostics_channel';

/** Told of each turn in which long work waits for its slice. */
export const longWork = channel('gatehouse.long-work');

/** A request waits for up to two slices: one before it is read, and one before its batch is handled. */
const SLICE_MS = 2;
export const FEW_ITEMS = 250;

/** Undefined until long work first runs in a turn. */
let sliceEnd: number | undefined;
const waiting: (() => void)[] = [];

/** Whether long work has used up this turn's slice. */
export function mustYield(): boolean {
  if (sliceEnd !== undefined) return performance.now() >= sliceEnd;
  openSlice();
  return false;
}

/** Resolves in a slice that has time left, after all the work that was waiting before. */
export function nextSlice(): Promise<void> {
  if (sliceEnd === undefined) openSlice();
  return new Promise((resume) => waiting.push(resume));
}

/** To be awaited between the steps of long work. It costs next to nothing while the slice lasts. */
export function yieldToDecisions(): Promise<void> | undefined {
  return mustYield() ? nextSlice() : undefined;
}

/** Runs a computation that stops often, such as a generator, and gives its result. */
export async function inSlices<T>(work: Iterator<unknown, T>): Promise<T> {
  for (;;) {
    if (mustYield()) await nextSlice();
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** The same, but work on few items is done at once: ordinary requests are quickest when none of a batch waits. */
export function inSlicesIfMany<T>(items: number, work: Iterator<unknown, T>): T | Promise<T> {
  if (items > FEW_ITEMS) return inSlices(work);
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function forEachInSlices<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  for (const item of items) {
    visit(item);
    if (mustYield()) await nextSlice();
  }
}

/** Calls back once the promises that can settle without I/O have done so. */
export function afterMicrotasks(callback: () => void): void {
  void Promise.resolve().then(() => process.nextTick(callback));
}

function openSlice(): void {
  sliceEnd = performance.now() + SLICE_MS;
  const overrun = sliceEnd + SLICE_MS;
  // After a step that could not pause, the requests that have come meanwhile are answered before the next one.
  setImmediate(() => (performance.now() > overrun ? setImmediate(closeSlice) : closeSlice()));
}

function closeSlice(): void {
  sliceEnd = undefined;
  if (waiting.length > 0) longWork.publish({});
  resumeWaiting();
}

function resumeWaiting(): void {
  if (waiting.length === 0 || mustYield()) return;
  waiting.shift()?.();
  afterMicrotasks(resumeWaiting);
}
