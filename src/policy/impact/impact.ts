import { isAllowed } from '../../model/access.js';
import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { decideFound } from '../decide.js';
import type { ResourceEntry, UserEntry } from '../entries.js';
import type { ResourceMatch } from '../find.js';
import { reachableFrom } from '../networks.js';
import type { PolicyIndex } from '../policy-index.js';
import { askRules } from '../rules.js';
import { each, filter, type Steps } from '../steps.js';
import type { Population, ComparedUser, ComparedUserLists } from './population.js';
import { Candidates } from './candidates.js';
import { targetsOf, type PolicyChange, type Target } from './targets.js';

export type { PolicyChange } from './targets.js';

type Sides<T> = Record<'gainers' | 'losers', T>;

const SIDES = ['gainers', 'losers'] as const;

/** Who gains and who loses a target, in no order and whatever their address. */
export type TargetImpact = Target & Sides<UserEntry[]> & { networksChange: boolean };

/** The targets on which anyone's access or the networks differ, and everyone who gains or loses any. */
export type Difference = { targets: TargetImpact[] } & Sides<Set<UserEntry>>;

/** What changes at an application, and so wherever its functions and URLs are silent. */
type InheritedChange = Sides<ComparedUser[]> & { flipped: Population };

interface ImpactOptions {
  now: Instant;
  seesUser: (user: UserEntry) => boolean;
  seesTarget: (target: Target) => boolean;
  /** Told how many pairs of a user and a target are about to be checked. It may throw to refuse. */
  spend: (checks: number) => void;
}

interface Comparison {
  target: Target;
  candidates: ComparedUserLists;
  /** A function or URL that stays in its application. Where it is silent, it changes as the application does. */
  childResource?: ResourceEntry;
}

/** How access differs after a change. */
export function* impactOf(change: PolicyChange, options: ImpactOptions): Steps<Difference> {
  const candidates = yield* Candidates.of(change, options.seesUser, options.now);
  const { spend } = options;
  const inquiries: Comparison[] = [];
  for (const target of yield* filter(yield* targetsOf(change), options.seesTarget)) {
    const comparison = yield* comparisonFor(change, candidates, target);
    spend(comparison.candidates.reduce((sum, { length }) => sum + length, 0));
    inquiries.push(comparison);
    yield;
  }

  const difference: Difference = { targets: [], gainers: new Set(), losers: new Set() };
  const inheritedChanges = new Map<Id, InheritedChange>();
  for (const { target, candidates: lists, childResource } of inquiries.sort(
    (a, b) => Number(!!a.childResource) - Number(!!b.childResource),
  )) {
    const inheritedChange = childResource && inheritedChanges.get(childResource.applicationId);
    const networksChange = networksDiffer(change, target);
    if (lists.length === 0 && !inheritedChange && !networksChange) continue;
    const flips = yield* check(change, target, lists, options.now);
    const impact: TargetImpact = { ...target, gainers: [], losers: [], networksChange };
    for (const side of SIDES) {
      yield* each(flips[side], ({ user }) => {
        impact[side].push(user);
        difference[side].add(user);
      });
    }
    if (inheritedChange) {
      spend(inheritedChange.flipped.all.length);
      yield* inherit(change.after, childResource, target, inheritedChange, impact);
    }
    const hasFlips = impact.gainers.length + impact.losers.length > 0;
    if (hasFlips || networksChange) difference.targets.push(impact);
    if (hasFlips && target.after.resource?.kind === 'application') {
      const flipped = candidates.populationOf(flips.gainers.concat(flips.losers));
      inheritedChanges.set(target.after.resource.id, { ...flips, flipped });
    }
  }
  return difference;
}

function networksDiffer(change: PolicyChange, { before, after }: Target): boolean {
  if ([before, after].some(({ code }) => code !== undefined && !isAllowed(code))) return false;
  const keyOf = (index: PolicyIndex, { resource }: ResourceMatch) => reachableFrom(index, resource)?.toSorted().join();
  return keyOf(change.before, before) !== keyOf(change.after, after);
}

function* comparisonFor(change: PolicyChange, candidates: Candidates, target: Target): Steps<Comparison> {
  const { before, after } = target;
  if (before.code === undefined && after.code === undefined) {
    const [old, resource] = [before.resource, after.resource];
    if (old.id === resource.id && old.applicationId === resource.applicationId) {
      const childResource = resource.kind === 'application' ? undefined : resource;
      return { target, candidates: yield* candidates.at(old, resource), childResource };
    }
  }
  const unprotected = [before, after].filter(({ code }) => code === 'UNPROTECTED_RESOURCE').length;
  if (unprotected > 0) return { target, candidates: unprotected === 1 ? [candidates.everyone.all] : [] };
  const mayLose = yield* mayBeAllowed(change.before, candidates, before);
  return { target, candidates: mayLose.concat(yield* mayBeAllowed(change.after, candidates, after)) };
}

function* mayBeAllowed(
  index: PolicyIndex,
  candidates: Candidates,
  { resource }: ResourceMatch,
): Steps<ComparedUserLists> {
  let lists: ComparedUserLists = [];
  for (const id of new Set(resource && [resource.id, resource.applicationId])) {
    lists = lists.concat(yield* candidates.everyone.concernedBy(index.grants(id)));
  }
  return lists.includes(candidates.everyone.all) ? [candidates.everyone.all] : lists;
}

function* check(
  change: PolicyChange,
  target: Target,
  candidates: ComparedUserLists,
  now: Instant,
): Steps<Sides<ComparedUser[]>> {
  const flips: Sides<ComparedUser[]> = { gainers: [], losers: [] };
  const compare = (subject: ComparedUser) => {
    if (subject.checkedFor === target) return;
    subject.checkedFor = target;
    const had = isAllowed(decideFound(change.before, subject.before, target.before, now));
    const has = isAllowed(decideFound(change.after, subject.after, target.after, now));
    if (had !== has) (has ? flips.gainers : flips.losers).push(subject);
  };
  for (const list of candidates) yield* each(list, compare);
  return flips;
}

function* inherit(
  after: PolicyIndex,
  childResource: ResourceEntry,
  target: Target,
  application: InheritedChange,
  impact: TargetImpact,
): Steps<void> {
  // Whoever was not a candidate gets the same from this resource on both sides: either a ruling, or the application's.
  const grants = after.grants(childResource.id);
  // A holder on one side only was a candidate, so each of the others has a ruling by an entitlement.
  for (const holders of yield* application.flipped.holdersOf(grants?.entitlements() ?? [])) {
    yield* each(holders, (subject) => (subject.checkedFor = target));
  }
  const rules = grants?.rules ?? [];
  const inherits = ({ checkedFor, user }: ComparedUser) =>
    checkedFor !== target && (rules.length === 0 || !askRules(rules, user, childResource.allowBeforeDeny));
  for (const side of SIDES) {
    yield* each(application[side], (subject) => inherits(subject) && impact[side].push(subject.user));
  }
}
