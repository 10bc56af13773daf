import type { Id } from '../model/entities.js';

/** Chains thousands of groups deep would otherwise need memory by the square. */
const MOST_REMEMBERED_IDS = 4_000_000;
const END = 0;

/** Remembers which groups lie above each group, until the nesting changes. */
export class Ancestry {
  /** Every known lineage, each ended by END. One array stays in the processor's cache; thousands of sets do not. */
  private lineages: Id[] = [];
  private readonly starts = new Map<Id, number>();

  constructor(private readonly parentsOf: (groupId: Id) => readonly Id[]) {}

  /** Whether `test` holds for the group or one above it, asking the nearest first. */
  some(groupId: Id, test: (id: Id) => boolean): boolean {
    const start = this.starts.get(groupId) ?? this.trace(groupId);
    const { lineages } = this;
    for (let at = start; ; at++) {
      const id = lineages[at] ?? END;
      if (id === END) return false;
      if (test(id)) return true;
    }
  }

  forget(): void {
    this.lineages = [];
    this.starts.clear();
  }

  private trace(groupId: Id): number {
    const lineage = new Set([groupId]);
    for (const id of lineage) for (const parentId of this.parentsOf(id)) lineage.add(parentId);
    if (this.lineages.length > MOST_REMEMBERED_IDS) this.forget();
    const start = this.lineages.length;
    for (const id of lineage) this.lineages.push(id);
    this.lineages.push(END);
    this.starts.set(groupId, start);
    return start;
  }
}
