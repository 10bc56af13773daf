import { isAllowed } from '../../model/access.js';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { decideFound } from '../decide.js';
import type { ResourceEntry, UserEntry } from '../entries.js';
import type { Finding } from '../find.js';
import { reachableFrom } from '../networks.js';
import type { PolicyIndex } from '../policy-index.js';
import { askRules } from '../rules.js';
import { each, filter, type Work } from '../work.js';
import type { Population, Subject, SubjectLists } from './population.js';
import { Suspects } from './suspects.js';
import { targetsOf, type Change, type Target } from './targets.js';

export type { Change } from './targets.js';

type Sides<T> = Record<'gainers' | 'losers', T>;

const SIDES = ['gainers', 'losers'] as const;

/** Who gains and who loses a target, in no order and whatever their address. */
export type TargetImpact = Target & Sides<UserEntry[]> & { networksChange: boolean };

/** The targets on which anyone's access or the networks differ, and everyone who gains or loses any. */
export type Difference = { targets: TargetImpact[] } & Sides<Set<UserEntry>>;

/** What changes at an application, and so wherever its functions and URLs are silent. */
type Bequest = Sides<Subject[]> & { flipped: Population };

interface ImpactOptions {
  now: Instant;
  seesUser: (user: UserEntry) => boolean;
  seesTarget: (target: Target) => boolean;
  /** Told how many pairs of a user and a target are about to be checked. It may throw to refuse. */
  spend: (checks: number) => void;
}

interface Inquiry {
  target: Target;
  suspects: SubjectLists;
  /** A function or URL that stays in its application. Where it is silent, it changes as the application does. */
  heir?: ResourceEntry;
}

/** How access differs after a change. */
export function* impactOf(change: Change, options: ImpactOptions): Work<Difference> {
  const suspects = yield* Suspects.of(change, options.seesUser, options.now);
  const { spend } = options;
  const inquiries: Inquiry[] = [];
  for (const target of yield* filter(yield* targetsOf(change), options.seesTarget)) {
    const inquiry = yield* inquiryInto(change, suspects, target);
    spend(inquiry.suspects.reduce((sum, { length }) => sum + length, 0));
    inquiries.push(inquiry);
    yield;
  }

  const difference: Difference = { targets: [], gainers: new Set(), losers: new Set() };
  const bequests = new Map<Id, Bequest>();
  for (const { target, suspects: lists, heir } of inquiries.sort((a, b) => Number(!!a.heir) - Number(!!b.heir))) {
    const bequest = heir && bequests.get(heir.applicationId);
    const networksChange = networksDiffer(change, target);
    if (lists.length === 0 && !bequest && !networksChange) continue;
    const flips = yield* check(change, target, lists, options.now);
    const impact: TargetImpact = { ...target, gainers: [], losers: [], networksChange };
    for (const side of SIDES) {
      yield* each(flips[side], ({ user }) => {
        impact[side].push(user);
        difference[side].add(user);
      });
    }
    if (bequest) {
      spend(bequest.flipped.all.length);
      yield* inherit(change.after, heir, target, bequest, impact);
    }
    const hasFlips = impact.gainers.length + impact.losers.length > 0;
    if (hasFlips || networksChange) difference.targets.push(impact);
    if (hasFlips && target.after.resource?.kind === 'application') {
      const flipped = suspects.populationOf(flips.gainers.concat(flips.losers));
      bequests.set(target.after.resource.id, { ...flips, flipped });
    }
  }
  return difference;
}

function networksDiffer(change: Change, { before, after }: Target): boolean {
  if ([before, after].some(({ code }) => code !== undefined && !isAllowed(code))) return false;
  const keyOf = (index: PolicyIndex, { resource }: Finding) => reachableFrom(index, resource)?.toSorted().join();
  return keyOf(change.before, before) !== keyOf(change.after, after);
}

function* inquiryInto(change: Change, suspects: Suspects, target: Target): Work<Inquiry> {
  const { before, after } = target;
  if (before.code === undefined && after.code === undefined) {
    const [old, resource] = [before.resource, after.resource];
    if (old.id === resource.id && old.applicationId === resource.applicationId) {
      const heir = resource.kind === 'application' ? undefined : resource;
      return { target, suspects: yield* suspects.at(old, resource), heir };
    }
  }
  const unprotected = [before, after].filter(({ code }) => code === 'UNPROTECTED_RESOURCE').length;
  if (unprotected > 0) return { target, suspects: unprotected === 1 ? [suspects.everyone.all] : [] };
  const mayLose = yield* mayBeAllowed(change.before, suspects, before);
  return { target, suspects: mayLose.concat(yield* mayBeAllowed(change.after, suspects, after)) };
}

function* mayBeAllowed(index: PolicyIndex, suspects: Suspects, { resource }: Finding): Work<SubjectLists> {
  let lists: SubjectLists = [];
  for (const id of new Set(resource && [resource.id, resource.applicationId])) {
    lists = lists.concat(yield* suspects.everyone.concernedBy(index.grants(id)));
  }
  return lists.includes(suspects.everyone.all) ? [suspects.everyone.all] : lists;
}

function* check(change: Change, target: Target, suspects: SubjectLists, now: Instant): Work<Sides<Subject[]>> {
  const flips: Sides<Subject[]> = { gainers: [], losers: [] };
  const compare = (subject: Subject) => {
    if (subject.checkedFor === target) return;
    subject.checkedFor = target;
    const had = isAllowed(decideFound(change.before, subject.before, target.before, now));
    const has = isAllowed(decideFound(change.after, subject.after, target.after, now));
    if (had !== has) (has ? flips.gainers : flips.losers).push(subject);
  };
  for (const list of suspects) yield* each(list, compare);
  return flips;
}

function* inherit(
  after: PolicyIndex,
  heir: ResourceEntry,
  target: Target,
  application: Bequest,
  impact: TargetImpact,
): Work<void> {
  // Whoever was no suspect gets the same from this resource on both sides: either a ruling, or the application's.
  const grants = after.grants(heir.id);
  // A holder on one side only was a suspect, so each of the others has a ruling by an entitlement.
  for (const holders of yield* application.flipped.holdersOf(grants?.entitlements() ?? [])) {
    yield* each(holders, (subject) => (subject.checkedFor = target));
  }
  const rules = grants?.rules ?? [];
  const inherits = ({ checkedFor, user }: Subject) =>
    checkedFor !== target && (rules.length === 0 || !askRules(rules, user, heir.allowBeforeDeny));
  for (const side of SIDES) {
    yield* each(application[side], (subject) => inherits(subject) && impact[side].push(subject.user));
  }
}
