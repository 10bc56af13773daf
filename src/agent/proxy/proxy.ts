import type { FastifyReply, FastifyRequest } from 'fastify';
import { refuse } from '../answers.js';
import { check, cookieForApplication, uriOf } from '../checks.js';
import type { ConfiguredAgent, Site } from '../configured-agent.js';
import { HostMap, hostOf } from '../hosts.js';
import { identityHeaders } from '../identity-headers.js';
import { isPageOf } from '../page-paths.js';
import { isLimitedToNetworks } from '../pipeline/conditions.js';
import { carriesOurPassword } from '../pipeline/credentials.js';
import { RequestContext } from '../pipeline/request-context.js';
import { endToEndHeaders, framingHeaders } from './headers.js';
import { Upstream } from './upstream.js';

/** Those that we set ourselves, and those by which some frameworks would serve another path than was checked. */
const REPLACED =
  /^(host|cookie|content.length|transfer.encoding|expect|proxy|proxy.authorization|forwarded|x.forwarded.*|x.original.*|x.rewrite.url|x.real.ip|x.request.id)$/;

/** A web server that Gatehouse itself proxies. */
class ProxiedSite {
  readonly upstream: Upstream;

  constructor(
    readonly site: Site,
    address: string,
  ) {
    this.upstream = new Upstream(address, site.settings.upstreamTimeoutSeconds * 1000);
  }

  pass(context: RequestContext, reply: FastifyReply, webSocket: boolean): void {
    const { request, setCookie } = context;
    const headers = this.headersFor(context);
    if (webSocket) headers.push('connection', 'upgrade', 'upgrade', 'websocket');
    const response = reply.hijack().raw;
    this.upstream.send({
      request: request.raw,
      response,
      headers,
      // No shared cache may keep an answer that renews the session cookie.
      responseHeaders: setCookie === undefined ? [] : ['set-cookie', setCookie, 'cache-control', 'private'],
      isPersonal: context.session !== undefined || isLimitedToNetworks(context),
      webSocket,
      onFailure: (error, timedOut) => {
        request.log.error({ webServer: this.site.name, reason: error.message }, 'The upstream gave no answer');
        const { pages } = this.site;
        const values = { heading: 'Not available', message: 'The site does not answer. Please try again soon.' };
        response.writeHead(timedOut ? 504 : 502, pages.headers).end(pages.render('message', values));
      },
    });
  }

  private headersFor(context: RequestContext): string[] {
    const { request, agent } = context;
    const { certificateHeader } = this.site.settings;
    const hasOurPassword = carriesOurPassword(context);
    const isOurs = (name: string) => name === certificateHeader || (hasOurPassword && name === 'authorization');
    const headers = [
      ...['host', request.headers.host ?? ''],
      ...endToEndHeaders(request.raw, (name) => REPLACED.test(name) || isOurs(name) || agent.isIdentityHeader(name)),
      ...framingHeaders(request.raw),
    ];
    const added = [
      ...identityHeaders(context),
      ...['cookie', cookieForApplication(context), 'x-request-id', request.id],
      ...['x-forwarded-for', context.address, 'x-forwarded-host', request.host, 'x-forwarded-proto', request.protocol],
    ];
    for (let i = 0; i < added.length; i += 2) if (added[i + 1]) headers.push(...added.slice(i, i + 2));
    return headers;
  }
}

/** The web servers that have an upstream, under one set of settings. */
export class ReverseProxy {
  private readonly sites: ProxiedSite[];
  private readonly byHost: HostMap<ProxiedSite>;

  constructor(private readonly agent: ConfiguredAgent) {
    this.sites = agent.sites.flatMap((site) => {
      const { upstream } = site.settings;
      return upstream === undefined ? [] : new ProxiedSite(site, upstream);
    });
    this.byHost = new HostMap(
      this.sites.flatMap((each) => (each.site.settings.hosts ?? []).map((host) => [host, each] as const)),
    );
  }

  get isEmpty(): boolean {
    return this.sites.length === 0;
  }

  /** Takes any request for a proxied host, but for the agent's pages. False for those that it leaves. */
  take(request: FastifyRequest, reply: FastifyReply, webSocket: boolean): boolean {
    const target = this.byHost.get(hostOf(request.headers.host ?? '', request.protocol === 'https'));
    if (!target) return false;
    const { site } = target;
    if (isPageOf(site, request.url)) return false;
    const context = new RequestContext(this.agent, site, request, site.name, uriOf(request.url), request.method);
    check(context, reply, () => target.pass(context, reply, webSocket), refuse);
    return true;
  }

  /** Lets the requests under way finish. */
  retire(): void {
    for (const { upstream } of this.sites) upstream.retire();
  }

  close(): void {
    for (const { upstream } of this.sites) upstream.close();
  }
}
