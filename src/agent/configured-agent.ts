import type { FastifyRequest } from 'fastify';
import { addressTest } from '../http/address-ranges.js';
import { GatehouseError, quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import type { UrlOptions } from '../policy/find.js';
import type { RuntimeService } from '../runtime/service.js';
import type { Services } from '../services.js';
import { SessionCookie } from './cookie.js';
import { groupFilter } from './group-filter.js';
import { customHeaders, identityHeaderTest, reservedHeaders } from './header-names.js';
import { HostMap, hostOf } from './hosts.js';
import { OwnHosts } from './own-hosts.js';
import { loginPageOf, type LoginPage } from './page-paths.js';
import { Pages } from './pages/pages.js';
import { Extensions } from './pipeline/extensions.js';
import { Requirements } from './requirements.js';
import { settingPath, settingsOf, settingsOfAll, type AgentSettings, type SiteSettings } from './settings.js';

export interface AgentOptions {
  agent: AgentSettings;
  trustedProxies: string[];
  demo: boolean;
}

/** A web server as the settings describe it. */
export interface Site {
  /** Undefined for the one site of all the web servers that have no settings of their own. */
  name: string | undefined;
  settings: SiteSettings;
  requirements: Requirements;
  loginPage: LoginPage;
  /** The identity headers that an older or hand-written proxy configuration would let a client send. */
  customHeaders: readonly string[];
  urlOptions: UrlOptions | undefined;
  /** Whether the groups header lists the group of a folded name. Undefined for all. */
  listsGroup: ((nameKey: string) => boolean) | undefined;
  pages: Pages;
  extensions: Extensions;
}

/** A reload replaces the agent. A request keeps the one with which it began. */
export interface CurrentAgent {
  readonly agent: ConfiguredAgent;
}

/** What all the agent's requests share. */
export class ConfiguredAgent {
  readonly runtime: RuntimeService;
  readonly cookie: SessionCookie;
  readonly ownHosts: OwnHosts;
  /** The authentication types that some URL takes. A login takes no other. */
  readonly types: ReadonlySet<string>;
  /** What may stand before the paths of the pages. */
  readonly pagePrefixes: ReadonlySet<string>;
  readonly isIdentityHeader: (lowerCaseName: string) => boolean;
  private readonly byName: Map<string, Site>;
  private readonly byHost: HostMap<Site>;
  private readonly isProxy: (address: string | undefined) => boolean;

  private constructor(
    readonly services: Services,
    readonly options: AgentOptions,
    private readonly general: Site,
    readonly sites: readonly Site[],
  ) {
    this.runtime = services.runtime;
    this.cookie = new SessionCookie(options.agent.cookie);
    this.ownHosts = new OwnHosts(options.agent, services.policy);
    this.types = new Set([general, ...sites].flatMap(({ requirements }) => [...requirements.types]));
    this.pagePrefixes = new Set(['', ...[general, ...sites].map(({ loginPage }) => loginPage.prefix)]);
    this.isIdentityHeader = identityHeaderTest(reservedHeaders(settingsOfAll(options.agent)));
    this.byName = new Map(sites.map((site) => [fold(site.name ?? ''), site]));
    this.byHost = new HostMap(sites.flatMap((site) => site.settings.hosts?.map((host) => [host, site] as const) ?? []));
    this.isProxy = addressTest(options.trustedProxies);
  }

  static async open(services: Services, options: AgentOptions): Promise<ConfiguredAgent> {
    const general = await openSite(services, undefined, settingsOf(options.agent));
    const sites = [];
    for (const [name, own] of Object.entries(options.agent.webServers)) {
      sites.push(await openSite(services, name, settingsOf(options.agent, own)));
    }
    return new ConfiguredAgent(services, options, general, sites);
  }

  site(webServer: string): Site {
    return this.byName.get(fold(webServer)) ?? this.general;
  }

  /** The site whose pages a request is for: the one that it names, or else the one of its host. */
  siteOfPage(request: FastifyRequest, named = ''): Site {
    const host = hostOf(request.host, request.protocol === 'https');
    return this.byName.get(fold(named)) ?? this.byHost.get(host) ?? this.general;
  }

  isFromProxy({ socket }: FastifyRequest): boolean {
    return this.isProxy(socket.remoteAddress);
  }
}

async function openSite({ runtime, log }: Services, name: string | undefined, settings: SiteSettings): Promise<Site> {
  const pages = new Pages(settings);
  const extensions = await Extensions.load(name, settings, pages, log);
  const requirements = new Requirements(settings.authentication);

  const refuse = (reason: string) =>
    new GatehouseError('BAD_ARGS', `The setting ${settingPath(name, 'authentication')} ${reason}`);
  const known = runtime.authenticators.types.filter((type) => type !== 'USER_CHECK');
  if (extensions.has('authentication')) known.push('CUSTOM');
  for (const type of requirements.types) {
    if (!known.includes(type)) throw refuse(`demands ${quote(type)}, but only ${known.join(', ')} are configured`);
  }
  if (requirements.general.types.every((type) => type === 'TOTP')) {
    throw refuse('demands only TOTP for /*, but a second factor needs a first');
  }
  const { loginUrl, allowEncodedSemicolon, headers } = settings;
  return {
    ...{ name, settings, requirements, pages, extensions },
    loginPage: loginPageOf(loginUrl),
    customHeaders: customHeaders(headers),
    urlOptions: allowEncodedSemicolon ? { allowEncodedSemicolon } : undefined,
    listsGroup: headers.groupFilter && groupFilter(headers.groupFilter),
  };
}
