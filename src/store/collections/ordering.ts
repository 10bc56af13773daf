import { sql, type RawBuilder } from 'kysely';
import { KIND_LABELS, type Id, type ListedKind } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import { compareKeys } from '../../model/names.js';
import { ORDER_FIELDS, type OrderBy, type OrderField, type OrderSet } from '../../model/ordering.js';
import { KINDS, type Condition } from './kinds.js';

/** A place in a list's order. */
export interface Position {
  id: Id;
  nameKey?: string;
  /** What the list is sorted by ahead of those two, if anything. */
  sortKey?: string | number | null;
}

/** The part of a list between two places, neither included. */
export interface Bounds {
  after?: Position;
  before?: Position;
  /** Whether the list is read from its end, last object first. */
  fromEnd?: boolean;
}

export const comparePositions = (a: Position, b: Position): number =>
  compareKeys(a.nameKey ?? '', b.nameKey ?? '') || a.id - b.id;

export interface SortKey {
  column: string;
  type: 'string' | 'number';
  isOptional?: true;
}

const SORT_KEYS: Partial<Record<OrderField, SortKey>> = {
  FIRST_NAME: { column: 'firstNameSearchKey', type: 'string', isOptional: true },
  LAST_NAME: { column: 'lastNameSearchKey', type: 'string', isOptional: true },
  EMAIL: { column: 'emailSearchKey', type: 'string', isOptional: true },
  END_DATE: { column: 'endDate', type: 'number', isOptional: true },
  LAST_LOGIN_AT: { column: 'lastLoginAt', type: 'number', isOptional: true },
  URI: { column: 'uriKey', type: 'string' },
};

/** Some of a list's rows, and how SQL sorts them. */
export interface Segment {
  conditions: Condition[];
  order: RawBuilder<unknown>;
}

type Part = [column: string, field: keyof Position];

export function orderSetOf(kind: ListedKind): OrderSet {
  return KINDS[kind].orders ?? (KINDS[kind].named ? 'Name' : 'Creation');
}

export function orderingOf(kind: ListedKind, orderBy?: OrderBy | null): Ordering {
  const { named, newestFirst = false } = KINDS[kind];
  if (!orderBy) return new Ordering({ byName: named, descending: newestFirst });
  const { field, direction } = orderBy;
  if (!(ORDER_FIELDS[orderSetOf(kind)] as readonly OrderField[]).includes(field)) {
    throw new GatehouseError('BAD_ARGS', `The ${KIND_LABELS[kind]} list cannot be sorted by ${field}`);
  }
  return new Ordering({
    name: field === (named ? 'NAME' : 'CREATED_AT') ? undefined : field,
    key: SORT_KEYS[field],
    byName: named && field !== 'CREATED_AT',
    descending: direction === 'DESC',
  });
}

/** A total order of the rows `o`: by a key, then by name, then by id. Rows that lack the key are last in both directions. */
export class Ordering {
  /** What its cursors are marked with. A kind's own order has none. */
  readonly name: string | undefined;
  readonly key: SortKey | undefined;
  readonly descending: boolean;
  private readonly byName: boolean;
  private readonly tieBreakers: Part[];
  private readonly parts: Part[];

  constructor(order: { name?: string; key?: SortKey; byName: boolean; descending?: boolean }) {
    ({ name: this.name, key: this.key, byName: this.byName, descending: this.descending = false } = order);
    this.tieBreakers = (this.byName ? (['nameKey', 'id'] as const) : (['id'] as const)).map((field) => [field, field]);
    this.parts = this.key ? [[this.key.column, 'sortKey'], ...this.tieBreakers] : this.tieBreakers;
  }

  /** All the rows within the bounds, for a statement that sorts them. */
  whole(bounds: Bounds): Segment {
    const segments = this.segments(bounds);
    const [first] = segments;
    if (first && !this.key?.isOptional) return first;
    const either = segments.map(({ conditions }) => sql`(${sql.join(conditions, sql` and `)})`);
    return {
      conditions: bounds.after || bounds.before ? [sql`(${sql.join([sql`false`, ...either], sql` or `)})`] : [],
      order: this.order(bounds, bounds.fromEnd ? ' nulls first' : ' nulls last'),
    };
  }

  /** The same rows in runs that an index holds in order: those with the key, and those without. */
  segments(bounds: Bounds): Segment[] {
    const { after, before, fromEnd } = bounds;
    const order = this.order(bounds);
    if (!this.key?.isOptional) return [{ conditions: this.between(this.parts, after, before), order }];

    const column = sql.id('o', this.key.column);
    const keyed = (position?: Position) => (position?.sortKey === null ? undefined : position);
    const keyless = (position?: Position) => (position?.sortKey === null ? position : undefined);
    const segments: Segment[] = [];
    if (!keyless(after)) {
      // A comparison leaves out the nulls by itself, and SQLite would prefer the wider condition for its index.
      const range = this.between(this.parts, after, keyed(before));
      segments.push({ conditions: range.length > 0 ? range : [sql`${column} is not null`], order });
    }
    if (!keyed(before)) {
      const range = this.between(this.tieBreakers, keyless(after), before);
      segments.push({ conditions: [sql`${column} is null`, ...range], order });
    }
    return fromEnd ? segments.reverse() : segments;
  }

  /** The same order, for rows that have been read. */
  comparison({ fromEnd }: Bounds): (a: Position, b: Position) => number {
    const [travel, direction] = [fromEnd ? -1 : 1, this.descending ? -1 : 1];
    const ties = this.byName ? comparePositions : (a: Position, b: Position) => a.id - b.id;
    return (a, b) => {
      const [x, y] = [a.sortKey ?? null, b.sortKey ?? null];
      if (x === y) return travel * direction * ties(a, b);
      if (x === null || y === null) return x === null ? travel : -travel;
      return travel * direction * (typeof x === 'string' ? compareKeys(x, y as string) : x - (y as number));
    };
  }

  private order({ fromEnd = false }: Bounds, nulls = ''): RawBuilder<unknown> {
    const direction = fromEnd === this.descending ? '' : ' desc';
    return sql.join(
      this.parts.map(([column], place) => sql`${sql.id('o', column)}${sql.raw(direction + (place ? '' : nulls))}`),
    );
  }

  private between(parts: Part[], after?: Position, before?: Position): Condition[] {
    const columns = sql.join(parts.map(([column]) => sql.id('o', column)));
    const beyond = (position: Position | undefined, isGreater: boolean): Condition[] => {
      if (!position) return [];
      const values = sql.join(parts.map(([, field]) => position[field] ?? ''));
      return [sql`(${columns}) ${sql.raw(isGreater ? '>' : '<')} (${values})`];
    };
    return [...beyond(after, !this.descending), ...beyond(before, this.descending)];
  }
}
