import { Argument, type Command } from 'commander';
import type { PrincipalRef } from '../../admin/reading/targets.js';
import type { PolicyIndex } from '../../policy/policy-index.js';
import type { Proposal } from '../../review/proposal.js';
import { storeCommand } from '../store-command.js';
import { addCsvFlags, RESOURCE_HELP, withReviewer, type ReviewFlags } from './command.js';
import { readResource } from './resource-argument.js';

type PrincipalKind = keyof PrincipalRef;

const MEMBERSHIP_CHANGES = [
  ['join', 'addMembers', 'a user or group became a member of a group'],
  ['leave', 'removeMembers', 'a user or group left a group'],
] as const;

const ENTITLEMENT_CHANGES = [
  ['allow', true, 'a user or group were allowed a resource'],
  ['deny', false, 'a user or group were denied a resource'],
  ['revoke', undefined, 'the entitlement of a user or group on a resource were deleted'],
] as const;

export function addWhatIfCommand(program: Command): void {
  const whatIf = program
    .command('what-if')
    .description('show who would gain and lose access by one change; for more, see import --dry-run');
  const change = (verb: string, condition: string) =>
    addCsvFlags(storeCommand(whatIf, verb))
      .description(`if ${condition}`)
      .addArgument(new Argument('<kind>', 'what the name is of').choices(['user', 'group']))
      .argument('<name>', 'the user or group');

  for (const [verb, field, condition] of MEMBERSHIP_CHANGES) {
    change(verb, condition)
      .argument('<group>', `the group to ${verb}`)
      .action((kind: PrincipalKind, name: string, group: string, flags: ReviewFlags) =>
        preview(flags, () => ({ [field]: [{ group: { name: group }, [`${kind}s`]: [{ name }] }] })),
      );
  }
  for (const [verb, accessible, condition] of ENTITLEMENT_CHANGES) {
    change(verb, condition)
      .argument('<resource>', 'SERVER:/PATTERN, APPLICATION or APPLICATION:FUNCTION')
      .argument('[part]', RESOURCE_HELP.part)
      .option('--method <method>', 'of the URLs with this pattern, the one that lists this HTTP method')
      .action((kind: PrincipalKind, name: string, text: string, part: string | undefined, flags: ReviewFlags) =>
        preview(flags, (index) => {
          const pair = { principal: { [kind]: { name } }, resource: readResource(index, text, part, flags.method) };
          return accessible === undefined
            ? { removeEntitlements: [pair] }
            : { addEntitlements: [{ ...pair, accessible }] };
        }),
      );
  }
}

function preview(flags: ReviewFlags, propose: (index: PolicyIndex) => Proposal): Promise<void> {
  return withReviewer(flags, async (reviewer, index) => {
    const impact = await reviewer.previewChange(propose(index));
    return flags.csv ? impact.csv() : impact.text();
  });
}
