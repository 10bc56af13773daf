// What every proxy's configuration is written from.
import { isIP } from 'node:net';
import { LOOPBACK } from '../../http/settings.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { PATH_OVERRIDE_HEADERS, reservedHeaders, sentHeaders } from '../header-names.js';
import { loginPageOf, pageNamesOf, pagePath } from '../page-paths.js';
import { offersHttpBasic, settingsOf, settingsOfAll, type AgentSettings, type SiteSettings } from '../settings.js';

/** Removed even while no setting names it, so that to turn on the usual name never lets a client's copy through. */
const USUAL_CERTIFICATE_HEADER = 'x-client-certificate';
const SYSTEM_AUTHORITIES = '/etc/ssl/certs/ca-certificates.crt';
const PLAIN_PATH = /^[\w/.~-]*$/;

export interface ServerSettings {
  host: string;
  port: number;
  tls: { certFile?: string; pfxFile?: string };
  trustedProxies: string[];
  agent: AgentSettings;
}

/** What the settings cannot say, or the command line says otherwise. */
export interface SiteChoices {
  webServer: string;
  hosts?: string[];
  /** `PORT` or `ADDRESS:PORT`. */
  listen?: string;
  upstream?: string;
  agent?: string;
  agentCa?: string;
}

export interface Address {
  /** As in a URL, so IPv6 has brackets. */
  host: string;
  port: number;
  /** `host:port`. */
  authority: string;
  /** `scheme://host:port`. */
  url: string;
  isSecure: boolean;
}

export interface ProxySite {
  settings: SiteSettings;
  /** The web server's name, percent-encoded but for letters, digits and `-._`. */
  encodedName: string;
  /** The name as an identifier of lower-case letters, digits and hyphens. */
  id: string;
  /** Without ports. */
  hosts: string[];
  listen: { address: string | undefined; port: number };
  upstream: Address;
  agent: Address;
  agentCa: string;
  /** The paths of the agent's pages. */
  pages: string[];
  /** The headers to copy from the agent's answer to the request. */
  sent: string[];
  /** The other headers that no client may send to the application. */
  removed: string[];
  /** Those that no client may send to the agent. */
  certificateHeaders: string[];
  /** The cookie to keep from the application. */
  hiddenCookie: string | undefined;
  hidesHttpBasic: boolean;
  /** The load balancers whose forwarded address and scheme the proxy passes on. */
  balancers: string[];
}

/** Each part is a file's text, without the line that says where it came from. */
export interface ProxyWriter {
  /** All that one site needs. */
  complete(site: ProxySite): string;
  parts: Record<string, (site: ProxySite) => string>;
  isTested: boolean;
}

/** One-time links lead to this page, with `page=link` and a token that an access log must not hold. */
export const takesLinks = (path: string) => path.endsWith(pagePath('password'));

export const LINK_COMMENT = "# A one-time link's address is a secret, so it stays out of the access log.";

export const refusal = (message: string) => new GatehouseError('BAD_ARGS', message);

