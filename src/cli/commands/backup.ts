import { createReadStream, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import { Option, type Command } from 'commander';
import { GatehouseError } from '../../model/errors.js';
import { backUp } from '../../store/backup/backup.js';
import { openBackup } from '../../store/backup/reader.js';
import { restore, type RestoreOptions } from '../../store/backup/restore.js';
import { SQLITE_FILE } from '../../store/dialects/sqlite.js';
import { withDialect } from '../../store/location.js';
import { eraseOldSecrets } from '../../store/secrets/conversion.js';
import { writeWholeFile } from '../../system/whole-file.js';
import { auditCommand } from '../audit-command.js';
import { explainFileError } from '../file-errors.js';
import { requireStore, settingsFrom, storeCommand, type StoreFlags } from '../store-command.js';

const STANDARD_STREAM = '-';

const cannotWrite = (file: string) => `Cannot write ${file === STANDARD_STREAM ? 'to standard output' : file}`;
const cannotRead = (file: string) => `Cannot read ${file === STANDARD_STREAM ? 'standard input' : file}`;

/** Unlike the other commands, these two must neither migrate the store first nor make its superuser. */
export function addBackupCommand(program: Command): void {
  storeCommand(program, 'backup')
    .description('write the whole store to a file, as it is at one moment, beside any running server')
    .argument('<file>', 'the backup to make, which holds hashes and keys; - is standard output')
    .option('--force', 'overwrite the file if it exists')
    .action((file: string, flags: BackupFlags) => makeBackup(file, flags).catch(explainFileError(cannotWrite(file))));

  storeCommand(program, 'restore')
    .description('load a backup into SQLite or PostgreSQL, all or nothing')
    .argument('<file>', 'what `gatehouse backup` made, from either database; - is standard input')
    .option('--replace', 'overwrite a store that holds data; running servers follow')
    .option('--keep-sessions', 'let tokens stay valid, for a backup made after the last server stopped')
    .addOption(
      new Option(
        '--discard-secrets',
        'for a backup whose key is lost: leave out token keys and second factors',
      ).conflicts('keepSessions'),
    )
    .action((file: string, flags: RestoreFlags) => loadBackup(file, flags).catch(explainFileError(cannotRead(file))));
}

type BackupFlags = StoreFlags & { force?: boolean };
type RestoreFlags = StoreFlags & RestoreOptions;

async function makeBackup(file: string, flags: BackupFlags): Promise<void> {
  const settings = settingsFrom(flags);
  await requireStore(settings);
  checkTarget(file, flags);
  const write = (output: Writable) => withDialect(settings, (dialect) => backUp(dialect, output));
  const { rows, foreignColumns, secretsKeyId } = await (file === STANDARD_STREAM
    ? write(process.stdout)
    : writeWholeFile(file, write));
  await withDialect(settings, (dialect) => auditCommand(dialect, 'BACKUP', { file, rows }));
  for (const column of foreignColumns) {
    console.error(`warning: The column ${column} is not Gatehouse's, so the backup leaves it out`);
  }
  if (settings.secretsKeyFile !== undefined && secretsKeyId === undefined) {
    console.error(
      "warning: The store's secrets are not encrypted yet, so this backup's are not. Run `gatehouse secrets encrypt`",
    );
  }
  if (file !== STANDARD_STREAM) console.log(`Backed up ${rows} rows to ${file}`);
}

function checkTarget(file: string, { force }: BackupFlags): void {
  const refuse = (reason: string) => new GatehouseError('BAD_ARGS', `${cannotWrite(file)}: ${reason}`);
  if (file === STANDARD_STREAM) {
    if (process.stdout.isTTY) throw refuse('it is a terminal');
    return;
  }
  if (new RegExp(`^${SQLITE_FILE}(-wal|-shm)?$`).test(basename(file)))
    throw refuse("that is the name of a store's file");
  const existing = statSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw refuse('it is not a plain file');
  if (existing?.size && !force) throw refuse('it exists; add --force to overwrite it');
}

async function loadBackup(file: string, flags: RestoreFlags): Promise<void> {
  const settings = settingsFrom(flags);
  const input = file === STANDARD_STREAM ? process.stdin : createReadStream(file);
  try {
    const backup = await openBackup(input);
    const { rows, createdAt } = await withDialect(settings, (dialect) => restore(dialect, backup, flags));
    const { keepSessions = false, discardSecrets } = flags;
    const details = { file, rows, asOf: createdAt, keepSessions, discardSecrets };
    await withDialect(settings, (dialect) => auditCommand(dialect, 'RESTORE', details));
    for (const warning of await withDialect(settings, eraseOldSecrets)) console.error(`warning: ${warning}`);
    console.log(`Restored ${rows} rows, as of ${createdAt}`);
    if (!flags.keepSessions) console.log('Users and administrators must log in again.');
    if (discardSecrets) console.log('Nobody has a second factor any more.');
  } finally {
    input.destroy();
  }
}
