import type { Core } from '../core.js';
import type { PolicyDelta } from '../model/facts.js';
import type { PolicyChange } from '../policy/impact/impact.js';
import { touchedSince } from '../store/feed.js';
import { loadDelta, loadIndex } from '../store/live-policy.js';
import type { Queries } from '../store/queries.js';
import { inSlices } from '../system/yielding.js';

/** A change that is worked out on a view of the store which holds up no writer. */
export interface DryRun<View extends Queries, Outcome> {
  /** Opens a snapshot or a private copy. */
  open: <T>(work: (view: View) => Promise<T>) => Promise<T>;
  change: (view: View) => Promise<Outcome & { delta: PolicyDelta }>;
}

/** `compare` gets the policy before and after the change, once the view is closed again. */
export async function withDryRun<View extends Queries, Outcome, T>(
  { store, policy }: Core,
  { open, change }: DryRun<View, Outcome>,
  compare: (change: PolicyChange, outcome: Outcome) => Promise<T>,
): Promise<T> {
  await store.feed.catchUp();
  const { revision } = store.feed;
  let before = policy.index.fork();
  const forks = [before];
  try {
    const outcome = await open(async (view) => {
      // Others write on, so the view may be newer than the fork.
      const touched = await touchedSince(view, revision);
      if (touched === 'everything') before = await loadIndex(view);
      else await inSlices(before.applyInSteps(await loadDelta(view, touched)));
      return change(view);
    });
    const after = before.fork();
    forks.push(after);
    await inSlices(after.applyInSteps(outcome.delta));
    return await compare({ before, after, delta: outcome.delta }, outcome);
  } finally {
    for (const fork of forks) fork.release();
  }
}
