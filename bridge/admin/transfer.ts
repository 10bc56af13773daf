// Import, export and directory synchronisation.
import type { ImportReport as Report } from '../../src/transfer/apply/apply.js';
import { sentFile } from '../../src/transfer/read/files.js';
import type { ImportOptions } from '../../src/transfer/service.js';
import { operation, type Rows } from '../context.js';
import { boolean, enumeration, int, many, one, optional, record, string, type Values } from '../table/types.js';

const lowerCase = <T extends string>(value: T | null | undefined) => value?.toLowerCase() as Lowercase<T> | undefined;

const DRY_RUN = { dryRun: optional(boolean, 'Tell what would change, and change nothing.') };

const ImportFile = record('ImportFile', 'A policy document, LDIF or CSV. Give exactly one of text and base64.', {
  name: one(string, 'Names it in messages. An ending of .yaml, .json, .ldif or .csv tells the format.'),
  text: optional(string),
  base64: optional(string, 'Its bytes as they were saved, in any encoding that an import reads.'),
});

export const IMPORT = {
  file: many(ImportFile),
  prune: optional(boolean, 'Delete what the files lack, among the kinds that they declare.'),
  resetPasswords: optional(boolean, 'Set passwords on accounts that have one, too.'),
  encoding: optional(string, 'The code page of files that are not Unicode, such as windows-1250.'),
  dateOrder: optional(enumeration('DateOrder', 'Settles dates such as 03/04/2020.', ['DMY', 'MDY'])),
  decimal: optional(enumeration('DecimalMark', 'Settles numbers such as 1,234.', ['POINT', 'COMMA'])),
};

export function importOptions(input: Values<typeof IMPORT>): ImportOptions {
  return {
    prune: input.prune ?? false,
    resetPasswords: input.resetPasswords ?? false,
    encoding: input.encoding ?? undefined,
    dateOrder: lowerCase(input.dateOrder),
    decimal: lowerCase(input.decimal),
  };
}

export const ImportReport = record('ImportReport', 'What an import changed, or would change.', {
  tally: many(
    record('ImportTally', 'How many objects of one kind change.', {
      kind: one(string),
      created: one(int),
      updated: one(int),
      deleted: one(int),
    }),
  ),
  change: many(
    record('ImportChange', 'One change, for people to read.', {
      action: one(enumeration('ImportAction', 'What happens to an object.', ['CREATE', 'UPDATE', 'DELETE'])),
      kind: one(string),
      description: one(string),
    }),
  ),
  complete: one(boolean, 'Whether every change that is counted is listed.'),
  warning: many(
    record('ImportWarning', 'Something that did not stop the import, but deserves a look.', {
      file: one(string),
      line: one(int, 'Counted from 1, or 0 for the file as a whole.'),
      message: one(string),
    }),
  ),
  warningCount: one(int, 'How many warnings there were, listed or not.'),
});

export function showReport({ tallies, changes, warnings, ...rest }: Report): Values<typeof ImportReport.fields> {
  return { ...rest, tally: tallies, change: changes, warning: warnings };
}

const SyncCounts = record('SyncCounts', 'How many objects of one kind a synchronisation touched.', {
  created: one(int),
  updated: one(int),
  removed: one(int),
});

const SyncReport = record('SyncReport', 'What a synchronisation did or, in a dry run, would do.', {
  directory: one(string),
  dryRun: one(boolean),
  users: one(SyncCounts),
  groups: one(SyncCounts),
  membersAdded: one(int),
  membersRemoved: one(int),
  change: many(string),
  warning: many(string),
});

export const transferRows: Rows = [
  operation('importFiles', {
    doc: 'Creates or updates by name in one transaction. On any error nothing changes. For superusers.',
    input: { ...IMPORT, ...DRY_RUN },
    output: { report: one(ImportReport) },
    run: async (input, { services, caller }) => {
      const options = { ...importOptions(input), dryRun: input.dryRun ?? false };
      return { report: showReport(await services.transfer.import(caller, input.file.map(sentFile), options)) };
    },
  }),
  operation('exportPolicy', {
    doc: 'The whole store as a policy document, in a stable order. For superusers.',
    input: {
      format: optional(enumeration('DocumentFormat', 'The syntax of a policy document.', ['YAML', 'JSON'])),
      withHashes: optional(boolean),
    },
    output: { document: one(string) },
    run: async ({ format, withHashes }, { services, caller }) => ({
      document: await services.transfer.export(caller, { format: lowerCase(format), withHashes: withHashes ?? false }),
    }),
  }),
  operation('syncDirectory', {
    doc: "Copies a configured directory's users and groups now. For superusers.",
    input: {
      name: one(string),
      ...DRY_RUN,
      allowRemovals: optional(boolean, "Lifts the directory's removalLimitPercent for this run."),
    },
    output: { report: one(SyncReport) },
    run: async ({ name, dryRun, allowRemovals }, { services, caller }) => {
      const options = { dryRun: dryRun ?? false, allowRemovals: allowRemovals ?? false };
      const { changes, warnings, ...rest } = await services.sync.request(caller, name, options);
      return { report: { ...rest, change: changes, warning: warnings } };
    },
  }),
];
