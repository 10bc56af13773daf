import type { Logger } from 'pino';
import type { ResourceRef } from '../model/access.js';
import type { RequestOrigin } from '../model/caller.js';
import { formatInstant, type Instant } from '../model/instants.js';
import { PAUSES } from './authenticators/authenticator.js';
import { describeDenial, pathWithoutSecrets, type Denial, type ExplainDenial } from './events/denials.js';
import { failedLoginReason, lockoutReason } from './events/reasons.js';
import type { EventOrigin, EventRecorder, NamedObject } from './events/recorder.js';
import { LineRate } from './line-rate.js';

const LONGEST_LOGGED_TEXT = 300;

type Counts = Record<string, number>;

/** `userAddress` is the user's own, where an application has given it. */
export type LoginOrigin = EventOrigin & { userAddress?: string | null };

/** Counts, logs and records logins and decisions. A flood of denials is only counted, so it costs little. */
export class Activity {
  /** By return code, since the process began. */
  readonly decisions: Counts = {};
  /** By authentication type, then by return code. */
  readonly logins = new Map<string, Counts>();
  private readonly denialLines: LineRate;

  constructor(
    private readonly log: Logger,
    private readonly denialsPerSecond: number,
    private readonly events: EventRecorder,
    private readonly explainDenial: ExplainDenial,
  ) {
    this.denialLines = new LineRate(denialsPerSecond);
  }

  /** A name that is no user's is left out, since people type passwords there. */
  authenticated(
    { door, address, requestId }: RequestOrigin,
    type: string,
    returnCode: string,
    user?: NamedObject & { locked: boolean },
    request: { address?: string | null; isTrial?: boolean } = {},
  ): void {
    const counts = this.logins.get(type) ?? {};
    counts[returnCode] = (counts[returnCode] ?? 0) + 1;
    this.logins.set(type, counts);
    const passed = returnCode === 'VALID_USER';
    const message = passed ? 'Login accepted' : 'Login not accepted';
    this.log.info({ user: user?.name, type, returnCode, door, address, requestId }, message);

    // A trial that fails counts towards a lockout, so it has to be seen.
    if ((passed && request.isTrial) || (PAUSES as readonly string[]).includes(returnCode)) return;
    const from = { door, requestId, address: request.address ?? address };
    this.events.record(passed ? 'LOGIN' : 'FAILED_LOGIN', from, user, () => ({
      returnCode,
      authenticationType: type,
      reason: failedLoginReason(returnCode, user),
    }));
  }

  lockedOut({ userAddress, ...from }: LoginOrigin, user: NamedObject, lockedUntil: Instant): void {
    const until = formatInstant(lockedUntil);
    this.log.warn({ user: user.name, until, ...from }, 'User locked out after failed logins');
    const reason = lockoutReason(lockedUntil);
    this.events.record('LOCKOUT', { ...from, address: userAddress ?? from.address }, user, () => ({ reason }));
  }

  allowed(returnCode: string): void {
    this.count(returnCode);
  }

  denied({ door, address, requestId }: RequestOrigin, denial: Denial): void {
    const { returnCode, user, ref, now, finding, reason = finding?.unmetCondition } = denial;
    this.count(returnCode);
    const from = { door, requestId, address: denial.address ?? address };
    this.events.record('DENIAL', from, user, () => describeDenial(denial, this.explainDenial));
    if (!this.denialLines.admits(now)) return;
    this.log.info(
      { user: user?.name, ...describe(ref), returnCode, reason, door, address, requestId },
      'Access denied',
    );
  }

  /** Says how many denials got no line since it was last called. */
  summarise(): void {
    const denials = this.denialLines.takeDropped();
    if (denials === 0 || this.denialsPerSecond === 0) return;
    this.log.info({ denials }, 'More denials than runtime.loggedDenialsPerSecond were not logged');
  }

  private count(returnCode: string): void {
    this.decisions[returnCode] = (this.decisions[returnCode] ?? 0) + 1;
  }
}

const short = (text: string | null | undefined) => text?.slice(0, LONGEST_LOGGED_TEXT);

function describe({ url, function: named, application }: ResourceRef) {
  return url
    ? {
        webServer: short(url.webServer),
        method: short(url.method),
        path: pathWithoutSecrets(url.uri, LONGEST_LOGGED_TEXT),
      }
    : { application: short(named?.application ?? application), function: short(named?.name) };
}
