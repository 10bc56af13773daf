import pLimit from 'p-limit';
import { Budget } from '../admin/reading/budget.js';
import { Reader } from '../admin/reading/reader.js';
import type { AdminService } from '../admin/service.js';
import type { Core } from '../core.js';
import { actorOf, COMMAND_LINE, type Caller } from '../model/caller.js';
import { SEES_EVERYTHING } from '../model/visibility.js';
import { Reviewer, type Shared } from './reviewer.js';

/** Hands out reviewers. Any administrator may review what they can see. */
export class ReviewService {
  private readonly reviewers = new WeakMap<Caller, Reviewer>();
  private readonly shared: Shared;

  constructor(
    private readonly core: Core,
    private readonly admin: AdminService,
    sources: Omit<Shared, 'enqueue'>,
  ) {
    this.shared = { ...sources, enqueue: pLimit(1) };
  }

  /** Throws unless the caller is an administrator. */
  for(caller: Caller): Reviewer {
    const reviewer =
      this.reviewers.get(caller) ?? new Reviewer(this.core, this.admin.reader(caller), actorOf(caller), this.shared);
    this.reviewers.set(caller, reviewer);
    return reviewer;
  }

  /** For whoever has the store itself: sees everything, in answers of any size. */
  forCommandLine(): Reviewer {
    const budget = new Budget({ rangeObjects: Number.MAX_SAFE_INTEGER, answerObjects: Number.MAX_SAFE_INTEGER });
    return new Reviewer(this.core, new Reader(this.core.store, SEES_EVERYTHING, budget), COMMAND_LINE, this.shared);
  }
}
