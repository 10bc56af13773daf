// Counts and logs how a request ended, whoever decided it.
import { isAllowed, type DecisionCode } from '../../model/access.js';
import type { UserEntry } from '../../policy/entries.js';
import type { Status } from '../index.js';
import type { RequestContext } from './request-context.js';

/** The other refusals ask for a login or report a fault, and have lines of their own. */
const DENIALS: Partial<Record<Status, DecisionCode>> = {
  ACCESS_DENIED: 'ACCESS_DENIED',
  CERTIFICATE_REQUIRED: 'ACCESS_DENIED',
  INVALID_URI: 'INVALID_RESOURCE',
  USER_LOCKED_OUT: 'ADMIN_LOCKOUT',
  INACTIVE_ACCOUNT: 'INACTIVE_ACCOUNT',
  EXPIRED_ACCOUNT: 'EXPIRED_ACCOUNT',
};

const REMEDIES: [problem: RegExp, remedy: string][] = [
  [
    /Windows/,
    'If the application does not run on Windows and tells letter case apart, set caseSensitive on the web server.',
  ],
  [/%3B/, 'If the application takes it as text, set allowEncodedSemicolon for this web server under agent.webServers.'],
  [/UTF-8/, 'A link must write % as %25, and other characters in UTF-8.'],
];

export function recordOutcome(context: RequestContext): void {
  const code = context.isAllowed ? allowingCode(context) : denyingCode(context);
  if (code === undefined) return;
  const { runtime, services } = context.agent;
  if (isAllowed(code)) return runtime.activity.allowed(code);
  const { webServer = '', requestedUri: uri, method, finding, index = services.policy.index } = context;
  const [ref, reason] = [{ url: { webServer, uri, method } }, reasonOf(context, code)];
  runtime.activity.denied(context, {
    returnCode: code,
    user: userOf(context),
    ref,
    finding,
    index,
    now: services.clock(),
    reason,
  });
}

/** A denial that holds for everyone comes before the session is looked at, but belongs in the user's history too. */
function userOf({ account, cookies, agent, address }: RequestContext): UserEntry | undefined {
  if (account) return account;
  for (const token of cookies.tokens) {
    const open = agent.runtime.tokens.open(token, address);
    if (open) return open.user;
  }
  return undefined;
}

function allowingCode({ login, decision, status }: RequestContext): DecisionCode | undefined {
  if (login) return undefined;
  if (decision !== undefined && isAllowed(decision)) return decision;
  return status === 'URL_UNPROTECTED' ? 'UNPROTECTED_RESOURCE' : 'ACCESS_ALLOWED';
}

function denyingCode({ login, decision, status, extension, isRedirected }: RequestContext): DecisionCode | undefined {
  if (decision !== undefined && !isAllowed(decision)) return decision;
  if (login && extension === undefined) return undefined;
  return (status && DENIALS[status]) ?? (isRedirected ? 'ACCESS_DENIED' : undefined);
}

function reasonOf(context: RequestContext, code: DecisionCode): string | undefined {
  const { decision, extension, finding, status, errorMessage, forgedHeader } = context;
  if (code !== decision) {
    if (extension !== undefined)
      return `The extension ${extension} ${context.isRedirected ? 'redirected' : 'denied'} it.`;
    return status === 'CERTIFICATE_REQUIRED' ? 'The URL demands a client certificate.' : undefined;
  }
  if (forgedHeader !== undefined) {
    return `The client sent the identity header ${forgedHeader}, and the proxy kept it. Run gatehouse proxy-config again.`;
  }
  if (finding?.unmetCondition !== undefined) return `${finding.unmetCondition}.`;
  if (code === 'UNKNOWN_RESOURCE') return 'The policy has no web server of the name that the proxy gave.';
  if (code !== 'INVALID_RESOURCE') return undefined;
  if (finding?.code !== code) return errorMessage;
  const remedy = REMEDIES.find(([problem]) => problem.test(finding.problem))?.[1];
  return `The path ${finding.problem}.${remedy ? ` ${remedy}` : ''}`;
}
