import type { Id } from '../../model/entities.js';
import type { UserEntry } from '../entries.js';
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

/** Some subjects, found by the groups that they are under on either side of a change. */
export class Population {
  readonly all: Subject[] = [];
  private readonly members = new Map<Id, Subject[]>();
  private readonly descendants = new Map<Id, Subject[]>();

  /** `childrenOf` holds the nesting of both sides. */
  constructor(private readonly childrenOf: ReadonlyMap<Id, readonly Id[]>) {}

  add(subject: Subject): void {
    this.all.push(subject);
    const { before, after, user } = subject;
    const groupIds =
      before && after && before !== after ? new Set([...before.groupIds, ...after.groupIds]) : user.groupIds;
    for (const groupId of groupIds) append(this.members, groupId, subject);
  }

  /** The members of a group and of the groups below it. Some may be there twice. */
  *under(groupId: Id): Work<readonly Subject[]> {
    const known = this.descendants.get(groupId);
    if (known || this.members.size === 0) return known ?? [];
    const subjects: Subject[] = [];
    for (const id of groupsBelow(this.childrenOf, [groupId])) {
      yield* each(this.members.get(id) ?? [], (subject) => subjects.push(subject));
    }
    this.descendants.set(groupId, subjects);
    return subjects;
  }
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
