import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { isBrowsing, isFromPage } from './clients.js';
import type { Site } from './configured-agent.js';
import type { RefusingStatus } from './index.js';
import type { LinkParameters, Links } from './links.js';
import { escapeUrl, pathOnHost } from './own-hosts.js';
import type { PageValues } from './pages/template.js';
import { isWrongGuess } from './pipeline/authentication.js';
import { wantedTypes } from './pipeline/phases.js';
import { isExpiredPassword, isRefusing, REFUSALS } from './pipeline/refusals.js';
import type { RequestContext } from './pipeline/request-context.js';
import { offersHttpBasic } from './settings.js';

const LONGEST_MESSAGE = 500;
const LOST_FORM = 'What you sent was not saved. Sign in, and then send it again.';
const ADDRESS = z.string().regex(/^(\/|https?:\/\/)[!-~]*$/i);

const refusalSchema = z.object({
  status: z.custom<RefusingStatus>(isRefusing),
  /** Where the browser is sent. Without it, a page is shown. */
  location: ADDRESS.optional(),
  /** The login or password page that the page offers. */
  remedy: ADDRESS.optional(),
  /** The login page, for a user who might have under another account what was denied. */
  otherAccount: ADDRESS.optional(),
  logout: ADDRESS.optional(),
  user: z.string().optional(),
  message: z.string().optional(),
  page: z.string().optional(),
  /** That of the check, which nginx follows with a second request for the page. */
  requestId: z.string().optional(),
});

/** All that is needed to tell the user why not. */
export type Refusal = z.output<typeof refusalSchema>;

/** For a request that is not allowed. */
export function refusalOf(context: RequestContext): Refusal {
  const status = refusingStatus(context);
  const { site, request, page, errorMessage } = context;
  if (context.isRedirected) {
    const location = ADDRESS.safeParse(escapeUrl(String(context.uri))).data;
    if (location !== undefined) return { status, location };
    request.log.error('An extension set uri to something that is neither a path nor an http(s) address');
    return { status: 'UNKNOWN_ERROR' };
  }

  const message = errorMessage === undefined ? undefined : String(errorMessage).slice(0, LONGEST_MESSAGE);
  const user = context.account?.name;
  const { links } = context;
  const returnUrl = context.login ? context.login.returnUrl : returnUrlOf(context, links);
  const refusal: Refusal = {
    status,
    page,
    message,
    user,
    logout: user && links.to('logout'),
    requestId: context.requestId,
  };
  if (status === 'ACCESS_DENIED' && context.session && site.settings.forms) {
    return { ...refusal, otherAccount: links.login({ returnUrl, forceLogin: true }) };
  }
  let remedy: string;
  if (isExpiredPassword(status) && context.authMode === 'BASIC') remedy = links.to('password', { returnUrl });
  else if (REFUSALS[status].code !== 401 || asksForHttpBasic(context)) return refusal;
  else remedy = links.login({ returnUrl, ...loginParameters(context, message) });
  const isRedirected = page === undefined && isBrowsing(request.headers, site.settings.httpBasic);
  return isRedirected ? { status, location: remedy } : { ...refusal, remedy };
}

/** The headers that go with a refusal, besides those of its page or redirect. */
export function refusalHeaders(context: RequestContext, refusal: Refusal): Record<string, string> {
  const headers: Record<string, string> = {};
  if (context.setCookie !== undefined && refusal.status === 'LOGIN_REQUIRED') headers['set-cookie'] = context.setCookie;
  if (REFUSALS[refusal.status].code === 401 && !refusal.location && asksForHttpBasic(context)) {
    const realm = (context.site.settings.title || 'Sign in').replace(/[^ !#-[\]-~]/gu, '?');
    headers['www-authenticate'] = `Basic realm="${realm}", charset="UTF-8"`;
  }
  return headers;
}

export function refuse(context: RequestContext, reply: FastifyReply, refusal = refusalOf(context)): FastifyReply {
  return sendRefusal(reply.headers(refusalHeaders(context, refusal)), context.site, refusal);
}

export function sendRefusal(
  reply: FastifyReply,
  site: Site,
  refusal: Refusal,
  code = REFUSALS[refusal.status].code,
): FastifyReply {
  if (refusal.location !== undefined) return sendRedirect(reply, refusal.location, 302);
  if (code === 429) reply.header('retry-after', 60);
  return sendHtml(reply, site, code, refusalPage(site, refusal));
}

export function refusalPage(site: Site, refusal: Refusal): string {
  const { status, remedy, otherAccount, logout, user, page, requestId } = refusal;
  const { code, heading, message } = REFUSALS[status];
  const links = [];
  if (remedy !== undefined) links.push({ href: remedy, text: code === 401 ? 'Sign in' : 'Change password' });
  if (otherAccount !== undefined) links.push({ href: otherAccount, text: 'Use another account' });
  if (logout !== undefined && code === 403) links.push({ href: logout, text: 'Sign out' });
  const values = { heading, message: refusal.message ?? message, user, links, requestId };
  return site.pages.render(page ?? (code === 403 ? 'denied' : 'message'), values);
}

export function sendPage(
  reply: FastifyReply,
  site: Site,
  code: number,
  page: string,
  values: PageValues,
): FastifyReply {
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

function refusingStatus({ status, isRedirected, request }: RequestContext): RefusingStatus {
  if (isRefusing(status)) return status;
  if (isRedirected) return 'ACCESS_DENIED';
  request.log.error({ status }, 'An extension ended a request with a status that is not a final one');
  return 'UNKNOWN_ERROR';
}

/** A browser comes back from the login page with a GET, so it cannot repeat any other request. */
const losesRequest = ({ login, method }: RequestContext) => !login && method !== 'GET' && method !== 'HEAD';

/** The page that was asked for or, after a form's post, the page that held the form. */
function returnUrlOf(context: RequestContext, links: Links): string | undefined {
  const { requestedUri, headers, origin, site } = context;
  if (!requestedUri.startsWith('/')) return undefined;
  if (!losesRequest(context)) return links.returnUrl(requestedUri.replace(/^[/\\]+/, '/'));
  const page = pathOnHost(headers.referer ?? '', origin) ?? site.settings.homeUrl ?? '/';
  return page.startsWith('/') ? links.returnUrl(page) : page;
}

function loginParameters(context: RequestContext, message: string | undefined): LinkParameters {
  const types = typesOnForms(context);
  const lostForm = losesRequest(context);
  return {
    types,
    error: message ?? (lostForm ? LOST_FORM : loginError(context)),
    lostForm,
    // An extension may want a new login from a session that has passed the type. The page must not send it back.
    forceLogin: types.some((type) => context.authenticated.includes(type)),
  };
}

function typesOnForms(context: RequestContext): string[] {
  return wantedTypes(context).filter((type) => type !== 'CERT');
}

function asksForHttpBasic(context: RequestContext): boolean {
  const { site, login, headers } = context;
  if (login || !offersHttpBasic(site.settings) || typesOnForms(context).every((type) => type === 'TOTP')) return false;
  // Beside a form, the challenge is for programs alone: a browser would answer it with a prompt of its own.
  if (!site.settings.forms || isWrongGuess(context.status)) return true;
  return !isBrowsing(headers, true) && !isFromPage(headers);
}

function loginError({ status, session, cookies }: RequestContext): string | undefined {
  if (isWrongGuess(status)) return 'You could not be signed in.';
  return !session && cookies.tokens.some(Boolean) ? 'Your session has ended. Please sign in again.' : undefined;
}
