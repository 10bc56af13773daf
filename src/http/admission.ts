// Who may send a long request to an API. Anyone else is refused before it has been read in full.
import { notConnected, type Caller } from '../model/caller.js';
import { GatehouseError } from '../model/errors.js';
import type { Services } from '../services.js';
import { yieldToDecisions } from '../system/yielding.js';

/** A body of this size is read on the event loop, in a few milliseconds at most. */
export const SHORT_BODY_BYTES = 32 * 1024;

const LONGEST_MATCH = 256;

/** Whether the caller has a credential, or `runtime.checks` lets it ask for decisions without one. */
export function isKnown({ runtime }: Services, caller: Caller): boolean {
  return caller.admin !== null || caller.client !== null || runtime.levels.reaches(caller, 'checks');
}

/** `needsLogin` says that the call would have been refused at any length. */
export function longBodyRefusal({ runtime }: Services, caller: Caller, needsLogin: boolean): GatehouseError {
  const message = `A request of more than ${SHORT_BODY_BYTES} bytes requires authentication; log in first`;
  const error = caller.rejected
    ? notConnected(caller)
    : new GatehouseError(needsLogin ? 'NOT_CONNECTED' : 'LIMIT_EXCEEDED', message);
  runtime.refusals.call(caller, undefined, error);
  return error;
}

/** Up to `most` different matches of a global pattern in a long body, which is far cheaper than parsing it. */
export async function scanBody(
  pieces: Iterable<string>,
  pattern: RegExp,
  most: number,
  decode = (text: string) => text,
): Promise<string[]> {
  const found = new Set<string>();
  let text = '';
  for (const piece of pieces) {
    text = decode(text.slice(-LONGEST_MATCH) + piece);
    for (const [match] of text.matchAll(pattern)) if (found.add(match).size === most) return [...found];
    await yieldToDecisions();
  }
  return [...found];
}
