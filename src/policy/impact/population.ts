import type { Entitlement, Id } from '../../model/entities.js';
import type { UserEntry } from '../entries.js';
import type { Grants } from '../grants.js';
import { each, type Work } from '../work.js';
import type { Change } from './targets.js';

/** One user on both sides of a change. A new user has no `before`, and a deleted one no `after`. */
export interface Subject {
  readonly before: UserEntry | undefined;
  readonly after: UserEntry | undefined;
  /** Whichever is later. */
  readonly user: UserEntry;
  /** What it was last checked against, so that it is checked once however many groups lead to it. */
  checkedFor: object | undefined;
}

/** Lists that may overlap. They are shared between resources, and so never joined. */
export type SubjectLists = (readonly Subject[])[];

/** Some subjects, found by the entitlements that reach them on either side of a change. */
export class Population {
  private byId: Map<Id, Subject> | undefined;
  private byGroup: Map<Id, Subject[]> | undefined;
  private readonly descendants = new Map<Id, Subject[]>();

  /** `childrenOf` holds the nesting of both sides. */
  constructor(
    readonly all: readonly Subject[],
    private readonly childrenOf: ReadonlyMap<Id, readonly Id[]>,
  ) {}

  *holdersOf(entitlements: Iterable<Entitlement>): Work<SubjectLists> {
    if (this.all.length === 0) return [];
    const named: Subject[] = [];
    const lists: SubjectLists = [named];
    for (const { userId, groupId } of entitlements) {
      if (groupId !== null) lists.push(this.descendants.get(groupId) ?? (yield* this.under(groupId)));
      const subject = userId === null ? undefined : (this.byId ??= yield* this.indexById()).get(userId);
      if (subject) named.push(subject);
    }
    return lists;
  }

  /** Those for whom a resource's own entitlements and rules may say anything. */
  *concernedBy(grants: Grants | undefined): Work<SubjectLists> {
    if (!grants) return [];
    return grants.rules.length > 0 ? [this.all] : yield* this.holdersOf(grants.entitlements());
  }

  /** The members of a group and of the groups below it. Some may be there twice. */
  private *under(groupId: Id): Work<Subject[]> {
    const groupIds = groupsBelow(this.childrenOf, [groupId]);
    const subjects: Subject[] = [];
    // Many previews ask about one group only, and for that a scan costs far less than an index.
    if (this.descendants.size === 0) {
      yield* each(this.all, (subject) => groupsOf(subject).some((id) => groupIds.has(id)) && subjects.push(subject));
    } else {
      this.byGroup ??= yield* this.indexByGroup();
      for (const id of groupIds) yield* each(this.byGroup.get(id) ?? [], (subject) => subjects.push(subject));
    }
    this.descendants.set(groupId, subjects);
    return subjects;
  }

  private *indexById(): Work<Map<Id, Subject>> {
    const byId = new Map<Id, Subject>();
    yield* each(this.all, (subject) => byId.set(subject.user.id, subject));
    return byId;
  }

  private *indexByGroup(): Work<Map<Id, Subject[]>> {
    const byGroup = new Map<Id, Subject[]>();
    yield* each(this.all, (subject) => groupsOf(subject).forEach((id) => append(byGroup, id, subject)));
    return byGroup;
  }
}

function groupsOf({ before, user }: Subject): readonly Id[] {
  return before && before !== user ? [...new Set([...before.groupIds, ...user.groupIds])] : user.groupIds;
}

export function* childrenOnBothSides({ before, after }: Change): Work<Map<Id, Id[]>> {
  const childrenOf = new Map<Id, Id[]>();
  for (const index of [before, after]) {
    yield* each(index.groups(), (group) => {
      if (index === after && before.group(group.id) === group) return;
      for (const parentId of group.parentIds) append(childrenOf, parentId, group.id);
    });
  }
  return childrenOf;
}

/** These groups and all below them. */
export function groupsBelow(childrenOf: ReadonlyMap<Id, readonly Id[]>, groupIds: readonly Id[]): Set<Id> {
  const below = new Set(groupIds);
  for (const id of below) for (const childId of childrenOf.get(id) ?? []) below.add(childId);
  return below;
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
