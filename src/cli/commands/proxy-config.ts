import { chmod } from 'node:fs/promises';
import { finished } from 'node:stream/promises';
import { Argument, InvalidArgumentError, type Command } from 'commander';
import { HOST_PATTERN } from '../../agent/hosts.js';
import { knownHosts, listedSettings } from '../../agent/proxy-config/for-web-server.js';
import { PROXY_NAMES, proxyConfig, type ProxyName } from '../../agent/proxy-config/proxies.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Settings } from '../../settings/schema.js';
import { storeExists } from '../../store/location.js';
import { writeWholeFile } from '../../system/whole-file.js';
import { readStore, settingsFrom, storeCommand, type StoreFlags } from '../store-command.js';

interface ProxyConfigFlags extends StoreFlags {
  part?: string;
  output?: string;
  serverName?: string[];
  listen?: string;
  upstream?: string;
  agent?: string;
  agentCa?: string;
}

export function addProxyConfigCommand(program: Command): void {
  storeCommand(program, 'proxy-config')
    .description("print a reverse proxy's configuration for a web server, from the settings")
    .addArgument(new Argument('<proxy>', 'the reverse proxy').choices(PROXY_NAMES))
    .argument('<web-server>', 'the name of the web server in the policy')
    .option('--part <name>', 'only one part, to include in a configuration of your own: site, shared, script…')
    .option('--output <file>', 'write this file, and leave it as it is on any error (default: standard output)')
    .option('--server-name <host>', "a host of the site; may be repeated (default: the web server's hosts)", addHost)
    .option('--listen <[address:]port>', 'where the proxy listens (default: 8080)')
    .option('--upstream <url>', 'the application (default: http://127.0.0.1:3000)')
    .option('--agent <url>', 'where the proxy reaches Gatehouse (default: from the settings)')
    .option('--agent-ca <file>', "the authority of an https agent's certificate (default: the system's)")
    .action(printProxyConfig);
}

function addHost(text: string, hosts: string[] = []): string[] {
  if (!HOST_PATTERN.test(text.toLowerCase())) throw new InvalidArgumentError('Expected a host name or *.domain.');
  return [...hosts, text.toLowerCase()];
}

async function printProxyConfig(proxy: ProxyName, webServer: string, flags: ProxyConfigFlags): Promise<void> {
  const settings = settingsFrom(flags);
  const defaultHosts = await hostsOf(webServer, settings);
  const { listen, upstream, agent, agentCa, serverName: hosts = defaultHosts, part } = flags;
  const text = proxyConfig(proxy, settings, { webServer, hosts, listen, upstream, agent, agentCa }, part);
  if (flags.output === undefined) process.stdout.write(text);
  else await save(flags.output, text);
}

/** A shell's `>` would leave an empty file after an error, and a site that includes it would be open to all. */
async function save(file: string, text: string): Promise<void> {
  try {
    await writeWholeFile(file, (output) => finished(output.end(text)));
    // It holds no secret, and a proxy may read it under another account.
    await chmod(file, 0o644);
  } catch (error) {
    throw new GatehouseError('BAD_ARGS', `Cannot write ${quote(file)}: ${(error as NodeJS.ErrnoException).code}`);
  }
}

/** The hosts in the settings, or else the one in the policy. Refuses a name that is in neither. */
async function hostsOf(name: string, settings: Settings): Promise<string[] | undefined> {
  const listed = listedSettings(settings, name);
  if (!(await storeExists(settings))) {
    console.error(`There is no store to look up the web server ${quote(name)} in, so this goes by the settings alone.`);
    return listed?.hosts;
  }
  const stored = await readStore(settings, (store) => store.first('webServer', { nameKey: fold(name) }));
  if (!stored) {
    const message = `The policy has no web server ${quote(name)}`;
    if (!listed) throw new GatehouseError('OBJ_NOT_FOUND', message);
    console.error(`${message}, so every request will be denied until it does.`);
  }
  return knownHosts(settings, name, stored);
}
