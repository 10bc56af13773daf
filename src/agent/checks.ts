import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { answerWithCohort } from '../http/cohorts.js';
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
import type { Gate } from './gate.js';
import { identityHeaders } from './identity-headers.js';
import { runPipeline } from './pipeline/pipeline.js';
import { REFUSALS } from './pipeline/refusals.js';
import { Visit } from './pipeline/visit.js';

type Answer = (visit: Visit, reply: FastifyReply) => unknown;
type Check = { Params: { '*': string } };

const HIGH_BYTE = /[\x80-\xff]/;
const PRINTABLE_ASCII = /^[ -~]*$/;
const CONTROL_CHARACTER = /\p{Cc}/u;
/** Half of the buffer that the nginx example has for the head of an answer. */
const LONGEST_PAGE_HEADER = 16 * 1024;

/** Runs the pipeline for a request, and then one of two answers. */
export function check(visit: Visit, reply: FastifyReply, allow: Answer, deny: Answer): void {
  const pending = runPipeline(visit);
  if (!pending) (visit.isAllowed ? allow : deny)(visit, reply);
  else pending.then(() => void (visit.isAllowed ? allow : deny)(visit, reply)).catch((error) => reply.send(error));
}

/** Node reads each byte of a header or request line as one character. */
export function uriOf(raw: unknown): string {
  if (typeof raw !== 'string') return '';
  if (!HIGH_BYTE.test(raw)) return raw;
  return raw.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The Cookie header that the application is to get. */
export function cookieForApplication({ site, headers, cookies }: Visit): string {
  return site.settings.headers.sessionCookie ? (headers.cookie ?? '') : cookies.others;
}

/** The routes that a proxy asks before it serves a request. Each reads only its own kind of proxy's header. */
export function checkRoutes(app: FastifyInstance, gate: Gate): void {
  const visitOf = (request: FastifyRequest<Check>, uriHeader: string, methodHeader: string) => {
    const { headers, params } = request;
    const method = (headers[methodHeader] as string | undefined) ?? 'GET';
    return new Visit(gate, gate.site(params['*']), request, params['*'], uriOf(headers[uriHeader]), method);
  };

  app.get<Check>('/agent/nginx/*', (request, reply) => {
    check(visitOf(request, 'x-original-uri', 'x-original-method'), reply, allow, refuseToNginx);
  });
  app.get<Check>('/agent/forward/*', (request, reply) => {
    check(visitOf(request, 'x-forwarded-uri', 'x-forwarded-method'), reply, allow, refuseToForwarder);
  });
  app.get<Check>('/agent/refusal/*', ({ params, headers }, reply) =>
    sendRefusal(reply, gate.site(params['*']), readRefusal(headers['ct-refusal'])),
  );
}

function allow(visit: Visit, reply: FastifyReply): void {
  const headers = identityHeaders(visit);
  headers.push('cookie', cookieForApplication(visit));
  if (visit.setCookie !== undefined) headers.push('set-cookie', visit.setCookie);
  sendHeaders(reply, 200, headers);
}

/** nginx takes 401 and 403, and turns all else into an error of its own. */
function refuseToNginx(visit: Visit, reply: FastifyReply): void {
  const refusal = refusalOf(visit);
  const { status, location } = refusal;
  const page = pageHeader(visit, refusal);
  const headers =
    page === undefined
      ? ['ct-refusal', writeRefusal(refusal)]
      : ['ct-page', page, 'content-security-policy', visit.site.settings.contentSecurityPolicy];
  for (const header of Object.entries(refusalHeaders(visit, refusal))) headers.push(...header);
  if (location !== undefined) headers.push('location', location);
  sendHeaders(reply, location !== undefined || REFUSALS[status].code === 401 ? 401 : 403, headers);
}

/** A denial's page as a header, if nginx asks for that and it fits. It spares nginx a second request. */
function pageHeader({ site, headers }: Visit, refusal: Refusal): string | undefined {
  const isDenial = refusal.location === undefined && REFUSALS[refusal.status].code === 403;
  if (!isDenial || headers['ct-accept-page'] === undefined) return undefined;
  let page = refusalPage(site, refusal);
  if (!PRINTABLE_ASCII.test(page)) {
    if (CONTROL_CHARACTER.test(page)) return undefined;
    page = Buffer.from(page).toString('latin1');
  }
  return page.length <= LONGEST_PAGE_HEADER ? page : undefined;
}

/** Nearly every request ends here, so it goes past Fastify's reply. */
function sendHeaders(reply: FastifyReply, code: number, headers: string[]): void {
  headers.push('cache-control', 'no-store', 'content-length', '0');
  const response = reply.raw.writeHead(code, headers);
  reply.hijack();
  answerWithCohort(() => response.end());
}

/** Traefik would resolve a relative redirect against our address rather than the browser's. */
function refuseToForwarder(visit: Visit, reply: FastifyReply): void {
  const refusal = refusalOf(visit);
  const { protocol, host, headers } = visit.request;
  const isForwarded = host === headers['x-forwarded-host'] && /^https?:\/\/[\w.:[\]-]+$/.test(`${protocol}://${host}`);
  if (isForwarded && refusal.location?.startsWith('/')) refusal.location = `${protocol}://${host}${refusal.location}`;
  refuse(visit, reply, refusal);
}