export function describeSite(server: ServerSettings, choices: SiteChoices): ProxySite {
  const { agent } = server;
  const own = Object.entries(agent.webServers).find(([name]) => fold(name) === fold(choices.webServer))?.[1];
  const settings = settingsOf(agent, own);
  const id =
    fold(choices.webServer)
      .replace(/[^a-z\d]+/g, '-')
      .replace(/^-|-$/g, '') || 'site';
  const sent = [...new Set(sentHeaders(settings.headers))];
  const certificateHeaders = [
    ...new Set([USUAL_CERTIFICATE_HEADER, agent.certificateHeader ?? USUAL_CERTIFICATE_HEADER]),
  ];
  const unwanted = [...reservedHeaders(settingsOfAll(agent)), ...PATH_OVERRIDE_HEADERS, ...certificateHeaders];
  const hosts = choices.hosts ?? settings.hosts ?? [`${id}.example.com`];
  const upstream = addressOf('The upstream', choices.upstream ?? settings.upstream ?? 'http://127.0.0.1:3000');
  const agentCa = choices.agentCa ?? SYSTEM_AUTHORITIES;
  if (!PLAIN_PATH.test(agentCa)) throw refusal(`The path ${quote(agentCa)} may hold only letters, digits and /._~-`);
  return {
    settings,
    encodedName: encodeURIComponent(choices.webServer).replace(/[!'()*~]/g, percentEncode),
    id,
    hosts: [...new Set(hosts.map((host) => host.replace(/:\d+$/, '')))],
    listen: listenerOf(choices.listen ?? '8080'),
    upstream,
    agent: addressOf("The agent's address", choices.agent ?? agentUrlOf(server)),
    agentCa,
    pages: pagesOf(settings),
    sent,
    removed: [...new Set(unwanted)].filter((name) => !sent.includes(name)),
    certificateHeaders,
    hiddenCookie: settings.headers.sessionCookie ? undefined : agent.cookie.name,
    hidesHttpBasic: offersHttpBasic(settings),
    // The default is there for the proxy itself. Anything that forwards TCP to it would look like a balancer.
    balancers: server.trustedProxies.filter((range) => !LOOPBACK.includes(range)),
  };
}

/** Whether new settings change what a proxy's configuration must say of headers, cookies or pages. */
export function outdatesProxyConfig(before: AgentSettings, after: AgentSettings): boolean {
  const essentials = (agent: AgentSettings, name: string) => {
    const settings = settingsOf(agent, agent.webServers[name]);
    const { headers, cookie, certificateHeader, loginUrl } = settings;
    const credentials = [cookie.name, headers.sessionCookie, certificateHeader, offersHttpBasic(settings)];
    return JSON.stringify([sentHeaders(headers), credentials, loginPageOf(loginUrl).prefix, pageNamesOf(agent)]);
  };
  return ['', ...Object.keys({ ...before.webServers, ...after.webServers })]
    .filter((name) => after.webServers[name]?.upstream === undefined)
    .some((name) => essentials(before, name) !== essentials(after, name));
}

/** The application's address in a complete configuration. TLS to it takes choices that only the site can make. */
export function plainUpstream({ upstream }: ProxySite): Address {
  if (!upstream.isSecure) return upstream;
  throw refusal('The upstream must be an http address. For any other, write your own site block and use --part site');
}

const percentEncode = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;

function agentUrlOf({ host, port, tls, agent }: ServerSettings): string {
  const bound = agent.port === undefined ? host : (agent.host ?? host);
  const address = bound === '0.0.0.0' || bound === '::' ? '127.0.0.1' : bound;
  const agentPort = agent.port ?? port;
  if (agentPort === 0) throw refusal("The settings leave the agent's port to chance, so give its address with --agent");
  return `${(tls.certFile ?? tls.pfxFile) ? 'https' : 'http'}://${isIP(address) === 6 ? `[${address}]` : address}:${agentPort}`;
}

function addressOf(what: string, text: string): Address {
  if (!/^https?:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d+)?\/?$/i.test(text) || !URL.canParse(text)) {
    throw refusal(`${what} ${quote(text)} must be a scheme, a host and a port, such as http://127.0.0.1:3000`);
  }
  const { protocol, hostname: host, port: given } = new URL(text);
  const isSecure = protocol === 'https:';
  const port = Number(given) || (isSecure ? 443 : 80);
  return { host, port, authority: `${host}:${port}`, url: `${protocol}//${host}:${port}`, isSecure };
}

function listenerOf(text: string): ProxySite['listen'] {
  const [, address, digits] = /^(?:([\d.]+|\[[\da-f:.]+\]):)?(\d+)$/i.exec(text) ?? [];
  const port = Number(digits);
  if (port > 0 && port <= 65_535 && (address === undefined || isIP(address.replace(/[[\]]/g, ''))))
    return { address, port };
  throw refusal(`--listen takes PORT or ADDRESS:PORT, not ${quote(text)}`);
}

/** A central login page has its prefix on its own host. The other hosts have their pages under none. */
function pagesOf(settings: SiteSettings): string[] {
  const { host, prefix } = loginPageOf(settings.loginUrl);
  if (!PLAIN_PATH.test(prefix))
    throw refusal(`The prefix ${quote(prefix)} of loginUrl may hold only letters, digits and /._~-`);
  const prefixes = new Set(host === undefined ? [prefix] : ['', prefix]);
  return [...prefixes].flatMap((each) => pageNamesOf(settings).map((name) => pagePath(name, each)));
}
