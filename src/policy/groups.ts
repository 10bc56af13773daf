import type { Entitlement, Id } from '../model/entities.js';
import type { UserEntry } from './entries.js';
import type { Grants } from './grants.js';
import type { PolicyIndex } from './policy-index.js';

/** The entitlement that decides among those of a user's groups, direct or inherited. */
export function askGroups(
  index: PolicyIndex,
  grants: Grants,
  user: UserEntry,
  allowBeforeDeny: boolean,
): Entitlement | undefined {
  const held = heldThroughGroups(index, grants, user);
  const [first] = held;
  if (held.every(({ accessible }) => accessible === first?.accessible)) return first;
  const stands = (upper: Entitlement) => !held.some((lower) => overrides(index, lower, upper));
  return held.find((one) => one.accessible === allowBeforeDeny && stands(one)) ?? held.find(stands);
}

/** For each of the user's own groups in turn, the nearest first. */
export function heldThroughGroups(index: PolicyIndex, grants: Grants, user: UserEntry): Entitlement[] {
  const held: Entitlement[] = [];
  const collect = (groupId: Id) => {
    const entitlement = grants.ofGroup(groupId);
    if (entitlement && !held.includes(entitlement)) held.push(entitlement);
    return false;
  };
  for (const groupId of user.groupIds) index.ancestry.some(groupId, collect);
  return held;
}

/** Whether the first entitlement's group lies below the second's, and not on a cycle with it. */
export function overrides(
  index: PolicyIndex,
  { groupId: lower }: Entitlement,
  { groupId: upper }: Entitlement,
): boolean {
  const isUnder = (below: Id, above: Id) => index.ancestry.some(below, (id) => id === above);
  return lower !== null && upper !== null && isUnder(lower, upper) && !isUnder(upper, lower);
}
