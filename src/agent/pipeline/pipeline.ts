import { GatehouseError } from '../../model/errors.js';
import { groupsHeader } from '../identity-headers.js';
import type { PassingStatus, Phase } from '../index.js';
import { redirectsToAccountPage } from './account-redirect.js';
import { authenticate } from './authentication.js';
import { recordOutcome } from './outcome.js';
import { authorize, checkPath, checkSession, chooseAuthMode, locate, issueCookie } from './phases.js';
import { isRefusing } from './refusals.js';
import type { RequestContext } from './request-context.js';

/** The status handler's table. Every other status is an answer. */
const NEXT_PHASE = new Map<string | undefined, Phase>(
  Object.entries({
    URL_PROTECTED: 'session',
    SESSION_ACTIVE: 'preAuthentication',
    SESSION_EXPIRED: 'preAuthentication',
    NO_SESSION: 'preAuthentication',
    AUTHENTICATION_REQUIRED: 'authentication',
    NO_CREDENTIALS: 'preAuthentication',
    AUTHENTICATED: 'preAuthentication',
    CHECK_ACCESS_REQUIRED: 'authorization',
    CREATE_COOKIE: 'cookie',
  } satisfies Record<PassingStatus, Phase>),
);

const BUILT_IN: Record<Exclude<Phase, 'authentication'>, (context: RequestContext) => void> = {
  pathCheck: checkPath,
  session: checkSession,
  preAuthentication: chooseAuthMode,
  authorization: authorize,
  cookie: issueCookie,
};

/** Extensions could send a request round in circles. */
const MOST_PHASES = 50;
/** Most servers refuse a longer header, and a list that is cut short could lack a group that is denied something. */
const LONGEST_GROUPS_HEADER = 8000;

/**
 * Takes a request through the phases until its status is an answer, and never throws. It gives a promise only if it
 * has to wait, for an extension or for the check of a credential.
 */
export function runPipeline(context: RequestContext, first: Phase = 'pathCheck'): void | Promise<void> {
  try {
    if (redirectsToAccountPage(context)) return;
    // No extension can let through a path that the application might read as another.
    const pending = context.login || locate(context) ? runFrom(first, context) : refused(context);
    if (pending) return pending.then(() => conclude(context)).catch((error: unknown) => fail(context, error));
    conclude(context);
  } catch (error) {
    fail(context, error);
  }
}

function conclude(context: RequestContext): void {
  const sendsGroups = context.site.settings.headers.groups !== undefined && !context.login && context.isAllowed;
  if (sendsGroups && groupsHeader(context).length > LONGEST_GROUPS_HEADER) {
    const limit = `${LONGEST_GROUPS_HEADER} bytes; list those that the application needs in headers.groupFilter`;
    throw new Error(`The groups of ${context.account?.name} take more than ${limit}`);
  }
  recordOutcome(context);
}

function runFrom(first: Phase | undefined, context: RequestContext, count = 0): Promise<void> | undefined {
  const { extensions } = context.site;
  for (let phase = first; phase !== undefined; phase = nextPhase(context)) {
    if (++count > MOST_PHASES) throw new Error(`Extensions sent a request through more than ${MOST_PHASES} phases`);
    context.status = context.extension = undefined;
    if (phase === 'authentication' || extensions.has(phase) || extensions.has('status')) {
      return runExtended(phase, context).then((next) => runFrom(next, context, count));
    }
    BUILT_IN[phase](context);
  }
  return undefined;
}

async function runExtended(phase: Phase, context: RequestContext): Promise<Phase | undefined> {
  try {
    if (phase === 'authentication') await authenticate(context);
    else if (!(await context.site.extensions.run(phase, context))) BUILT_IN[phase](context);
  } catch (error) {
    // The status handlers get to see an outage or a limit. After a fault, no extension runs.
    if (!(error instanceof GatehouseError)) throw error;
    fail(context, error);
  }
  return (await context.site.extensions.run('status', context)) ? undefined : nextPhase(context);
}

function nextPhase(context: RequestContext): Phase | undefined {
  return context.isRedirected ? undefined : NEXT_PHASE.get(context.status);
}

/** Status handlers may change how such a request is refused, but not that it is. */
function refused(context: RequestContext): Promise<void> | undefined {
  const { status, site } = context;
  if (!site.extensions.has('status')) return undefined;
  return site.extensions.run('status', context).then(() => {
    if (!isRefusing(context.status)) context.status = status;
  });
}

export function fail(context: RequestContext, error: unknown): void {
  const code = error instanceof GatehouseError ? error.code : undefined;
  context.uri = context.requestedUri;
  context.page = context.errorMessage = undefined;
  if (code === 'LIMIT_EXCEEDED') {
    context.status = 'TOO_MANY_ATTEMPTS';
    context.errorMessage = `${(error as Error).message}.`;
  } else if (code === 'TRANSPORT_ERROR' || code === 'SERVER_TIMEOUT') {
    context.status = 'UNAVAILABLE';
    // A node that is out of touch has said so once, and need not for each request.
    if (context.agent.services.policy.isCurrent)
      context.request.log.warn({ err: error }, 'A login could not be checked');
  } else {
    context.status = 'UNKNOWN_ERROR';
    context.request.log.error({ err: error }, 'The agent denied a request after an error');
  }
}
