import type { WebServer } from '../../model/entities.js';
import { fieldError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { ProxyChoices, ProxyConfig } from '../../operations/proxy-configs.js';
import { HOST_PATTERN } from '../hosts.js';
import { PROXIES, proxyConfig, type ProxyName } from './proxies.js';
import type { ServerSettings } from './site.js';

export const listedSettings = ({ agent }: ServerSettings, name: string) =>
  Object.entries(agent.webServers).find(([each]) => fold(each) === fold(name))?.[1];

/** The hosts in the settings, or else the one in the policy. */
export function knownHosts(settings: ServerSettings, name: string, stored?: WebServer): string[] | undefined {
  // Root will load this text, so only a well-formed hostname that a superuser set goes into it.
  const hostname = stored?.hostnameTrusted ? stored.hostname?.toLowerCase() : undefined;
  return listedSettings(settings, name)?.hosts ?? (hostname && HOST_PATTERN.test(hostname) ? [hostname] : undefined);
}

/** What the APIs give for a web server of the policy. */
export function proxyConfigFor(settings: ServerSettings, webServer: WebServer, choices: ProxyChoices): ProxyConfig {
  const proxy = choices.proxy.toLowerCase().replace('_', '-') as ProxyName;
  const hosts = choices.hosts?.length ? choices.hosts.map(checkHost) : knownHosts(settings, webServer.name, webServer);
  const site = {
    webServer: webServer.name,
    hosts,
    listen: choices.listen ?? undefined,
    upstream: choices.upstream ?? undefined,
    agent: choices.agent ?? undefined,
    agentCa: choices.agentCa ?? undefined,
  };
  const { parts, isTested } = PROXIES[proxy];
  const text = proxyConfig(proxy, settings, site, choices.part ?? undefined);
  return { text, hosts: hosts ?? [], parts: Object.keys(parts), tested: isTested };
}

function checkHost(text: string): string {
  if (HOST_PATTERN.test(text.toLowerCase())) return text.toLowerCase();
  throw fieldError('hosts', 'BAD_ARGS', `The host ${quote(text)} must be a host name or *.domain`);
}
