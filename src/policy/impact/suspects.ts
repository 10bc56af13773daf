import { accountProblem } from '../../model/access.js';
import type { Entitlement, Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { ResourceEntry, UserEntry } from '../entries.js';
import type { PolicyIndex } from '../policy-index.js';
import { each, type Work } from '../work.js';
import { append, childrenOnBothSides, groupsBelow, Population, type Subject } from './population.js';
import { touchedIds, type Change } from './targets.js';

/** Lists that may overlap. They are shared between resources, and so never joined. */
export type SubjectLists = (readonly Subject[])[];

/**
 * Narrows down who must be asked about a resource. It may name too many but never too few: the engine itself then
 * says whose access really changes.
 */
export class Suspects {
  private readonly everyone: Population;
  /** Those whose own entry changes, or the nesting above them. */
  private readonly moved: Population;
  /** Those of whom a rule may say something else, or whose account opens or closes. */
  private readonly redefined: Subject[] = [];
  private readonly movedSubjects = new Set<Subject>();
  private readonly byId = new Map<Id, Subject>();
  private readonly changedEntitlements = new Map<Id, Entitlement[]>();
  private readonly resourcesWithChangedRules = new Set<Id>();

  private constructor(
    private readonly change: Change,
    childrenOf: Map<Id, Id[]>,
  ) {
    this.everyone = new Population(childrenOf);
    this.moved = new Population(childrenOf);
  }

  static *of(change: Change, inSight: (user: UserEntry) => boolean, now: Instant): Work<Suspects> {
    const childrenOf = yield* childrenOnBothSides(change);
    const suspects = new Suspects(change, childrenOf);
    yield* suspects.noteUsers(groupsBelow(childrenOf, renestedGroups(change)), inSight, now);
    yield* suspects.noteGrants();
    return suspects;
  }

  get all(): readonly Subject[] {
    return this.everyone.all;
  }

  /** Those for whom a resource's own entitlements and rules say anything, on one side of the change. */
  *concernedBy(index: PolicyIndex, resourceId: Id): Work<SubjectLists> {
    const grants = index.grants(resourceId);
    if (!grants) return [];
    if (grants.rules.length > 0) return [this.all];
    return yield* this.holders(this.everyone, grants.entitlements());
  }

  /** Those for whom a resource's own entitlements and rules may give something else after the change. */
  *at(before: ResourceEntry, after: ResourceEntry): Work<SubjectLists> {
    if (this.resourcesWithChangedRules.has(after.id)) return [this.all];
    const lists = yield* this.holders(this.everyone, this.changedEntitlements.get(after.id) ?? []);
    if (before.allowBeforeDeny !== after.allowBeforeDeny) {
      return lists.concat(yield* this.concernedBy(this.change.after, after.id));
    }
    const grants = this.change.after.grants(after.id);
    if (!grants || this.moved.all.length === 0) return lists;
    if (grants.rules.length > 0) lists.push(this.redefined);
    return lists.concat(yield* this.holders(this.moved, grants.entitlements()));
  }

  private *holders(population: Population, entitlements: Iterable<Entitlement>): Work<SubjectLists> {
    const named: Subject[] = [];
    const lists: SubjectLists = [named];
    for (const { userId, groupId } of entitlements) {
      if (groupId !== null) lists.push(yield* population.under(groupId));
      const subject = userId === null ? undefined : this.byId.get(userId);
      if (subject && (population === this.everyone || this.movedSubjects.has(subject))) named.push(subject);
    }
    return lists;
  }

  private *noteUsers(renested: Set<Id>, inSight: (user: UserEntry) => boolean, now: Instant): Work<void> {
    const note = (before: UserEntry | undefined, after: UserEntry | undefined, user: UserEntry) => {
      if (!inSight(user)) return;
      const subject = { before, after, user, checkedFor: undefined };
      this.byId.set(user.id, subject);
      this.everyone.add(subject);
      if (before === after && !user.groupIds.some((id) => renested.has(id))) return;
      this.moved.add(subject);
      this.movedSubjects.add(subject);
      if (!before || !after || differInMoreThanGroups(before, after, now)) this.redefined.push(subject);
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

  private *noteGrants(): Work<void> {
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

function renestedGroups({ before, after, delta }: Change): Id[] {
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
