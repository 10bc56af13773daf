import DataLoader from 'dataloader';
import type { Id, Listed, ListedKind } from '../../model/entities.js';
import type { Child, Listing, Window } from '../../store/collections/listing.js';
import { groupBy } from '../../store/rows.js';
import type { Budget } from './budget.js';
import type { Source } from './collection.js';

/**
 * Gathers the keys that are asked for together, and answers each from one load. Nothing is cached, so a read after a
 * write is never stale. `load` gets each key once, and then the keys as they were asked.
 */
export function batched<Key, Value>(
  load: (keys: readonly Key[], asked: readonly Key[]) => Promise<(key: Key) => Value>,
): (key: Key) => Promise<Value> {
  const loader = new DataLoader<Key, Value>(async (keys) => keys.map(await load([...new Set(keys)], keys)), {
    cache: false,
  });
  return (key) => loader.load(key);
}

export function remember<Value>(memory: Map<string, unknown>, key: string, make: () => Value): Value {
  if (!memory.has(key)) memory.set(key, make());
  return memory.get(key) as Value;
}

const keyOf = ({ after, offset, count, fields }: Window) =>
  `${offset} ${count} ${fields?.join() ?? '*'} ${after ? JSON.stringify(after) : ''}`;

/** One listing under many parents. What is asked of all of them at once is read together. */
export class ListingBatches<K extends ListedKind> {
  private readonly windows = new Map<string, unknown>();

  constructor(
    private readonly listing: () => Promise<Listing<K>>,
    private readonly budget: Budget,
  ) {}

  sourceFor(parentId: Id): Source<Listed[K]> {
    return {
      size: () => this.size(parentId),
      window: (window) => remember(this.windows, keyOf(window), () => this.windowLoader(window))(parentId),
      byNameKeys: (nameKeys) => this.byNameKeys({ parentId, nameKeys }),
    };
  }

  private readonly size = batched(async (parentIds: readonly Id[]) => {
    const rows = await (await this.listing()).sizes(parentIds);
    const sizes = new Map(rows.map(({ parentId, size }) => [parentId, size]));
    return (parentId) => sizes.get(parentId) ?? 0;
  });

  private readonly byNameKeys = batched(async (requests: readonly { parentId: Id; nameKeys: readonly string[] }[]) => {
    const parentIds = [...new Set(requests.map(({ parentId }) => parentId))];
    const nameKeys = [...new Set(requests.flatMap((request) => request.nameKeys))];
    const rows = await this.bounded(this.budget.limits.answerObjects, (listing, mostRows) =>
      listing.byNameKeys(parentIds, nameKeys, mostRows),
    );
    const named = groupBy(rows, (row) => `${row.parentId} ${(row as { nameKey?: string }).nameKey}`);
    return (request) => request.nameKeys.map((nameKey) => named.get(`${request.parentId} ${nameKey}`)?.[0] ?? null);
  });

  private windowLoader(window: Window) {
    return batched(async (parentIds: readonly Id[], asked) => {
      this.budget.checkRoomFor(0);
      // A page reads one object past its end under each parent.
      const rows = await this.bounded(this.budget.remaining + parentIds.length, (listing, mostRows) =>
        listing.window(parentIds, window, mostRows),
      );
      const children = groupBy(rows, ({ parentId }) => parentId);
      // Refusing the batch whole spares the work below the objects that would still have fitted.
      const handedOut = asked.reduce((sum, parentId) => sum + (children.get(parentId)?.length ?? 0), 0);
      this.budget.checkRoomFor(handedOut - asked.length);
      return (parentId): Listed[K][] => children.get(parentId) ?? [];
    });
  }

  /** Refuses an answer that is too big without reading all of it. */
  private async bounded(most: number, read: (listing: Listing<K>, mostRows: number) => Promise<Child<K>[]>) {
    const rows = await read(await this.listing(), most + 1);
    if (rows.length > most) this.budget.checkRoomFor(rows.length);
    return rows;
  }
}
