#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { GatehouseError } from '../model/errors.js';
import { MissingKeyError } from '../store/secrets/key-file.js';
import { VERSION } from '../system/package.js';
import { printableLines } from './terminal.js';

/** In the order of the help. Only the module that has the command is loaded, so that a short command starts soon. */
const COMMANDS: [names: string[], load: () => Promise<(program: Command) => void>][] = [
  [['serve'], async () => (await import('./commands/serve.js')).addServeCommand],
  [['check-config'], async () => (await import('./commands/check-config.js')).addCheckConfigCommand],
  [['proxy-config'], async () => (await import('./commands/proxy-config.js')).addProxyConfigCommand],
  [['import'], async () => (await import('./commands/import.js')).addImportCommand],
  [['export'], async () => (await import('./commands/export.js')).addExportCommand],
  [['check', 'who', 'resources', 'what-if'], async () => (await import('./commands/check.js')).addCheckCommand],
  [['sync'], async () => (await import('./commands/sync.js')).addSyncCommand],
  [['user'], async () => (await import('./commands/user.js')).addUserCommand],
  [['group'], async () => (await import('./commands/group.js')).addGroupCommand],
  [['session'], async () => (await import('./commands/session.js')).addSessionCommand],
  [['events'], async () => (await import('./commands/events.js')).addEventsCommand],
  [['backup', 'restore'], async () => (await import('./commands/backup.js')).addBackupCommand],
  [['secrets'], async () => (await import('./commands/secrets.js')).addSecretsCommand],
  [['admin'], async () => (await import('./commands/admin.js')).addAdminCommand],
  [['find-placeholder-passwords'], async () => (await import('./commands/placeholders.js')).addPlaceholdersCommand],
  [['migrate-config'], async () => (await import('./commands/migrate-config.js')).addMigrateConfigCommand],
];

const REFUSED = 1;
const WRONG_USAGE = 2;

// Left to itself, V8 lets garbage pile up to three times what is in use: over a gigabyte with a million users.
setFlagsFromString('--heap-growing-percent=100');

const program = new Command('gatehouse')
  .description('A web access management server')
  .version(VERSION)
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

const wanted = COMMANDS.find(([names]) => names.includes(process.argv[2] ?? ''));
for (const [, load] of wanted ? [wanted] : COMMANDS) (await load())(program);

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  console.error(`The output could not be written: ${error.message}`);
  process.exit(REFUSED);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  else {
    console.error(
      error instanceof GatehouseError || error instanceof MissingKeyError ? printableLines(error.message) : error,
    );
    process.exitCode = REFUSED;
  }
}
