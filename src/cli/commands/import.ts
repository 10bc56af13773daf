import { InvalidArgumentError, Option, type Command } from 'commander';
import { COMMAND_LINE } from '../../model/caller.js';
import { GatehouseError } from '../../model/errors.js';
import type { Services } from '../../services.js';
import type { ColumnChoice } from '../../transfer/read/columns.js';
import { DATE_ORDERS } from '../../transfer/read/dates.js';
import { fileAt, type ImportFile } from '../../transfer/read/files.js';
import { checkEncoding } from '../../transfer/read/text.js';
import { DECIMAL_MARKS } from '../../transfer/read/values.js';
import type { ImportOptions } from '../../transfer/service.js';
import { showChanges, showColumns, showTallies } from '../import-report.js';
import { ProgressBar } from '../progress-bar.js';
import { settingsFrom, storeCommand, withStoreToFill, type StoreFlags } from '../store-command.js';
import { showLosses, showWarnings } from '../summary.js';

type ImportFlags = StoreFlags & ImportOptions & { column?: ColumnChoice[] };

export function addImportCommand(program: Command): void {
  storeCommand(program, 'import')
    .description('create or update by name from policy documents, LDIF, CSV, Excel and Apache files, all or nothing')
    .argument('<file...>', 'any mix of .yaml, .json, .ldif, .csv, .xlsx, .htpasswd and .htgroup; - is standard input')
    .option('--dry-run', 'show what would change and who would gain or lose access, and change nothing')
    .option('--prune', 'delete objects that are missing from the files, for the kinds that the files declare')
    .option('--reset-passwords', 'set passwords on accounts that have one, too')
    .option(
      '--column <heading=field>',
      'fill a field or a property from this column, or leave it out with -; repeatable',
      addColumn,
    )
    .option('--sheet <name>', 'the sheet of a workbook (default: the first with a column of login names)')
    .option('--encoding <name>', 'the code page of files that are not Unicode, such as windows-1250', parseEncoding)
    .addOption(
      new Option('--date-order <order>', 'whether 03/04/2020 has the day or the month first').choices(DATE_ORDERS),
    )
    .addOption(
      new Option('--decimal <mark>', 'the decimal mark, where 1,234 or 1.234 is ambiguous').choices(DECIMAL_MARKS),
    )
    .action(async (paths: string[], flags: ImportFlags) => {
      const settings = settingsFrom(flags);
      const files: ImportFile[] = [];
      for (const path of paths) files.push(await fileAt(path, settings.limits.importBytes));
      await withStoreToFill(settings, flags, (services) => runImport(services, files, flags));
    });
}

async function runImport(
  { store, transfer, review }: Services,
  files: ImportFile[],
  flags: ImportFlags,
): Promise<void> {
  const bar = new ProgressBar(process.stderr);
  const options: ImportOptions = { ...flags, columns: flags.column, onProgress: (progress) => bar.show(progress) };
  if (!flags.dryRun) {
    const report = await transfer.importAs(COMMAND_LINE, files, options).finally(() => bar.clear());
    process.stderr.write(showWarnings(report.summary));
    process.stdout.write(showColumns(report) + showTallies(report) + showLosses(report.summary));
    return;
  }
  await store.feed.start();
  const preview = review.forCommandLine().previewImport(files, options);
  const { report, impact } = await preview.finally(() => bar.clear());
  process.stderr.write(showWarnings(report.summary));
  console.log(showColumns(report) + showChanges(report) + showTallies(report) + showLosses(report.summary));
  console.log(impact instanceof GatehouseError ? impact.message : (await impact.text()).trimEnd());
  console.log('\nThis was a dry run: nothing was changed.');
}

function addColumn(choice: string, earlier: ColumnChoice[] = []): ColumnChoice[] {
  const [, heading, field] = /^(.+)=([^=]+)$/s.exec(choice) ?? [];
  if (heading === undefined || field === undefined)
    throw new InvalidArgumentError('Write it as HEADING=FIELD or HEADING=-.');
  return [...earlier, { heading, field }];
}

function parseEncoding(name: string): string {
  try {
    return checkEncoding(name);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}
