import { GatehouseError } from '../../model/errors.js';
import { groupsHeader } from '../identity-headers.js';
import type { PassingStatus, Phase } from '../index.js';
import { redirectsToAccountPage } from './account-redirect.js';
import { authenticate } from './authentication.js';
import { recordOutcome } from './outcome.js';
import { authorize, checkPath, checkSession, chooseAuthMode, locate, issueCookie } from './phases.js';
import { isRefusing } from './refusals.js';
import type { Visit } from './visit.js';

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

const BUILT_IN: Record<Exclude<Phase, 'authentication'>, (visit: Visit) => void> = {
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
export function runPipeline(visit: Visit, first: Phase = 'pathCheck'): void | Promise<void> {
  try {
    if (redirectsToAccountPage(visit)) return;
    // No extension can let through a path that the application might read as another.
    const pending = visit.login || locate(visit) ? runFrom(first, visit) : refused(visit);
    if (pending) return pending.then(() => conclude(visit)).catch((error: unknown) => fail(visit, error));
    conclude(visit);
  } catch (error) {
    fail(visit, error);
  }
}

function conclude(visit: Visit): void {
  const sendsGroups = visit.site.settings.headers.groups !== undefined && !visit.login && visit.isAllowed;
  if (sendsGroups && groupsHeader(visit).length > LONGEST_GROUPS_HEADER) {
    const limit = `${LONGEST_GROUPS_HEADER} bytes; list those that the application needs in headers.groupFilter`;
    throw new Error(`The groups of ${visit.account?.name} take more than ${limit}`);
  }
  recordOutcome(visit);
}

function runFrom(first: Phase | undefined, visit: Visit, count = 0): Promise<void> | undefined {
  const { extensions } = visit.site;
  for (let phase = first; phase !== undefined; phase = nextPhase(visit)) {
    if (++count > MOST_PHASES) throw new Error(`Extensions sent a request through more than ${MOST_PHASES} phases`);
    visit.status = visit.extension = undefined;
    if (phase === 'authentication' || extensions.has(phase) || extensions.has('status')) {
      return runExtended(phase, visit).then((next) => runFrom(next, visit, count));
    }
    BUILT_IN[phase](visit);
  }
  return undefined;
}

async function runExtended(phase: Phase, visit: Visit): Promise<Phase | undefined> {
  try {
    if (phase === 'authentication') await authenticate(visit);
    else if (!(await visit.site.extensions.run(phase, visit))) BUILT_IN[phase](visit);
  } catch (error) {
    // The status handlers get to see an outage or a limit. After a fault, no extension runs.
    if (!(error instanceof GatehouseError)) throw error;
    fail(visit, error);
  }
  return (await visit.site.extensions.run('status', visit)) ? undefined : nextPhase(visit);
}

function nextPhase(visit: Visit): Phase | undefined {
  return visit.isRedirected ? undefined : NEXT_PHASE.get(visit.status);
}

/** Status handlers may change how such a request is refused, but not that it is. */
function refused(visit: Visit): Promise<void> | undefined {
  const { status, site } = visit;
  if (!site.extensions.has('status')) return undefined;
  return site.extensions.run('status', visit).then(() => {
    if (!isRefusing(visit.status)) visit.status = status;
  });
}

export function fail(visit: Visit, error: unknown): void {
  const code = error instanceof GatehouseError ? error.code : undefined;
  visit.uri = visit.requestedUri;
  visit.page = visit.errorMessage = undefined;
  if (code === 'LIMIT_EXCEEDED') {
    visit.status = 'TOO_MANY_ATTEMPTS';
    visit.errorMessage = `${(error as Error).message}.`;
  } else if (code === 'TRANSPORT_ERROR' || code === 'SERVER_TIMEOUT') {
    visit.status = 'UNAVAILABLE';
    // A node that is out of touch has said so once, and need not for each request.
    if (visit.gate.services.policy.isCurrent) visit.request.log.warn({ err: error }, 'A login could not be checked');
  } else {
    visit.status = 'UNKNOWN_ERROR';
    visit.request.log.error({ err: error }, 'The agent denied a request after an error');
  }
}
