import type { Id } from '../model/entities.js';

/** Chains thousands of groups deep would otherwise need memory by the square. */
const MOST_REMEMBERED_IDS = 2_000_000;

/** Remembers which groups lie above each group, until the nesting changes. */
export class Ancestry {
  private readonly lineages = new Map<Id, ReadonlySet<Id>>();
  private rememberedIds = 0;

  constructor(private readonly parentsOf: (groupId: Id) => readonly Id[]) {}

  /** A group and every group above it, nearest first. */
  lineage(groupId: Id): ReadonlySet<Id> {
    return this.lineages.get(groupId) ?? this.trace(groupId);
  }

  forget(): void {
    this.lineages.clear();
    this.rememberedIds = 0;
  }

  private trace(groupId: Id): ReadonlySet<Id> {
    const lineage = new Set([groupId]);
    for (const id of lineage) for (const parentId of this.parentsOf(id)) lineage.add(parentId);
    if (this.rememberedIds > MOST_REMEMBERED_IDS) this.forget();
    this.rememberedIds += lineage.size;
    this.lineages.set(groupId, lineage);
    return lineage;
  }
}
