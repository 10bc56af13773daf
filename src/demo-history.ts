// A made-up week of the demo's logins and denials. The policy itself decides each request, so the reasons are true.
import { createHash } from 'node:crypto';
import type { Core } from './core.js';
import { accountProblem, isAllowed, type ResourceRef } from './model/access.js';
import { SYSTEM } from './model/caller.js';
import type { Id } from './model/entities.js';
import type { EventKind } from './model/events.js';
import type { Instant } from './model/instants.js';
import { policyOf } from './passwords/policy.js';
import { decideFound, findRequest } from './policy/decide.js';
import type { UserEntry } from './policy/entries.js';
import { explainDenial } from './review/denial-reason.js';
import { describeDenial } from './runtime/events/denials.js';
import { failedLoginReason, lockoutReason } from './runtime/events/reasons.js';
import { subjectColumns, type EventDetails } from './runtime/events/recorder.js';
import { saveEvents, type NewEvent } from './store/runtime/events.js';
import { saveLastLogin } from './store/runtime/last-login.js';
import { saveLoginRecord } from './store/runtime/login-records.js';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const DAYS = 7;
const LEAVING_USER = 'sam.shower';
const LOCKED_OUT_USER = 'tom.thunder';

const REQUESTS: ResourceRef[] = [
  ...['staff/news', 'customers/', 'customers/contracts/renewals', 'designs/rain-gauge', 'payroll/'].map((path) => ({
    url: { webServer: 'demo', uri: `/demo/${path}` },
  })),
  { function: { application: 'Station Visits', name: 'climb a mast' } },
];

const digest = (text: string) => createHash('sha256').update(text).digest();

/** From 0 up to 1, and the same at every start. */
const chance = (...key: (string | number)[]) => digest(key.join()).readUInt32BE() / 2 ** 32;

class History {
  readonly events: NewEvent[] = [];
  readonly lastLogins = new Map<Id, Instant>();

  constructor(private readonly core: Core) {}

  add(kind: EventKind, user: UserEntry, createdAt: Instant, details: EventDetails): void {
    const id = `event-demo${String(this.events.length).padStart(8, '0')}`;
    this.events.push({
      ...{ id, createdAt, kind, door: details.functionName ? 'graphql' : 'agent' },
      address: `192.0.2.${1 + Math.floor(chance(user.name) * 250)}`,
      requestId: `${digest(id).toString('hex', 0, 4)}-${this.events.length}`,
      ...subjectColumns('user', user),
      ...details,
    });
  }

  login(user: UserEntry, at: Instant, authenticationType: string, returnCode: string): void {
    const passed = returnCode === 'VALID_USER';
    const reason = failedLoginReason(returnCode, user);
    this.add(passed ? 'LOGIN' : 'FAILED_LOGIN', user, at, { returnCode, authenticationType, reason });
    if (passed) this.lastLogins.set(user.id, at);
  }

  request(user: UserEntry, now: Instant, ref: ResourceRef): void {
    const { index } = this.core.policy;
    const finding = findRequest(index, ref, undefined);
    const returnCode = decideFound(index, user, finding, now);
    if (isAllowed(returnCode)) return;
    this.add('DENIAL', user, now, describeDenial({ returnCode, user, ref, finding, index, now }, explainDenial));
  }

  workingDay(user: UserEntry, type: string, start: Instant, roll: (what: string) => number): void {
    const problem = accountProblem(user, start);
    if (problem) {
      if (roll('tries') < 0.3) this.login(user, start, type, problem);
      return;
    }
    if (type === 'BASIC' && roll('mistypes') < 0.4) this.login(user, start - MINUTE_MS, type, 'INVALID_PASSWORD');
    this.login(user, start, type, 'VALID_USER');
    for (const [place, ref] of REQUESTS.entries()) {
      if (roll(`asks ${place}`) < 0.08) this.request(user, start + (place + 1) * MINUTE_MS, ref);
    }
  }
}

/** For a store that has just been given the sample organisation, once its policy is in memory. */
export async function addDemoHistory(core: Core): Promise<void> {
  const { store, policy } = core;
  const now = core.clock();
  const history = new History(core);
  for (const { id, dn, passwordSetAt } of await store.find('user')) {
    const user = policy.index.userById(id);
    const type = passwordSetAt === null ? dn && 'CERT' : 'BASIC';
    if (!user || !type) continue;
    for (let daysAgo = DAYS; daysAgo >= 0; daysAgo--) {
      const roll = (what: string) => chance(user.name, daysAgo, what);
      const midnight = now - (now % DAY_MS) - daysAgo * DAY_MS;
      const start = midnight + Math.floor((6 + 12 * roll('hour') * roll('early')) * HOUR_MS);
      const isWeekend = new Date(midnight).getUTCDay() % 6 === 0;
      if (start < now - HOUR_MS && roll('works') < (isWeekend ? 0.25 : 0.9))
        history.workingDay(user, type, start, roll);
    }
  }

  await store.write(SYSTEM, async (tx) => {
    for (const [userId, at] of history.lastLogins) await saveLastLogin(tx, userId, at);
    const leaver = await tx.first('user', { nameKey: LEAVING_USER });
    if (leaver) await tx.update('user', leaver, { endDate: now - (now % DAY_MS) + 2 * DAYS * DAY_MS });
    const user = policy.index.userByName(LOCKED_OUT_USER);
    if (!user) return;
    const { failuresBeforeLockout, lockoutMinutes } = await policyOf(tx, user.ownerId);
    const attemptedAt = now - 10 * MINUTE_MS;
    const lockedUntil = attemptedAt + lockoutMinutes * MINUTE_MS;
    for (let left = failuresBeforeLockout - 1; left >= 0; left--) {
      history.login(user, attemptedAt - left * MINUTE_MS, 'BASIC', 'INVALID_PASSWORD');
    }
    history.add('LOCKOUT', user, attemptedAt, { reason: lockoutReason(lockedUntil) });
    await saveLoginRecord(tx, { userId: user.id, attemptedAt, failures: [], lockedUntil });
  });
  await saveEvents(store, history.events);
}
