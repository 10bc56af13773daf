import type { Entitlement, Id } from '../../model/entities.js';
import type { UserEntry } from '../entries.js';
import type { Grants } from '../grants.js';
import { each, type Steps } from '../steps.js';
import type { PolicyChange } from './targets.js';

/** One user on both sides of a change. A new user has no `before`, and a deleted one no `after`. */
export interface ComparedUser {
  readonly before: UserEntry | undefined;
  readonly after: UserEntry | undefined;
  /** Whichever is later. */
  readonly user: UserEntry;
  /** What it was last checked against, so that it is checked once however many groups lead to it. */
  checkedFor: object | undefined;
}

/** Lists that may overlap. They are shared between resources, and so never joined. */
export type ComparedUserLists = (readonly ComparedUser[])[];

/** Some subjects, found by the entitlements that reach them on either side of a change. */
export class Population {
  private byId: Map<Id, ComparedUser> | undefined;
  private byGroup: Map<Id, ComparedUser[]> | undefined;
  private readonly descendants = new Map<Id, ComparedUser[]>();

  /** `childrenOf` holds the nesting of both sides. */
  constructor(
    readonly all: readonly ComparedUser[],
    private readonly childrenOf: ReadonlyMap<Id, readonly Id[]>,
  ) {}

  *holdersOf(entitlements: Iterable<Entitlement>): Steps<ComparedUserLists> {
    if (this.all.length === 0) return [];
    const named: ComparedUser[] = [];
    const lists: ComparedUserLists = [named];
    for (const { userId, groupId } of entitlements) {
      if (groupId !== null) lists.push(this.descendants.get(groupId) ?? (yield* this.under(groupId)));
      const subject = userId === null ? undefined : (this.byId ??= yield* this.indexById()).get(userId);
      if (subject) named.push(subject);
    }
    return lists;
  }

  /** Those for whom a resource's own entitlements and rules may say anything. */
  *concernedBy(grants: Grants | undefined): Steps<ComparedUserLists> {
    if (!grants) return [];
    return grants.rules.length > 0 ? [this.all] : yield* this.holdersOf(grants.entitlements());
  }

  /** The members of a group and of the groups below it. Some may be there twice. */
  private *under(groupId: Id): Steps<ComparedUser[]> {
    const groupIds = groupsBelow(this.childrenOf, [groupId]);
    const subjects: ComparedUser[] = [];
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

  private *indexById(): Steps<Map<Id, ComparedUser>> {
    const byId = new Map<Id, ComparedUser>();
    yield* each(this.all, (subject) => byId.set(subject.user.id, subject));
    return byId;
  }

  private *indexByGroup(): Steps<Map<Id, ComparedUser[]>> {
    const byGroup = new Map<Id, ComparedUser[]>();
    yield* each(this.all, (subject) => groupsOf(subject).forEach((id) => append(byGroup, id, subject)));
    return byGroup;
  }
}

function groupsOf({ before, user }: ComparedUser): readonly Id[] {
  return before && before !== user ? [...new Set([...before.groupIds, ...user.groupIds])] : user.groupIds;
}

export function* childrenOnBothSides({ before, after }: PolicyChange): Steps<Map<Id, Id[]>> {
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
