// Import, export and directory synchronisation.
import type { ImportReport as Report } from '../../src/transfer/apply/apply.js';
import { sentFile } from '../../src/transfer/read/files.js';
import type { ImportOptions } from '../../src/transfer/service.js';
import type { Count, Summary } from '../../src/transfer/summary.js';
import { DIRECTORY_HEALTHS } from '../../src/transfer/sync/health.js';
import type { SyncReport as SyncResult } from '../../src/transfer/sync/report.js';
import { operation, type Rows } from '../context.js';
import {
  boolean,
  dateTime,
  enumeration,
  int,
  many,
  one,
  optional,
  record,
  since,
  string,
  type XmlValues,
} from '../table/types.js';

const lowerCase = <T extends string>(value: T | null | undefined) => value?.toLowerCase() as Lowercase<T> | undefined;

const DRY_RUN = { dryRun: optional(boolean, 'Report what would change, and change nothing.') };

const ImportFile = record(
  'ImportFile',
  'A file of any format that an import reads. Give exactly one of text and base64.',
  {
    name: one(string, 'Names it in messages. An ending such as .yaml, .ldif, .csv or .htgroup tells the format.'),
    text: optional(string),
    base64: optional(string, 'Its bytes as they were saved, in any encoding that an import reads.'),
  },
);

export const IMPORT = {
  file: many(ImportFile),
  prune: optional(boolean, 'Delete objects that are missing from the files, for the kinds that the files declare.'),
  resetPasswords: optional(boolean, 'Set passwords on accounts that have one, too.'),
  encoding: optional(string, 'The code page of files that are not Unicode, such as windows-1250.'),
  dateOrder: optional(enumeration('DateOrder', 'Resolves ambiguous dates such as 03/04/2020.', ['DMY', 'MDY'])),
  decimal: optional(enumeration('DecimalMark', 'Resolves ambiguous numbers such as 1,234.', ['POINT', 'COMMA'])),
};

/** These come after the released elements of a request, since some callers pass arguments by position. */
export const TABLES = {
  column: since(
    2,
    many(
      record('ColumnChoice', 'What to do with one column of a table.', {
        heading: one(string),
        field: one(string, 'A field such as name or enabled, the name of a property, or - to leave the column out.'),
      }),
    ),
  ),
  sheet: since(2, optional(string, 'The sheet to read in a workbook.')),
};

/** A client with an older WSDL may refuse elements that it does not know, so it gets them only by asking. */
export const WITH_SUMMARY = {
  withSummary: since(2, optional(boolean, 'Adds the summary, and any columns, to the report.')),
};

const TransferCount = record('TransferCount', 'How often one thing happened.', {
  label: one(string),
  count: one(int),
  example: many(string),
});

const TransferSummary = record('TransferSummary', 'What was left out, who cannot log in, and the warnings by kind.', {
  leftOut: many(TransferCount),
  cannotLogIn: many(TransferCount),
  warning: many(TransferCount),
});

function showSummary({ leftOut, cannotLogIn, warnings }: Summary): XmlValues<typeof TransferSummary.fields> {
  const show = (counts: Count[]) => counts.map(({ examples, ...rest }) => ({ ...rest, example: examples }));
  return { leftOut: show(leftOut), cannotLogIn: show(cannotLogIn), warning: show(warnings) };
}

export function importOptions(input: XmlValues<typeof IMPORT & typeof TABLES>): ImportOptions {
  return {
    prune: input.prune ?? false,
    resetPasswords: input.resetPasswords ?? false,
    encoding: input.encoding ?? undefined,
    dateOrder: lowerCase(input.dateOrder),
    decimal: lowerCase(input.decimal),
    columns: input.column,
    sheet: input.sheet ?? undefined,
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
    record('ImportChange', 'One change, in human-readable form.', {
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
  column: many(
    record('ImportColumn', 'The mapping of one column of a table. One that was left out has no field.', {
      file: one(string),
      heading: one(string),
      field: many(string),
    }),
  ),
  summary: optional(TransferSummary),
});

export function showReport(
  report: Report,
  { withSummary }: XmlValues<typeof WITH_SUMMARY>,
): XmlValues<typeof ImportReport.fields> {
  const { tallies, changes, warnings, columns, summary, ...rest } = report;
  return {
    ...rest,
    tally: tallies,
    change: changes,
    warning: warnings,
    column: withSummary ? columns.map(({ fields, ...use }) => ({ ...use, field: fields })) : [],
    summary: withSummary ? showSummary(summary) : undefined,
  };
}

const SyncCounts = record('SyncCounts', 'How many objects of one kind a synchronisation touched.', {
  created: one(int),
  updated: one(int),
  removed: one(int),
});

export const SyncReport = record('SyncReport', 'What a synchronisation did or, in a dry run, would do.', {
  directory: one(string),
  dryRun: one(boolean),
  users: one(SyncCounts),
  groups: one(SyncCounts),
  membersAdded: one(int),
  membersRemoved: one(int),
  change: many(string),
  warning: many(string),
  summary: optional(TransferSummary),
});

export function showSyncReport(
  { changes, warnings, summary, ...rest }: SyncResult,
  withSummary?: boolean | null,
): XmlValues<typeof SyncReport.fields> {
  return { ...rest, change: changes, warning: warnings, summary: withSummary ? showSummary(summary) : undefined };
}

const DirectoryStatus = record('DirectoryStatus', 'A directory in the settings, and its last synchronisation.', {
  name: one(string),
  activeDirectory: one(boolean),
  url: many(string),
  baseDn: one(string),
  syncMinutes: one(string, 'A decimal number. With 0, synchronisations run on request only.'),
  removalLimitPercent: one(string, 'A decimal number.'),
  health: one(enumeration('DirectoryHealth', "How a directory's synchronisation stands.", DIRECTORY_HEALTHS)),
  lastAttemptAt: optional(dateTime),
  error: optional(string, 'Why the last synchronisation failed, if it did.'),
  lastSuccessAt: optional(dateTime),
  result: optional(string, 'What the last successful one changed.'),
  warningCount: optional(int),
});

export const transferRows: Rows = [
  operation('importFiles', {
    doc: 'Creates or updates by name in one transaction. On any error nothing changes. For superusers.',
    input: { ...IMPORT, ...DRY_RUN, ...TABLES, ...WITH_SUMMARY },
    output: { report: one(ImportReport) },
    run: async (input, { services, caller }) => {
      const options = { ...importOptions(input), dryRun: input.dryRun ?? false };
      return { report: showReport(await services.transfer.import(caller, input.file.map(sentFile), options), input) };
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
      ...WITH_SUMMARY,
    },
    output: { report: one(SyncReport) },
    run: async ({ name, dryRun, allowRemovals, withSummary }, { services, caller }) => {
      const options = { dryRun: dryRun ?? false, allowRemovals: allowRemovals ?? false };
      return { report: showSyncReport(await services.sync.request(caller, name, options), withSummary) };
    },
  }),
  operation('getDirectories', {
    doc: 'The directories in the settings, with their health. For superusers.',
    input: {},
    output: { directory: many(DirectoryStatus) },
    run: async (_input, { services, caller }) => ({
      directory: (await services.sync.statuses(caller)).map(({ urls, ...status }) => ({
        ...status,
        url: urls,
        syncMinutes: String(status.syncMinutes),
        removalLimitPercent: String(status.removalLimitPercent),
      })),
    }),
  }),
];
