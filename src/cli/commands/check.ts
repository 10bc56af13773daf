import type { Command } from 'commander';
import { GatehouseError } from '../../model/errors.js';
import { describeResource, markConditional } from '../../review/resource-names.js';
import { failuresOf, readCases } from '../review/cases.js';
import { addCsvFlags, METHOD_FLAG, RESOURCE_HELP, withReviewer, type ReviewFlags } from '../review/command.js';
import { readResource } from '../review/resource-argument.js';
import { addWhatIfCommand } from '../review/what-if.js';
import { storeCommand, type StoreFlags } from '../store-command.js';

/** The commands that answer why, who and what if. */
export function addCheckCommand(program: Command): void {
  storeCommand(program, 'check')
    .description('decide whether a user may reach a resource, and say why')
    .usage('[options] <user> <resource> [part]\n       gatehouse check [options] --cases <file>')
    .argument('[user]', "the user's name")
    .argument('[resource]', RESOURCE_HELP.resource)
    .argument('[part]', RESOURCE_HELP.part)
    .option(...METHOD_FLAG)
    .option('--address <ip>', "the client's IP address, for a resource that lists networks")
    .option('--cases <file>', 'test the policy against a CSV file with the columns user, resource and expected')
    .option('--encoding <name>', 'the code page of that file, if it is not Unicode')
    .action(check);

  addCsvFlags(storeCommand(program, 'who'))
    .description('list the users who may reach a resource')
    .argument('<resource>', RESOURCE_HELP.resource)
    .argument('[part]', RESOURCE_HELP.part)
    .option(...METHOD_FLAG)
    .action((resource: string, part: string | undefined, flags: ReviewFlags) =>
      withReviewer(flags, async (reviewer, index) => {
        const ref = readResource(index, resource, part, flags.method);
        const { returnCode, reason, resourceName } = reviewer.explain({ name: '' }, ref);
        // An empty list would pass a mistyped resource off as one that nobody can reach.
        if (returnCode === 'UNKNOWN_RESOURCE') throw new GatehouseError('OBJ_NOT_FOUND', reason);
        if (returnCode === 'INVALID_RESOURCE') throw new GatehouseError('BAD_ARGS', reason);
        if (flags.csv) return reviewer.whoCanAccessCsv(ref);
        // Apart from the names, which scripts read.
        if (resourceName?.conditional) console.error(markConditional(describeResource(resourceName), resourceName));
        return lines((await reviewer.whoCanAccess(ref).byRange(0, Infinity)).map(({ name }) => name));
      }),
    );

  addCsvFlags(storeCommand(program, 'resources'))
    .description('list the applications, functions and URLs that a user may reach')
    .argument('<user>', "the user's name")
    .action((name: string, flags: ReviewFlags) =>
      withReviewer(flags, async (reviewer) => {
        if (flags.csv) return reviewer.accessibleResourcesCsv({ name });
        const resources = await reviewer.accessibleResources({ name }).byRange(0, Infinity);
        return lines(resources.map(({ names }) => markConditional(describeResource(names), names)).sort());
      }),
    );

  addWhatIfCommand(program);
}

type Argument = string | undefined;

interface CheckFlags extends StoreFlags {
  method?: string;
  address?: string;
  cases?: string;
  encoding?: string;
}

async function check(name: Argument, resource: Argument, part: Argument, flags: CheckFlags, command: Command) {
  if (flags.cases === undefined && name !== undefined && resource !== undefined) {
    return withReviewer(
      flags,
      (reviewer, index) =>
        reviewer.explain({ name }, readResource(index, resource, part, flags.method), flags.address).text,
    );
  }
  if (flags.cases === undefined || name !== undefined) command.error('error: give a user and a resource, or --cases');
  if ((flags.method ?? flags.address) !== undefined) {
    command.error('error: with --cases, give the method and the address in columns of the file');
  }
  const cases = await readCases(flags.cases, flags.encoding);
  return withReviewer(flags, (reviewer, index) => {
    const failures = failuresOf(cases, reviewer, index);
    if (failures.length > 0) process.exitCode = 1;
    return lines([...failures, `${cases.length - failures.length} of ${cases.length} cases passed.`]);
  });
}

const lines = (texts: string[]) => texts.map((text) => `${text}\n`).join('');
