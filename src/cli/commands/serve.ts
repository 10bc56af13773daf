import { isatty } from 'node:tty';
import { InvalidArgumentError, type Command } from 'commander';
import type { Logger } from 'pino';
import { GatehouseError } from '../../model/errors.js';
import type { RunningServer } from '../../server.js';
import { loadSettings } from '../../settings/load.js';
import type { Settings } from '../../settings/schema.js';
import { shortenPausesDuringLongWork } from '../../system/garbage-collection.js';
import { createLog } from '../../system/log.js';
import { announceAdminPassword, storeCommand, type StoreFlags } from '../store-command.js';

interface ServeFlags extends StoreFlags {
  host?: string;
  port?: number;
  demo?: boolean;
}

const STANDARD_OUTPUT = 1;

export function addServeCommand(program: Command): void {
  storeCommand(program, 'serve')
    .description('serve GraphQL, SOAP and the web agent')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <number>', 'the port to listen on; 0 picks a free one (default: 4000)', readPort)
    .option('--demo', 'load the sample organisation, if the store is empty')
    .action(serve);
}

function readPort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Expected a number up to 65535.');
  return Number(text);
}

async function serve(flags: ServeFlags): Promise<void> {
  const settings = loadSettings({ ...flags });
  const log = createLog(settings.logLevel);
  const onAdminPassword = (password: string) => console.log(announceAdminPassword(password));
  // The other commands start sooner without the interfaces.
  const starting = import('../../server.js').then(({ startServer }) => startServer(settings, { log, onAdminPassword }));
  reloadOnHangup(starting, flags, log);
  const server = await starting;
  shortenPausesDuringLongWork();
  const signal = new Promise<string>((stop) => {
    process.once('SIGINT', stop).once('SIGTERM', stop);
  });

  console.log([`Gatehouse listening on ${server.url}`, ...directions(settings, server)].join('\n'));
  log.info({ signal: await signal }, 'Stopping');
  await server.close();
}

/** Reloads run one after another. One that is asked for during the start waits for it. */
function reloadOnHangup(starting: Promise<RunningServer>, flags: ServeFlags, log: Logger): void {
  const hadTerminal = isatty(STANDARD_OUTPUT);
  let reloading = Promise.resolve();
  process.on('SIGHUP', () => {
    // A terminal that closes sends the same signal, and must end the server. An orderly stop would hang on the log.
    if (hadTerminal && !isatty(STANDARD_OUTPUT))
      return void process.removeAllListeners('SIGHUP').kill(process.pid, 'SIGHUP');
    reloading = reloading
      .then(async () => (await starting).reload(loadSettings({ ...flags })))
      .catch((error: unknown) => {
        const cause = error instanceof GatehouseError ? { reason: error.message } : { err: error };
        log.error(cause, 'The reload failed, so the old settings stay');
      });
  });
}

function* directions({ demo, graphql, console }: Settings, { url, agentUrl }: RunningServer): Generator<string> {
  if (console.enabled)
    yield `  The console:       ${url}/console/${demo ? '  (log in as admin with the password of the first start)' : ''}`;
  if (agentUrl !== url) yield `The web agent listens on ${agentUrl}`;
  if (!demo) return;
  yield `  A protected site:  ${agentUrl}/demo/  (log in as ana with the password ana-demo-password)`;
  if (graphql.graphiql) yield `  GraphiQL:          ${url}/graphql`;
  const command = process.env.npm_lifecycle_event === 'start' ? 'npm run gatehouse --' : 'gatehouse';
  yield `  Lost that password? Get a new one with: ${command} admin reset`;
}
