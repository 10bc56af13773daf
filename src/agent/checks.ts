import { METHODS } from 'node:http';
import { unescape } from 'node:querystring';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { answerInBatch } from '../http/request-batching.js';
import { isMethod } from '../model/methods.js';
import {
  readRefusal,
  refusalHeaders,
  refusalOf,
  refusalPage,
  refuse,
  sendRefusal,
  writeRefusal,
  type Refusal,
} from './answers.js';
import type { CurrentAgent, ConfiguredAgent } from './configured-agent.js';
import { hyphenated, LIMITED_HEADER, sentHeaders } from './header-names.js';
import { identityHeaders } from './identity-headers.js';
import { isLimitedToNetworks } from './pipeline/conditions.js';
import { carriesOurPassword } from './pipeline/credentials.js';
import { runPipeline } from './pipeline/pipeline.js';
import { REFUSALS } from './pipeline/refusals.js';
import { RequestContext } from './pipeline/request-context.js';

type Answer = (context: RequestContext, reply: FastifyReply) => unknown;
type Check = { Params: { '*': string }; Querystring: { web_server?: string | string[] } };

export const ENVOY_PREFIX = '/agent/envoy/';
/** ingress-nginx joins scheme, Host and URI. A host that could hide the start of the URI does not match. */
const ORIGINAL_URL = /^(https?):\/\/([\w.:[\]-]+)(\/.*)$/s;
const HIGH_BYTE = /[\x80-\xff]/;
const PRINTABLE_ASCII = /^[ -~]*$/;
const CONTROL_CHARACTER = /\p{Cc}/u;
/** Half of the buffer that the nginx example has for the head of an answer. */
const LONGEST_PAGE_HEADER = 16 * 1024;

/** Runs the pipeline for a request, and then one of two answers. */
export function check(context: RequestContext, reply: FastifyReply, allow: Answer, deny: Answer): void {
  const pending = runPipeline(context);
  if (!pending) (context.isAllowed ? allow : deny)(context, reply);
  else pending.then(() => void (context.isAllowed ? allow : deny)(context, reply)).catch((error) => reply.send(error));
}

