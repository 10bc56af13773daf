import { Option, type Command } from 'commander';
import type { PolicyIndex } from '../../policy/policy-index.js';
import type { Reviewer } from '../../review/reviewer.js';
import { withServices, type StoreFlags } from '../store-command.js';

export interface ReviewFlags extends StoreFlags {
  csv?: boolean;
  bom?: boolean;
  method?: string;
}

export const RESOURCE_HELP = {
  resource: 'SERVER:/PATH, https://HOST/PATH, APPLICATION or APPLICATION:FUNCTION',
  part: 'a path or a function, where it is given apart from its web server or application',
};

export const METHOD_FLAG = ['--method <method>', 'the HTTP method of the request for a path (default: GET)'] as const;

export function addCsvFlags(command: Command): Command {
  const bom = new Option('--bom', 'write CSV with the byte-order mark by which Excel knows UTF-8');
  return command.option('--csv', 'write CSV').addOption(bom.implies({ csv: true }));
}

/** Loads the policy, and prints what `answer` gives. */
export function withReviewer(
  flags: ReviewFlags,
  answer: (reviewer: Reviewer, index: PolicyIndex) => string | Promise<string>,
): Promise<void> {
  return withServices(flags, async ({ store, review, policy }) => {
    await store.feed.start();
    const text = await answer(review.forCommandLine(), policy.index);
    process.stdout.write(flags.bom ? `\uFEFF${text}` : text);
  });
}
