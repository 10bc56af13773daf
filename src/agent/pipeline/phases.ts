import type { DecisionCode } from '../../model/access.js';
import type { Instant } from '../../model/instants.js';
import { decideFound } from '../../policy/decide.js';
import { findUrl, type ResourceMatch } from '../../policy/find.js';
import type { Session } from '../../runtime/tokens/session.js';
import { isPreflight } from '../clients.js';
import type { Status } from '../index.js';
import { isMet, nextTypes } from '../requirements.js';
import { underConditions } from './conditions.js';
import type { RequestContext } from './request-context.js';

const RENEWALS_PER_IDLE_PERIOD = 4;
const UNKNOWN_SERVER: ResourceMatch = { code: 'UNKNOWN_RESOURCE' };

const AFTER_DECISION: Record<DecisionCode, Status> = {
  ACCESS_ALLOWED: 'CREATE_COOKIE',
  UNPROTECTED_RESOURCE: 'CREATE_COOKIE',
  ACCESS_DENIED: 'ACCESS_DENIED',
  UNKNOWN_RESOURCE: 'ACCESS_DENIED',
  UNKNOWN_USER: 'ACCESS_DENIED',
  INVALID_RESOURCE: 'INVALID_URI',
  ADMIN_LOCKOUT: 'USER_LOCKED_OUT',
  INACTIVE_ACCOUNT: 'INACTIVE_ACCOUNT',
  EXPIRED_ACCOUNT: 'EXPIRED_ACCOUNT',
};

/** When a token was last renewed. A proxy may drop the new cookie, and then keeps coming with the old one. */
const renewals = new WeakMap<Session, Instant>();

/** Finds what the request is for. False, with the status set, if the request is beyond any decision. */
export function locate(context: RequestContext): boolean {
  const { limits } = context.agent.services;
  const finding = find(context);
  if (context.requestedUri.length > limits.uriBytes) {
    settle(context, 'INVALID_RESOURCE');
    context.errorMessage = `The address is longer than ${limits.uriBytes} bytes (limits.uriBytes).`;
    return false;
  }
  // An extension could judge by the method no better than the policy can.
  const isMethodInDoubt = finding.unmetCondition !== undefined && !finding.resource;
  if (context.forgedHeader !== undefined || isMethodInDoubt) {
    settle(context, 'ACCESS_DENIED');
    return false;
  }
  if (finding.segments && context.server) {
    context.requirement = context.site.requirements.of(finding.segments, context.server.caseSensitive);
    return true;
  }
  settle(context, finding.code ?? 'INVALID_RESOURCE');
  return false;
}

export function checkPath(context: RequestContext): void {
  const finding = find(context);
  const passes = context.site.settings.allowPreflight && isPreflight(context.method, context.headers);
  const code = passes ? preflightCode(context, finding) : finding.code;
  if (code === undefined) context.status = 'URL_PROTECTED';
  else settle(context, code, code === 'UNPROTECTED_RESOURCE' ? 'URL_UNPROTECTED' : undefined);
}

/** Where the URLs list methods but not OPTIONS, a preflight goes by the method that it asks about. */
function preflightCode(context: RequestContext, finding: ResourceMatch): DecisionCode {
  const isUnlisted = finding.code === 'ACCESS_DENIED' && finding.method !== undefined && !finding.resource;
  const { code } = isUnlisted ? findFor(context, String(context.headers['access-control-request-method'])) : finding;
  return code ?? 'UNPROTECTED_RESOURCE';
}

export function checkSession(context: RequestContext): void {
  if (context.resume()) context.status = 'SESSION_ACTIVE';
  else context.status = context.cookies.tokens.some(Boolean) ? 'SESSION_EXPIRED' : 'NO_SESSION';
}

/** Picks the next authentication type to try, unless the request needs no more or has none left. */
export function chooseAuthMode(context: RequestContext): void {
  const { login } = context;
  if (login ? context.loggedIn : isMet(context.requirement, context.authenticated)) {
    context.status = login ? 'CREATE_COOKIE' : 'CHECK_ACCESS_REQUIRED';
    return;
  }
  const wanted = login ? [login.authMode] : wantedTypes(context);
  context.authMode = wanted.find((type) => !context.tried.includes(type));
  if (context.authMode !== undefined) {
    context.status = 'AUTHENTICATION_REQUIRED';
    return;
  }
  context.status = wanted.every((type) => type === 'CERT') ? 'CERTIFICATE_REQUIRED' : 'LOGIN_REQUIRED';
  // A second factor on the login page builds on what this request has proved, such as a certificate.
  if (context.loggedIn) sealCookie(context);
}

/** The types of which the user is to pass one now. */
export function wantedTypes({ requirement, authenticated, site }: RequestContext): string[] {
  const types = nextTypes(requirement, authenticated);
  return types.length > 0 ? types : nextTypes(site.requirements.general, []);
}

export function authorize(context: RequestContext): void {
  const { policy, clock } = context.agent.services;
  const { index } = policy;
  const user = context.session && index.userById(context.session.userId);
  settle(context, decideFound(index, user, find(context), clock()));
}

export function issueCookie(context: RequestContext): void {
  const { session, agent } = context;
  context.status = 'ACCESS_ALLOWED';
  if (!session) return;
  const { tokens } = agent.runtime;
  const now = agent.services.clock();
  const period = tokens.idleMs / RENEWALS_PER_IDLE_PERIOD;
  const isDue = now - session.touchedAt >= period && now - (renewals.get(session) ?? 0) >= period;
  if (isDue) renewals.set(session, now);
  if (isDue || context.loggedIn || context.userData !== session.customData) sealCookie(context);
  else tokens.noteUse(session, now);
}

export function sealCookie(context: RequestContext): void {
  const { session, agent } = context;
  if (!session) return;
  const { tokens } = agent.runtime;
  // A session that has just begun is not noted as used: a client without cookies begins one for each request.
  const current = context.loggedIn ? session : tokens.touch(session);
  context.session = { ...current, customData: context.userData };
  context.setCookie = agent.cookie.write(tokens.seal(context.session), context.origin);
}

/** The finding, made anew if the policy has changed while the request waited. */
function find(context: RequestContext): ResourceMatch {
  const { index } = context.agent.services.policy;
  if (context.finding && context.index === index && context.generation === index.generation) return context.finding;
  context.index = index;
  context.generation = index.generation;
  context.server = context.webServer === undefined ? undefined : index.webServerByName(context.webServer);
  return (context.finding = findFor(context, context.method));
}

function findFor(context: RequestContext, method: string): ResourceMatch {
  const { index, server, requestedUri, site } = context;
  if (!index || !server) return UNKNOWN_SERVER;
  return underConditions(index, findUrl(index, server, requestedUri, method, site.urlOptions), context);
}

function settle(context: RequestContext, decision: DecisionCode, status = AFTER_DECISION[decision]): void {
  context.decision = decision;
  context.status = status;
  context.extension = undefined;
}