/** Node reads each byte of a header or request line as one character. */
export function uriOf(raw: unknown): string {
  if (typeof raw !== 'string') return '';
  if (!HIGH_BYTE.test(raw)) return raw;
  return raw.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The Cookie header that the application is to get. */
export function cookieForApplication({ site, headers, cookies }: RequestContext): string {
  return site.settings.headers.sessionCookie ? (headers.cookie ?? '') : cookies.others;
}

/** The routes that a proxy asks before it serves a request. Each reads only its own kind of proxy's headers. */
export function checkRoutes(app: FastifyInstance, current: CurrentAgent): void {
  const contextOf = (request: FastifyRequest, webServer: string, uri: unknown, method: unknown) =>
    checkedRequest(current.agent, request, webServer, uri, method);

  app.get<Check>('/agent/nginx/*', (request, reply) => {
    const { params, headers } = request;
    const context = contextOf(request, params['*'], headers['x-original-uri'], headers['x-original-method']);
    check(noteForgery(context), reply, allow, refuseToNginx);
  });
  app.get<Check>('/agent/refusal/*', ({ params, headers }, reply) => {
    const { agent } = current;
    const cookie = headers['ct-set-cookie'];
    if (typeof cookie === 'string' && agent.cookie.isSetBy(cookie)) reply.header('set-cookie', cookie);
    return sendRefusal(reply, agent.site(params['*']), readRefusal(headers['ct-refusal']));
  });

  onEveryMethod(app, '/agent/forward/*', (request, reply) => {
    const { params, query, headers } = request;
    const webServer = params['*'] || String(query.web_server ?? '');
    const context = contextOf(request, webServer, headers['x-forwarded-uri'], headers['x-forwarded-method']);
    check(noteForgery(context), reply, allowToForwarder, refuseToForwarder);
  });
  onEveryMethod(app, '/agent/ingress-nginx/*', (request, reply) => {
    const { params, headers } = request;
    const [, protocol, host, uri] = ORIGINAL_URL.exec(String(headers['x-original-url'])) ?? [];
    const context = contextOf(request, params['*'], uri, headers['x-original-method']);
    if (protocol && host) context.origin = { protocol, host };
    check(context, reply, allow, refuseToNginx);
  });
  onEveryMethod(app, `${ENVOY_PREFIX}*`, (request, reply) => checkForEnvoy(current.agent, request, reply));
}

/** The request that a proxy asks about. A method header that came twice is joined by a comma, and so is no method. */
function checkedRequest(
  agent: ConfiguredAgent,
  request: FastifyRequest,
  webServer: string,
  uri: unknown,
  method: unknown,
): RequestContext {
  const given = typeof method === 'string' ? method : undefined;
  const context = new RequestContext(agent, agent.site(webServer), request, webServer, uriOf(uri), given ?? 'GET');
  context.isCheck = true;
  context.isMethodKnown = given !== undefined && isMethod(given);
  return context;
}

/** A generated configuration keeps the client's custom identity headers from the check too. Any other may not know them. */
function noteForgery(context: RequestContext): RequestContext {
  const { customHeaders } = context.site;
  if (customHeaders.length > 0) {
    context.forgedHeader = Object.keys(context.headers).find((name) => customHeaders.includes(hyphenated(name)));
  }
  return context;
}

/** Envoy repeats the user's own method and Host, and puts its path_prefix before the user's own URI. */
export function checkForEnvoy(agent: ConfiguredAgent, request: FastifyRequest, reply: FastifyReply): void {
  const [, name = '', uri] = /^([^/?]*)(.*)/s.exec(request.url.slice(ENVOY_PREFIX.length)) ?? [];
  const context = checkedRequest(agent, request, unescape(name), uri, request.method);
  context.origin = { protocol: request.protocol, host: request.headers.host ?? '' };
  check(context, reply, allowToEnvoy, refuse);
}

/** Some proxies ask with the user's method and Content-Type, so all but GET are answered before a body is parsed. */
function onEveryMethod(
  app: FastifyInstance,
  url: string,
  handler: (request: FastifyRequest<Check>, reply: FastifyReply) => void,
) {
  for (const method of METHODS) if (!app.supportedMethods.includes(method)) app.addHttpMethod(method);
  app.get<Check>(url, handler);
  const method = METHODS.filter((each) => each !== 'GET' && each !== 'HEAD');
  app.route<Check>({ method, url, onRequest: handler, handler });
}

function allow(
  context: RequestContext,
  reply: FastifyReply,
  cookie = cookieForApplication(context),
  ...more: string[]
): void {
  const headers = identityHeaders(context);
  headers.push('cookie', cookie, ...more);
  if (context.setCookie !== undefined) headers.push('set-cookie', context.setCookie);
  if (isLimitedToNetworks(context)) headers.push(LIMITED_HEADER, '1');
  sendHeaders(reply, 200, headers);
}

/** Caddy 2.9.0 to 2.11.1 skips an empty header, and would pass on the session cookie. A lone ; holds no cookie. */
function allowToForwarder(context: RequestContext, reply: FastifyReply): void {
  allow(context, reply, cookieForApplication(context) || (context.cookies.tokens.length > 0 ? ';' : ''));
}

/** Envoy removes headers by exact name only, so it is told the other spellings that this request holds. */
function allowToEnvoy(context: RequestContext, reply: FastifyReply): void {
  const sent = sentHeaders(context.site.settings.headers);
  const forged = Object.keys(context.headers).filter(
    (name) => context.agent.isIdentityHeader(name) && !sent.includes(name),
  );
  if (carriesOurPassword(context)) forged.push('authorization');
  allow(context, reply, undefined, 'x-envoy-auth-headers-to-remove', forged.join(','));
}

/** nginx takes 401 and 403, and turns all else into an error of its own. */
function refuseToNginx(context: RequestContext, reply: FastifyReply): void {
  const refusal = refusalOf(context);
  const { status, location } = refusal;
  const page = pageHeader(context, refusal);
  const headers =
    page === undefined
      ? ['ct-refusal', writeRefusal(refusal)]
      : ['ct-page', page, 'content-security-policy', context.site.settings.contentSecurityPolicy];
  for (const header of Object.entries(refusalHeaders(context, refusal))) headers.push(...header);
  if (location !== undefined) headers.push('location', location);
  sendHeaders(reply, location !== undefined || REFUSALS[status].code === 401 ? 401 : 403, headers);
}

/** A denial's page as a header, if nginx asks for that and it fits. It spares nginx a second request. */
function pageHeader({ site, headers }: RequestContext, refusal: Refusal): string | undefined {
  const isDenial = refusal.location === undefined && REFUSALS[refusal.status].code === 403;
  if (!isDenial || headers['ct-accept-page'] === undefined) return undefined;
  let page = refusalPage(site, refusal);
  if (!PRINTABLE_ASCII.test(page)) {
    if (CONTROL_CHARACTER.test(page)) return undefined;
    page = Buffer.from(page).toString('latin1');
  }
  return page.length <= LONGEST_PAGE_HEADER ? page : undefined;
}

/** Past Fastify's reply, so that an invalid header throws here and not in the batch, where nothing would catch it. */
function sendHeaders(reply: FastifyReply, code: number, headers: string[]): void {
  headers.push('cache-control', 'no-store', 'content-length', '0');
  const response = reply.raw.writeHead(code, headers);
  reply.hijack();
  answerInBatch(() => response.end());
}

/** Traefik would resolve a relative redirect against our address rather than the browser's. */
function refuseToForwarder(context: RequestContext, reply: FastifyReply): void {
  const refusal = refusalOf(context);
  const { protocol, host, headers } = context.request;
  const isForwarded = host === headers['x-forwarded-host'] && /^https?:\/\/[\w.:[\]-]+$/.test(`${protocol}://${host}`);
  if (isForwarded && refusal.location?.startsWith('/')) refusal.location = `${protocol}://${host}${refusal.location}`;
  refuse(context, reply, refusal);
}
