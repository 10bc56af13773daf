import { GatehouseError } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Position, Window } from '../../store/collections/listing.js';
import type { Budget } from './budget.js';
import { readCursor, writeCursor, type CursorOrder } from './cursors.js';

const DEFAULT_PAGE_SIZE = 100;

/** An ordered list, wherever it is kept. */
export interface ListSource<T> {
  size(): Promise<number>;
  /** With `fromEnd`, the last object comes first. */
  window(window: Window): Promise<T[]>;
  /** In the order asked. */
  byNameKeys(nameKeys: readonly string[]): Promise<(T | null)[]>;
}

/** Relay's arguments. A page is the `first` or the `last` objects of those between the cursors. */
export interface Paging {
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
}

export interface Page<T> {
  edges: { cursor: string; node: T }[];
  nodes: T[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string | null; endCursor: string | null };
  totalCount: () => Promise<number>;
}

/** The ways into a list, the same for every kind, relation, search and API. */
export class Collection<T extends Position> {
  constructor(
    private readonly source: ListSource<T>,
    private readonly budget: Budget,
    private readonly order?: CursorOrder,
  ) {}

  size(): Promise<number> {
    return this.source.size();
  }

  async byIndex(index: number): Promise<T | null> {
    return (await this.byRange(index, index))[0] ?? null;
  }

  async byName(name: string): Promise<T | null> {
    return (await this.byNames([name]))[0] ?? null;
  }

  /** In the order asked, with null for a missing name. */
  async byNames(names: readonly string[]): Promise<(T | null)[]> {
    this.budget.checkList(names.length);
    this.budget.checkRoomFor(names.length);
    this.budget.spend(names.length);
    return this.source.byNameKeys(names.map(fold));
  }

  /** From 0, both ends included, clipped to the size. With `fields`, the objects may lack all others. */
  async byRange(start: number, end: number, fields?: Window['fields']): Promise<T[]> {
    if (start < 0 || end < start - 1) {
      const message = `The range from ${start} to ${end} must start at 0 or later, and not end before it starts`;
      throw new GatehouseError('RANGE_OUT_OF_BOUNDS', message);
    }
    // One more than the limit shows whether the clipped range is past it.
    const count = Math.min(end - start + 1, this.budget.limits.rangeObjects + 1);
    const objects = count === 0 ? [] : await this.source.window({ offset: start, count, fields });
    this.budget.checkList(objects.length);
    this.budget.spend(objects.length);
    return objects;
  }

  /** A cursor holds a place in the order, so objects that come and go between pages shift nothing. */
  async page({ first, after, last, before }: Paging, fields?: Window['fields']): Promise<Page<T>> {
    if (first != null && last != null) throw new GatehouseError('BAD_ARGS', 'Give either `first` or `last`, not both');
    const [size, fromEnd] = [last ?? first ?? DEFAULT_PAGE_SIZE, last != null];
    if (size < 0) throw new GatehouseError('RANGE_OUT_OF_BOUNDS', `A page cannot have ${size} objects`);
    this.budget.checkList(size);
    const found = await this.source.window({
      after: after == null ? undefined : readCursor('after', after, this.order),
      before: before == null ? undefined : readCursor('before', before, this.order),
      ...{ fromEnd, offset: 0, count: size + 1, fields },
    });
    const nodes = found.slice(0, size);
    if (fromEnd) nodes.reverse();
    this.budget.spend(nodes.length);
    const edges = nodes.map((node) => new Edge(node, this.order));
    const hasMore = found.length > size;
    return {
      edges,
      nodes,
      pageInfo: {
        hasNextPage: fromEnd ? before != null : hasMore,
        hasPreviousPage: fromEnd ? hasMore : after != null,
        startCursor: edges[0]?.cursor ?? null,
        endCursor: edges.at(-1)?.cursor ?? null,
      },
      totalCount: () => this.size(),
    };
  }

  /** The same list, where its size is known without making it. */
  ofSize(size: number): Collection<T> {
    return new Collection({ ...this.source, size: () => Promise.resolve(size) }, this.budget, this.order);
  }

  map<U extends Position>(convert: (object: T) => U): Collection<U> {
    const { source } = this;
    return new Collection(
      {
        size: () => source.size(),
        window: async (window) => (await source.window({ ...window, fields: undefined })).map(convert),
        byNameKeys: async (keys) => (await source.byNameKeys(keys)).map((object) => object && convert(object)),
      },
      this.budget,
      this.order,
    );
  }
}

class Edge<T extends Position> {
  constructor(
    readonly node: T,
    private readonly order?: CursorOrder,
  ) {}

  /** Written only if it is asked for. */
  get cursor(): string {
    return writeCursor(this.node, this.order);
  }
}
