import type { Command } from 'commander';
import { settingsWarnings } from '../../agent/warnings.js';
import { httpsOptions } from '../../http/tls.js';
import { GatehouseError } from '../../model/errors.js';
import { checkSecretsKey } from '../../store/secrets/conversion.js';
import {
  readStore,
  requireStore,
  settingsFrom,
  storeCommand,
  withScratchStore,
  type StoreFlags,
} from '../store-command.js';

export function addCheckConfigCommand(program: Command): void {
  storeCommand(program, 'check-config')
    .description('check the settings, and the files that they name, against the store without serving')
    .option('--strict', 'fail on a warning too')
    .action(checkConfig);
}

/** An extension may have begun a timer or a connection, which would keep the command from ending. */
function exitSoon(): void {
  setTimeout(() => process.exit(), 500).unref();
}

async function checkConfig(flags: StoreFlags & { strict?: boolean }): Promise<void> {
  // The other commands start sooner without the agent.
  const { WebAgent } = await import('../../agent/web-agent.js');
  const settings = settingsFrom(flags);
  await requireStore(settings);
  httpsOptions(settings.tls);
  await readStore(settings, ({ dialect }) => checkSecretsKey(dialect));
  const warnings = await readStore(settings, (store) => settingsWarnings(store, settings.agent));
  await withScratchStore(settings, async (services) => {
    await services.runtime.loadCustomAuthenticators();
    await WebAgent.open(services, settings);
  }).finally(exitSoon);
  for (const warning of warnings) console.error(`Warning: ${warning}`);
  const count = warnings.length === 1 ? '1 warning' : `${warnings.length} warnings`;
  if (flags.strict && warnings.length > 0) throw new GatehouseError('BAD_ARGS', `The settings have ${count}.`);
  console.log(warnings.length === 0 ? 'The settings are valid.' : `The settings are valid, with ${count}.`);
}
