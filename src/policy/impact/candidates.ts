import { accountProblem } from '../../model/access.js';
import type { Entitlement, Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { ResourceEntry, UserEntry } from '../entries.js';
import { each, type Steps } from '../steps.js';
import {
  append,
  childrenOnBothSides,
  groupsBelow,
  Population,
  type ComparedUser,
  type ComparedUserLists,
} from './population.js';
import { touchedIds, type PolicyChange } from './targets.js';

/**
 * Narrows down who must be asked about a resource. It may name too many but never too few: the engine itself then
 * says whose access really changes.
 */
export class Candidates {
  private readonly subjects: Record<'all' | 'moved' | 'redefined', ComparedUser[]> = {
    all: [],
    /** Those whose own entry changes, or the nesting above them. */
    moved: [],
    /** Those of whom a rule may say something else, or whose account opens or closes. */
    redefined: [],
  };
  readonly everyone: Population;
  private readonly moved: Population;
  private readonly changedEntitlements = new Map<Id, Entitlement[]>();
  private readonly resourcesWithChangedRules = new Set<Id>();

  private constructor(
    private readonly change: PolicyChange,
    private readonly childrenOf: Map<Id, Id[]>,
  ) {
    this.everyone = this.populationOf(this.subjects.all);
    this.moved = this.populationOf(this.subjects.moved);
  }

  static *of(change: PolicyChange, isVisible: (user: UserEntry) => boolean, now: Instant): Steps<Candidates> {
    const candidates = new Candidates(change, yield* childrenOnBothSides(change));
    yield* candidates.noteUsers(isVisible, now);
    yield* candidates.noteGrants();
    return candidates;
  }

  populationOf(subjects: readonly ComparedUser[]): Population {
    return new Population(subjects, this.childrenOf);
  }

  /** Those for whom a resource's own entitlements and rules may give something else after the change. */
  *at(before: ResourceEntry, after: ResourceEntry): Steps<ComparedUserLists> {
    const { everyone, moved } = this;
    if (this.resourcesWithChangedRules.has(after.id)) return [everyone.all];
    const changed = this.changedEntitlements.get(after.id);
    const lists = changed ? yield* everyone.holdersOf(changed) : [];
    const reordered = before.allowBeforeDeny !== after.allowBeforeDeny;
    if (!reordered && moved.all.length === 0) return lists;

    const grants = this.change.after.grants(after.id);
    if (reordered) return lists.concat(yield* everyone.concernedBy(grants));
    if (grants && grants.rules.length > 0) lists.push(this.subjects.redefined);
    return lists.concat(yield* moved.holdersOf(grants?.entitlements() ?? []));
  }

  private *noteUsers(isVisible: (user: UserEntry) => boolean, now: Instant): Steps<void> {
    const { all, moved, redefined } = this.subjects;
    const renested = groupsBelow(this.childrenOf, renestedGroups(this.change));
    const isRenested = ({ groupIds }: UserEntry) => renested.size > 0 && groupIds.some((id) => renested.has(id));
    const note = (before: UserEntry | undefined, after: UserEntry | undefined, user: UserEntry) => {
      if (!isVisible(user)) return;
      const subject = { before, after, user, checkedFor: undefined };
      all.push(subject);
      if (before === after && !isRenested(user)) return;
      moved.push(subject);
      if (!before || !after || differInMoreThanGroups(before, after, now)) redefined.push(subject);
    };
    const { before, after, delta } = this.change;
    const touched = new Set<Id>();
    yield* each(touchedIds(delta.user), (id) => {
      const user = after.userById(id) ?? before.userById(id);
      if (user && !touched.has(id)) note(before.userById(id), after.userById(id), user);
      touched.add(id);
    });
    yield* each(before.users(), (user) => touched.has(user.id) || note(user, user, user));
  }

  private *noteGrants(): Steps<void> {
    const { before, after, delta } = this.change;
    for (const index of [before, after]) {
      yield* each(touchedIds(delta.entitlement), (id) => {
        const entitlement = index.entitlement(id);
        if (entitlement) append(this.changedEntitlements, entitlement.resourceId, entitlement);
      });
      yield* each(touchedIds(delta.rule), (id) => {
        const rule = index.rule(id);
        if (rule) this.resourcesWithChangedRules.add(rule.resourceId);
      });
    }
  }
}

function renestedGroups({ before, after, delta }: PolicyChange): Id[] {
  return touchedIds(delta.group).filter((id) => !same(before.group(id)?.parentIds, after.group(id)?.parentIds));
}

function differInMoreThanGroups(before: UserEntry, after: UserEntry, now: Instant): boolean {
  return (
    accountProblem(before, now) !== accountProblem(after, now) ||
    !same(before.definitionIds, after.definitionIds) ||
    !same(before.values, after.values)
  );
}

function same<T>(a: readonly T[] = [], b: readonly T[] = []): boolean {
  return a.length === b.length && a.every((item, position) => item === b[position]);
}
