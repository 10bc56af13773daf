import type { Command } from 'commander';
import { loadSettings } from '../../settings/load.js';
import { createLog } from '../../system/log.js';
import { announceAdminPassword, storeCommand, type StoreFlags } from '../store-command.js';

interface ServeFlags extends StoreFlags {
  host?: string;
  port?: string;
  demo?: boolean;
}

export function addServeCommand(program: Command): void {
  storeCommand(program, 'serve')
    .description('serve GraphQL, SOAP and the web agent')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <number>', 'the port to listen on; 0 picks a free one (default: 4000)')
    .option('--demo', 'load the sample organisation, if the store is empty')
    .action(serve);
}

async function serve(flags: ServeFlags): Promise<void> {
  const settings = loadSettings({ ...flags });
  const log = createLog(settings.logLevel);
  // The other commands start sooner without the doors.
  const { startServer } = await import('../../server.js');
  const server = await startServer(settings, {
    log,
    onAdminPassword: (password) => console.log(announceAdminPassword(password)),
  });
  const signal = new Promise<string>((stop) => {
    process.once('SIGINT', stop).once('SIGTERM', stop);
  });

  console.log(`Gatehouse listening on ${server.url}`);
  if (server.agentUrl !== server.url) console.log(`The web agent listens on ${server.agentUrl}`);
  log.info({ signal: await signal }, 'Stopping');
  await server.close();
}
