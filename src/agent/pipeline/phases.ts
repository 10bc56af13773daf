import type { DecisionCode } from '../../model/access.js';
import type { Instant } from '../../model/instants.js';
import { decideFound } from '../../policy/decide.js';
import { findUrl, type Finding } from '../../policy/find.js';
import type { Session } from '../../runtime/tokens/session.js';
import { isPreflight } from '../clients.js';
import type { Status } from '../index.js';
import { isMet, nextTypes } from '../requirements.js';
import { underConditions } from './conditions.js';
import type { Visit } from './visit.js';

const RENEWALS_PER_IDLE_PERIOD = 4;
const UNKNOWN_SERVER: Finding = { code: 'UNKNOWN_RESOURCE' };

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
export function locate(visit: Visit): boolean {
  const { limits } = visit.gate.services;
  const finding = find(visit);
  if (visit.requestedUri.length > limits.uriBytes) {
    settle(visit, 'INVALID_RESOURCE');
    visit.errorMessage = `The address is longer than ${limits.uriBytes} bytes (limits.uriBytes).`;
    return false;
  }
  // An extension could judge by the method no better than the policy can.
  const isMethodInDoubt = finding.unmetCondition !== undefined && !finding.resource;
  if (visit.forgedHeader !== undefined || isMethodInDoubt) {
    settle(visit, 'ACCESS_DENIED');
    return false;
  }
  if (finding.segments && visit.server) {
    visit.requirement = visit.site.requirements.of(finding.segments, visit.server.caseSensitive);
    return true;
  }
  settle(visit, finding.code ?? 'INVALID_RESOURCE');
  return false;
}

export function checkPath(visit: Visit): void {
  const finding = find(visit);
  const passes = visit.site.settings.allowPreflight && isPreflight(visit.method, visit.headers);
  const code = passes ? preflightCode(visit, finding) : finding.code;
  if (code === undefined) visit.status = 'URL_PROTECTED';
  else settle(visit, code, code === 'UNPROTECTED_RESOURCE' ? 'URL_UNPROTECTED' : undefined);
}

/** Where the URLs list methods but not OPTIONS, a preflight goes by the method that it asks about. */
function preflightCode(visit: Visit, finding: Finding): DecisionCode {
  const isUnlisted = finding.code === 'ACCESS_DENIED' && finding.method !== undefined && !finding.resource;
  const { code } = isUnlisted ? findFor(visit, String(visit.headers['access-control-request-method'])) : finding;
  return code ?? 'UNPROTECTED_RESOURCE';
}

export function checkSession(visit: Visit): void {
  if (visit.resume()) visit.status = 'SESSION_ACTIVE';
  else visit.status = visit.cookies.tokens.some(Boolean) ? 'SESSION_EXPIRED' : 'NO_SESSION';
}

/** Picks the next authentication type to try, unless the request needs no more or has none left. */
export function chooseAuthMode(visit: Visit): void {
  const { login } = visit;
  if (login ? visit.loggedIn : isMet(visit.requirement, visit.authenticated)) {
    visit.status = login ? 'CREATE_COOKIE' : 'CHECK_ACCESS_REQUIRED';
    return;
  }
  const wanted = login ? [login.authMode] : wantedTypes(visit);
  visit.authMode = wanted.find((type) => !visit.tried.includes(type));
  if (visit.authMode !== undefined) {
    visit.status = 'AUTHENTICATION_REQUIRED';
    return;
  }
  visit.status = wanted.every((type) => type === 'CERT') ? 'CERTIFICATE_REQUIRED' : 'LOGIN_REQUIRED';
  // A second factor on the login page builds on what this request has proved, such as a certificate.
  if (visit.loggedIn) sealCookie(visit);
}

/** The types of which the user is to pass one now. */
export function wantedTypes({ requirement, authenticated, site }: Visit): string[] {
  const types = nextTypes(requirement, authenticated);
  return types.length > 0 ? types : nextTypes(site.requirements.general, []);
}

export function authorize(visit: Visit): void {
  const { policy, clock } = visit.gate.services;
  const { index } = policy;
  const user = visit.session && index.userById(visit.session.userId);
  settle(visit, decideFound(index, user, find(visit), clock()));
}

export function issueCookie(visit: Visit): void {
  const { session, gate } = visit;
  visit.status = 'ACCESS_ALLOWED';
  if (!session) return;
  const { tokens } = gate.runtime;
  const now = gate.services.clock();
  const period = tokens.idleMs / RENEWALS_PER_IDLE_PERIOD;
  const isDue = now - session.touchedAt >= period && now - (renewals.get(session) ?? 0) >= period;
  if (isDue) renewals.set(session, now);
  if (isDue || visit.loggedIn || visit.userData !== session.customData) sealCookie(visit);
  else tokens.noteUse(session, now);
}

export function sealCookie(visit: Visit): void {
  const { session, gate } = visit;
  if (!session) return;
  const { tokens } = gate.runtime;
  // A session that has just begun is not noted as used: a client without cookies begins one for each request.
  const current = visit.loggedIn ? session : tokens.touch(session);
  visit.session = { ...current, customData: visit.userData };
  visit.setCookie = gate.cookie.write(tokens.seal(visit.session), visit.origin);
}

/** The finding, made anew if the policy has changed while the request waited. */
function find(visit: Visit): Finding {
  const { index } = visit.gate.services.policy;
  if (visit.finding && visit.index === index && visit.generation === index.generation) return visit.finding;
  visit.index = index;
  visit.generation = index.generation;
  visit.server = visit.webServer === undefined ? undefined : index.webServerByName(visit.webServer);
  return (visit.finding = findFor(visit, visit.method));
}

function findFor(visit: Visit, method: string): Finding {
  const { index, server, requestedUri, site } = visit;
  if (!index || !server) return UNKNOWN_SERVER;
  return underConditions(index, findUrl(index, server, requestedUri, method, site.urlOptions), visit);
}

function settle(visit: Visit, decision: DecisionCode, status = AFTER_DECISION[decision]): void {
  visit.decision = decision;
  visit.status = status;
  visit.extension = undefined;
}
