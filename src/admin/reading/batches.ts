import DataLoader from 'dataloader';
import type { Id } from '../../model/entities.js';
import { each, grouped, map, type Steps } from '../../policy/steps.js';
import type { Position, Window } from '../../store/collections/listing.js';
import { afterMicrotasks, FEW_ITEMS, inSlicesIfMany, nextSlice, yieldToDecisions } from '../../system/yielding.js';
import type { Budget } from './budget.js';
import type { ListSource } from './collection.js';

/** All who wait for a batch go on at once, which takes a few milliseconds for so many. */
const MOST_KEYS = 5000;
/** SQLite may run a load on the event loop, so a request's further ones each wait for a slice with time left. */
const FREE_LOADS = 12;

/**
 * Gathers the keys that are asked for together, and answers each from one load. Nothing is cached, so a read after a
 * write is never stale. `load` gets each key once, and then the keys as they were asked. While steps of the answer wait
 * for a slice, so does the batch, since they may ask for more.
 */
export function batched<Key, Value>(
  budget: Budget,
  load: (keys: readonly Key[], asked: readonly Key[]) => Promise<(key: Key) => Value>,
): (key: Key) => Promise<Value> {
  let lastLoad: Promise<unknown> | undefined;
  const loadBatch = async (keys: readonly Key[]) => {
    if (++budget.loads > FREE_LOADS) await nextSlice();
    const valueOf = await load([...new Set(keys)], keys);
    if (keys.length > FEW_ITEMS) await yieldToDecisions();
    return keys.map(valueOf);
  };
  // One after the other, so that each sees what is left of the budget.
  const loadQueued = (keys: readonly Key[]) => {
    const next = () => nextSlice().then(() => loadBatch(keys));
    const values = lastLoad ? lastLoad.then(next, next) : loadBatch(keys);
    if (keys.length === MOST_KEYS) lastLoad = values;
    return values;
  };
  const loader = new DataLoader<Key, Value>(loadQueued, {
    cache: false,
    maxBatchSize: MOST_KEYS,
    batchScheduleFn: (dispatch) => afterMicrotasks(() => void (budget.queue.emptied?.then(dispatch) ?? dispatch())),
  });
  return (key) => loader.load(key);
}

export function remember<Value>(memory: Map<string, unknown>, key: string, make: () => Value): Value {
  if (!memory.has(key)) memory.set(key, make());
  return memory.get(key) as Value;
}

interface NamesRequest {
  parentId: Id;
  nameKeys: readonly string[];
}

const keyOf = ({ after, before, fromEnd, offset, count, fields }: Window) =>
  `${offset} ${count} ${fromEnd} ${fields?.join() ?? '*'} ${after || before ? JSON.stringify([after, before]) : ''}`;

/** What a `Listing` offers. */
export interface Lists<T> {
  sizes(parentIds: readonly Id[]): Promise<{ parentId: Id; size: number }[]>;
  window(parentIds: readonly Id[], window: Window, mostRows: number): Promise<Child<T>[]>;
  byNameKeys(parentIds: readonly Id[], nameKeys: readonly string[], mostRows: number): Promise<Child<T>[]>;
}

type Child<T> = T & { parentId: Id };

/** One listing under many parents. What is asked of all of them at once is read together. */
export class ListingBatches<T extends Position> {
  private readonly loaders = new Map<string, unknown>();

  constructor(
    private readonly listing: () => Promise<Lists<T>>,
    private readonly budget: Budget,
  ) {}

  sourceFor(parentId: Id): ListSource<T> {
    return {
      size: () => remember(this.loaders, 'size', () => this.sizeLoader())(parentId),
      window: (window) => remember(this.loaders, keyOf(window), () => this.windowLoader(window))(parentId),
      byNameKeys: (nameKeys) => remember(this.loaders, 'names', () => this.namesLoader())({ parentId, nameKeys }),
    };
  }

  private sizeLoader() {
    return batched(this.budget, async (parentIds: readonly Id[]) => {
      const rows = await (await this.listing()).sizes(parentIds);
      const sizes = new Map(rows.map(({ parentId, size }) => [parentId, size]));
      return (parentId) => sizes.get(parentId) ?? 0;
    });
  }

  private namesLoader() {
    return batched(this.budget, async (requests: readonly NamesRequest[]) => {
      const parentIds = [...new Set(requests.map(({ parentId }) => parentId))];
      const asked = requests.reduce((sum, { nameKeys }) => sum + nameKeys.length, 0);
      const nameKeys = await inSlicesIfMany(asked, distinctNames(requests));
      const rows = await this.bounded(this.budget.limits.answerObjects, (listing, mostRows) =>
        listing.byNameKeys(parentIds, nameKeys, mostRows),
      );
      const answers = await inSlicesIfMany(asked + rows.length, matchNames(requests, rows));
      return (request) => answers.get(request) ?? [];
    });
  }

  private windowLoader(window: Window) {
    return batched(this.budget, async (parentIds: readonly Id[], asked) => {
      this.budget.checkRoomFor(0);
      // A page reads one object past its end under each parent.
      const rows = await this.bounded(this.budget.remaining + parentIds.length, (listing, mostRows) =>
        listing.window(parentIds, window, mostRows),
      );
      const children = await inSlicesIfMany(
        rows.length,
        grouped(rows, ({ parentId }) => parentId),
      );
      // Refusing the batch whole spares the work below the objects that would still have fitted.
      const handedOut = asked.reduce((sum, parentId) => sum + (children.get(parentId)?.length ?? 0), 0);
      this.budget.checkRoomFor(handedOut - asked.length);
      return (parentId): T[] => children.get(parentId) ?? [];
    });
  }

  /** Refuses an answer that is too big without reading all of it. */
  private async bounded(most: number, read: (listing: Lists<T>, mostRows: number) => Promise<Child<T>[]>) {
    const rows = await read(await this.listing(), most + 1);
    if (rows.length > most) this.budget.checkRoomFor(rows.length);
    return rows;
  }
}

function* distinctNames(requests: readonly NamesRequest[]): Steps<string[]> {
  const nameKeys = new Set<string>();
  for (const request of requests) yield* each(request.nameKeys, (nameKey) => nameKeys.add(nameKey));
  return [...nameKeys];
}

/** For each request its objects in the order asked, with null for a missing name. */
function* matchNames<T extends Position & { parentId: Id }>(requests: readonly NamesRequest[], rows: readonly T[]) {
  const named = yield* grouped(rows, ({ parentId, nameKey }) => `${parentId} ${nameKey}`);
  const answers = new Map<NamesRequest, (T | null)[]>();
  for (const request of requests) {
    const find = (nameKey: string) => named.get(`${request.parentId} ${nameKey}`)?.[0] ?? null;
    answers.set(request, yield* map(request.nameKeys, find));
  }
  return answers;
}
