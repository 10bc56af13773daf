import type { Entitlement, Id } from '../model/entities.js';
import type { UserEntry } from './entries.js';
import type { PolicyIndex } from './policy-index.js';

type ByGroup = ReadonlyMap<Id, Entitlement>;

/** The entitlement that decides among those of a user's groups, direct or inherited. */
export function askGroups(
  index: PolicyIndex,
  entitlements: ByGroup,
  user: UserEntry,
  allowBeforeDeny: boolean,
): Entitlement | undefined {
  const held = heldThroughGroups(index, entitlements, user);
  if (held.length < 2) return held[0];
  const standing = held.filter((upper) => !held.some((lower) => overrides(index, lower, upper)));
  return standing.find((entitlement) => entitlement.accessible === allowBeforeDeny) ?? standing[0];
}

export function heldThroughGroups(index: PolicyIndex, entitlements: ByGroup, user: UserEntry): Entitlement[] {
  const held: Entitlement[] = [];
  for (const directId of user.groupIds) {
    const lineage = index.lineage(directId);
    // Either side may be huge, so walk the smaller.
    if (entitlements.size <= lineage.size) {
      for (const groupId of entitlements.keys()) if (lineage.has(groupId)) add(held, entitlements.get(groupId));
    } else {
      for (const groupId of lineage) add(held, entitlements.get(groupId));
    }
  }
  // By creation, so that the same entitlement is named whichever side was walked.
  return held.length < 2 ? held : held.sort((a, b) => a.id - b.id);
}

function add(held: Entitlement[], entitlement: Entitlement | undefined): void {
  if (entitlement && !held.includes(entitlement)) held.push(entitlement);
}

/** Whether the first entitlement's group lies below the second's, and not on a cycle with it. */
export function overrides(
  index: PolicyIndex,
  { groupId: lower }: Entitlement,
  { groupId: upper }: Entitlement,
): boolean {
  return lower !== null && upper !== null && index.lineage(lower).has(upper) && !index.lineage(upper).has(lower);
}
