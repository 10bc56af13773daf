import { GatehouseError } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';
import { WorkQueue } from '../../system/work-queue.js';

/** Counts the objects of one answer. */
export class Budget {
  /** Where the steps of a long answer wait for their slice. */
  readonly queue = new WorkQueue();
  /** How many batches have been read for the answer. */
  loads = 0;
  private spent = 0;
  private refusal: GatehouseError | undefined;

  constructor(readonly limits: Pick<Limits, 'rangeObjects' | 'answerObjects'>) {}

  get remaining(): number {
    return this.limits.answerObjects - this.spent;
  }

  spend(objects: number): void {
    this.spent += objects;
    this.checkRoomFor(0);
  }

  /** Once it has refused it goes on refusing, so the rest of the answer costs nothing. */
  checkRoomFor(objects: number): void {
    if (objects <= this.remaining) return;
    this.spent = Infinity;
    const message = `One answer may contain at most ${this.limits.answerObjects} objects (limits.answerObjects)`;
    throw (this.refusal ??= new GatehouseError('RANGE_EXCEEDS_LIMIT', message));
  }

  checkList(length: number): void {
    if (length <= this.limits.rangeObjects) return;
    const message = `One range or list may contain at most ${this.limits.rangeObjects} objects (limits.rangeObjects)`;
    throw new GatehouseError('RANGE_EXCEEDS_LIMIT', message);
  }
}
