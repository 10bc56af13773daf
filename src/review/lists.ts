import type { Budget } from '../admin/reading/budget.js';
import { Collection } from '../admin/reading/collection.js';
import type { Id } from '../model/entities.js';
import { firstWhere } from '../model/sorted-lists.js';
import type { Window } from '../store/collections/listing.js';
import { comparePositions, type Position } from '../store/collections/ordering.js';

/** By name, or by id for lists without names. */
type Order = 'name' | 'id';

const COMPARISONS: Record<Order, (a: Position, b: Position) => number> = {
  name: comparePositions,
  id: (a, b) => a.id - b.id,
};

/** A collection over a list in memory, which `make` gives in that order when it is first needed. */
export function listCollection<T extends Position>(order: Order, make: () => Promise<readonly T[]>, budget: Budget) {
  return fetchedCollection(order, make, (items) => Promise.resolve(items), budget);
}

/** The same, for a list whose items stand for objects that `fetch` reads. Those that have gone since are left out. */
export function fetchedCollection<Item extends Position, T extends Position>(
  order: Order,
  make: () => Promise<readonly Item[]>,
  fetch: (items: readonly Item[]) => Promise<readonly T[]>,
  budget: Budget,
): Collection<T> {
  let made: Promise<readonly Item[]> | undefined;
  const list = () => (made ??= make());
  const placeAfter = (items: readonly Item[], position: Position) =>
    firstWhere(items, (item) => COMPARISONS[order](item, position) > 0);
  const fetchEach = async (items: readonly (Item | undefined)[]) => {
    const fetched = await fetch(items.filter((item) => item !== undefined));
    const byId = new Map<Id | undefined, T>(fetched.map((object) => [object.id, object]));
    return items.map((item) => byId.get(item?.id) ?? null);
  };

  async function window({ after, before, fromEnd, offset, count }: Window): Promise<T[]> {
    const items = await list();
    const start = after ? placeAfter(items, after) : 0;
    const end = before ? firstWhere(items, (item) => COMPARISONS[order](item, before) >= 0) : items.length;
    let objects: T[] = [];
    for (let passed = offset; objects.length < count && passed < end - start;) {
      const length = Math.min(count - objects.length, end - start - passed);
      const from = fromEnd ? end - passed - length : start + passed;
      const wanted = items.slice(from, from + length);
      budget.checkRoomFor(length - 1);
      const fetched = await fetchEach(fromEnd ? wanted.reverse() : wanted);
      objects = objects.concat(fetched.filter((object) => object !== null));
      passed += length;
    }
    return objects;
  }

  async function byNameKeys(nameKeys: readonly string[]): Promise<(T | null)[]> {
    const items = await list();
    return fetchEach(
      nameKeys.map((nameKey) => {
        const item = items[placeAfter(items, { id: 0, nameKey })];
        return item?.nameKey === nameKey ? item : undefined;
      }),
    );
  }

  return new Collection({ size: async () => (await list()).length, window, byNameKeys }, budget);
}
