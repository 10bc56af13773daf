import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Site } from './gate.js';
import type { RefusingStatus } from './index.js';
import { link, loginLink, LOGOUT_PATH, PASSWORD_PATH } from './links.js';
import { escapeUrl } from './own-hosts.js';
import type { Values } from './pages/template.js';
import { isWrongGuess } from './pipeline/authentication.js';
import { wantedTypes } from './pipeline/phases.js';
import { isExpiredPassword, isRefusing, REFUSALS } from './pipeline/refusals.js';
import type { Visit } from './pipeline/visit.js';

const LONGEST_MESSAGE = 500;
const ADDRESS = z.string().regex(/^(\/|https?:\/\/)[!-~]*$/i);

const refusalSchema = z.object({
  status: z.custom<RefusingStatus>(isRefusing),
  /** Where the browser is sent. Without it, a page is shown. */
  location: ADDRESS.optional(),
  /** The login or password page that the page offers. */
  remedy: ADDRESS.optional(),
  /** What a user was denied, and might have under another account. */
  wanted: z.string().optional(),
  user: z.string().optional(),
  message: z.string().optional(),
  page: z.string().optional(),
});

/** All that is needed to tell the user why not. */
export type Refusal = z.output<typeof refusalSchema>;

/** For a visit that is not allowed. */
export function refusalOf(visit: Visit): Refusal {
  const status = refusingStatus(visit);
  const { site, request, page, errorMessage } = visit;
  if (visit.isRedirected) {
    const location = ADDRESS.safeParse(escapeUrl(String(visit.uri))).data;
    if (location !== undefined) return { status, location };
    request.log.error('An extension set uri to something that is neither a path nor an http(s) address');
    return { status: 'UNKNOWN_ERROR' };
  }

  const message = errorMessage === undefined ? undefined : String(errorMessage).slice(0, LONGEST_MESSAGE);
  const user = visit.account?.name;
  const returnUrl = visit.login ? visit.login.returnUrl : returnUrlOf(visit);
  if (status === 'ACCESS_DENIED' && visit.session && site.settings.forms) {
    return { status, page, message, user, wanted: returnUrl };
  }
  const refusal: Refusal = { status, page, message, user };
  let remedy: string;
  if (isExpiredPassword(status) && visit.authMode === 'BASIC') remedy = link(PASSWORD_PATH, site, { returnUrl });
  else if (REFUSALS[status].code !== 401 || asksForHttpBasic(visit)) return refusal;
  else remedy = loginLink(site, { returnUrl, types: typesOnForms(visit), error: message ?? loginError(visit) });
  return page === undefined && isBrowsing(request.headers) ? { status, location: remedy } : { ...refusal, remedy };
}

/** The headers that go with a refusal, besides those of its page or redirect. */
export function refusalHeaders(visit: Visit, refusal: Refusal): Record<string, string> {
  const headers: Record<string, string> = {};
  if (visit.setCookie !== undefined && refusal.status === 'LOGIN_REQUIRED') headers['set-cookie'] = visit.setCookie;
  if (REFUSALS[refusal.status].code === 401 && !refusal.location && asksForHttpBasic(visit)) {
    const realm = (visit.site.settings.title || 'Sign in').replace(/[^ !#-[\]-~]/gu, '?');
    headers['www-authenticate'] = `Basic realm="${realm}", charset="UTF-8"`;
  }
  return headers;
}

export function refuse(visit: Visit, reply: FastifyReply, refusal = refusalOf(visit)): FastifyReply {
  return sendRefusal(reply.headers(refusalHeaders(visit, refusal)), visit.site, refusal);
}

export function sendRefusal(reply: FastifyReply, site: Site, refusal: Refusal): FastifyReply {
  if (refusal.location !== undefined) return sendRedirect(reply, refusal.location, 302);
  const { code } = REFUSALS[refusal.status];
  if (code === 429) reply.header('retry-after', 60);
  return sendHtml(reply, site, code, refusalPage(site, refusal));
}

export function refusalPage(site: Site, refusal: Refusal): string {
  const { status, remedy, wanted, user, page } = refusal;
  const { code, heading, message } = REFUSALS[status];
  const links = [];
  if (remedy !== undefined) links.push({ href: remedy, text: code === 401 ? 'Sign in' : 'Change password' });
  if (wanted !== undefined) links.push({ href: loginLink(site, { returnUrl: wanted }), text: 'Use another account' });
  if (user !== undefined && code === 403) links.push({ href: link(LOGOUT_PATH, site, {}), text: 'Sign out' });
  const values = { heading, message: refusal.message ?? message, user, links };
  return site.pages.render(page ?? (code === 403 ? 'denied' : 'message'), values);
}

export function sendPage(reply: FastifyReply, site: Site, code: number, page: string, values: Values): FastifyReply {
  return sendHtml(reply, site, code, site.pages.render(page, values));
}

function sendHtml(reply: FastifyReply, { pages }: Site, code: number, html: string): FastifyReply {
  return reply.code(code).headers(pages.headers).header('cache-control', 'no-store').send(html);
}

export function sendRedirect(reply: FastifyReply, location: string, code = 303): FastifyReply {
  return reply.header('cache-control', 'no-store').redirect(location, code);
}

/** For the way through nginx, which takes only headers from a check. It holds nothing secret, and grants nothing. */
export function writeRefusal(refusal: Refusal): string {
  return Buffer.from(JSON.stringify(refusal)).toString('base64');
}

export function readRefusal(header: unknown): Refusal {
  try {
    return refusalSchema.parse(JSON.parse(Buffer.from(header as string, 'base64').toString()));
  } catch {
    return { status: 'ACCESS_DENIED' };
  }
}

function refusingStatus({ status, isRedirected, request }: Visit): RefusingStatus {
  if (isRefusing(status)) return status;
  if (isRedirected) return 'ACCESS_DENIED';
  request.log.error({ status }, 'An extension ended a request with a status that is no answer');
  return 'UNKNOWN_ERROR';
}

/** A login page on another host needs to be told of this one. */
function returnUrlOf({ site, request, requestedUri }: Visit): string | undefined {
  if (!requestedUri.startsWith('/')) return undefined;
  const path = requestedUri.replace(/^[/\\]+/, '/');
  return site.settings.loginUrl.startsWith('/') ? path : `${request.protocol}://${request.host}${path}`;
}

function typesOnForms(visit: Visit): string[] {
  return wantedTypes(visit).filter((type) => type !== 'CERT');
}

function asksForHttpBasic(visit: Visit): boolean {
  return !visit.site.settings.forms && !visit.login && typesOnForms(visit).some((type) => type !== 'TOTP');
}

function loginError({ status, session, cookies }: Visit): string | undefined {
  if (isWrongGuess(status)) return 'You could not be signed in.';
  return !session && cookies.tokens.some(Boolean) ? 'Your session has ended. Please sign in again.' : undefined;
}

/** Whether a person would see the login page. A script, an image or a WebSocket is better served by a status. */
function isBrowsing(headers: IncomingHttpHeaders): boolean {
  const { accept = '*/*' } = headers;
  if (headers['x-requested-with'] === 'XMLHttpRequest' || 'sec-websocket-key' in headers) return false;
  return accept.includes('text/html') || (accept === '*/*' && !('sec-fetch-dest' in headers));
}
