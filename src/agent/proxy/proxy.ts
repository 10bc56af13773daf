import type { FastifyInstance, FastifyReply } from 'fastify';
import { refuse } from '../answers.js';
import { check, cookieForApplication, uriOf } from '../checks.js';
import type { Gate, Site } from '../gate.js';
import { HostMap, hostOf } from '../hosts.js';
import { identityHeaders, identityHeaderTest } from '../identity-headers.js';
import { LOGIN_PATH, LOGOUT_PATH, PASSWORD_PATH } from '../links.js';
import { Visit } from '../pipeline/visit.js';
import { endToEndHeaders, framingHeaders } from './headers.js';
import { routeWebSockets } from './upgrades.js';
import { Upstream } from './upstream.js';

const PAGES = new Set<string | undefined>([LOGIN_PATH, LOGOUT_PATH, PASSWORD_PATH]);
/** Those that we set ourselves, and those by which some frameworks would serve another path than was checked. */
const REPLACED =
  /^(host|cookie|content.length|transfer.encoding|expect|proxy|proxy.authorization|forwarded|x.forwarded.*|x.original.*|x.rewrite.url|x.real.ip|x.request.id)$/;

/** A web server that Gatehouse itself proxies. */
class ProxiedSite {
  readonly upstream: Upstream;
  private readonly isIdentityHeader: (name: string) => boolean;

  constructor(
    readonly site: Site,
    address: string,
  ) {
    this.upstream = new Upstream(address, site.settings.upstreamTimeoutSeconds * 1000);
    this.isIdentityHeader = identityHeaderTest(site.settings.headers);
  }

  pass(visit: Visit, reply: FastifyReply, webSocket: boolean): void {
    const { request, setCookie } = visit;
    const headers = this.headersFor(visit);
    if (webSocket) headers.push('connection', 'upgrade', 'upgrade', 'websocket');
    const response = reply.hijack().raw;
    this.upstream.send({
      request: request.raw,
      response,
      headers,
      // No shared cache may keep an answer that renews the session cookie.
      responseHeaders: setCookie === undefined ? [] : ['set-cookie', setCookie, 'cache-control', 'private'],
      webSocket,
      onFailure: (error, timedOut) => {
        request.log.error({ webServer: this.site.name, reason: error.message }, 'The upstream gave no answer');
        const { pages } = this.site;
        const values = { heading: 'Not available', message: 'The site does not answer. Please try again soon.' };
        response.writeHead(timedOut ? 504 : 502, pages.headers).end(pages.render('message', values));
      },
    });
  }

  private headersFor(visit: Visit): string[] {
    const { request } = visit;
    const { forms, certificateHeader } = this.site.settings;
    const hasOurPassword = !forms && /^basic /i.test(request.headers.authorization ?? '');
    const isOurs = (name: string) => name === certificateHeader || (hasOurPassword && name === 'authorization');
    const headers = [
      ...['host', request.headers.host ?? ''],
      ...endToEndHeaders(request.raw, (name) => REPLACED.test(name) || isOurs(name) || this.isIdentityHeader(name)),
      ...framingHeaders(request.raw),
    ];
    const added = [
      ...identityHeaders(visit),
      ...['cookie', cookieForApplication(visit), 'x-request-id', request.id],
      ...['x-forwarded-for', visit.address, 'x-forwarded-host', request.host, 'x-forwarded-proto', request.protocol],
    ];
    for (let i = 0; i < added.length; i += 2) if (added[i + 1]) headers.push(...added.slice(i, i + 2));
    return headers;
  }
}

/** Takes every request for a host that has an upstream, whatever route it would have had, but for the agent's pages. */
export function proxyHosts(app: FastifyInstance, gate: Gate): void {
  const proxied = gate.sites.flatMap((site) => {
    const { upstream } = site.settings;
    return upstream === undefined ? [] : new ProxiedSite(site, upstream);
  });
  if (proxied.length === 0) return;
  const byHost = new HostMap(
    proxied.flatMap((each) => (each.site.settings.hosts ?? []).map((host) => [host, each] as const)),
  );
  const isWebSocket = routeWebSockets(app);

  app.addHook('onRequest', (request, reply, done) => {
    const target = byHost.get(hostOf(request.headers.host ?? '', request.protocol === 'https'));
    if (!target || PAGES.has(request.url.split('?', 1)[0])) return done();
    const { site } = target;
    const visit = new Visit(gate, site, request, site.name, uriOf(request.url), request.method);
    check(visit, reply, () => target.pass(visit, reply, isWebSocket(request.raw)), refuse);
  });
  app.addHook('onClose', (_app, done) => {
    for (const { upstream } of proxied) upstream.close();
    done();
  });
}
