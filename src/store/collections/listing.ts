import { sql, type RawBuilder } from 'kysely';
import type { Id, Listed, ListedKind } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Viewer } from '../../model/visibility.js';
import { each, grouped, sorted, type Steps } from '../../policy/steps.js';
import { inSlicesIfMany } from '../../system/yielding.js';
import type { Queries } from '../queries.js';
import { OBJECT_TABLES } from '../tables.js';
import { isSelective, searchConditions, type Search } from './conditions.js';
import { KINDS, type Condition } from './kinds.js';
import { orderingOf, type Bounds, type Ordering, type Position, type Segment } from './ordering.js';
import type { Relation } from './relations.js';

export type { Position };

/** The parent of a top-level list. */
export const NO_PARENT = 0;

/** So many rows are found through an index in about a millisecond. */
const FEW_ROWS = 250;
const FEW_PARENTS = 50;
/** Nesting multiplies: a chain or a cycle of groups would have the database hold every user under every group. */
const MOST_PAIRS = 2_000_000;

export interface Window extends Bounds {
  offset: number;
  count: number;
  /** The only fields that are needed, besides those of a position. */
  fields?: readonly string[];
}

/**
 * Up to so many matches are quickest read and sorted. Among 100,000 rows, more lie so close together that going through
 * the order fills the window sooner.
 */
export const mostToSort = ({ offset, count }: Window): number => Math.ceil(250 * Math.sqrt(offset + count));

export type Child<K extends ListedKind> = Listed[K] & { parentId: Id };

/**
 * The objects of one kind that a viewer sees and a search finds, at the top level or under parents. No method takes
 * more than three SQL statements, however many parents it is asked about.
 */
export class Listing<K extends ListedKind> {
  private readonly conditions: Condition[];
  private readonly isSearch: boolean;
  private readonly table: RawBuilder<unknown>;
  private readonly parent: RawBuilder<unknown>;

  constructor(
    protected readonly queries: Queries,
    private readonly kind: K,
    protected readonly viewer: Viewer,
    protected readonly search: Search = {},
    private readonly relation?: Relation,
    protected readonly ordering: Ordering = orderingOf(kind),
  ) {
    this.conditions = [...searchConditions(kind, viewer, search)];
    this.isSearch = this.conditions.length > 0;
    if (!viewer.superuser) {
      this.conditions.push(KINDS[kind].visible(viewer, queries.dialect));
      if (viewer.helpDesk && relation?.helpDeskCondition) this.conditions.push(relation.helpDeskCondition(viewer));
    }
    this.table = sql.table(OBJECT_TABLES[kind]);
    this.parent = relation ? sql.ref(relation.parentColumn) : sql.lit(NO_PARENT);
  }

  async sizes(parentIds: readonly Id[]): Promise<{ parentId: Id; size: number }[]> {
    await this.checkPairs(parentIds);
    const grouping = this.relation ? sql`group by ${this.parent}` : sql``;
    return this.run(
      sql`select ${this.parent} as "parentId", count(*) as size ${this.from(parentIds)} ${grouping}`,
      this.hasShortLists(parentIds),
    );
  }

  /** The same window under each parent, each one's objects in order; but no more than `mostRows` in all. */
  async window(parentIds: readonly Id[], window: Window, mostRows: number): Promise<Child<K>[]> {
    if (parentIds.length === 1) return this.range(parentIds, window, mostRows);
    await this.checkPairs(parentIds);
    return (await this.cutFromWholeLists(parentIds, window, mostRows)) ?? this.ranked(parentIds, window, mostRows);
  }

  /** In order, so that the first of two objects with one name is the older. */
  async byNameKeys(parentIds: readonly Id[], nameKeys: readonly string[], mostRows: number): Promise<Child<K>[]> {
    await this.checkPairs(parentIds);
    // PostgreSQL refuses to be asked about a NUL, which no name holds.
    const keys = nameKeys.filter((key) => !key.includes('\0'));
    const from = this.from(parentIds, sql`${this.queries.oneOf('o.nameKey', keys)}`);
    const isQuick = keys.length <= FEW_ROWS && (this.relation ? this.hasShortLists(parentIds) : !this.isSearch);
    return this.run(sql`${this.select()} ${from} order by o."nameKey", o.id limit ${mostRows}`, isQuick);
  }

  byIds(ids: readonly Id[]): Promise<Listed[K][]> {
    return this.run(
      sql`select o.* ${this.from([NO_PARENT], sql`${this.queries.oneOf('o.id', ids)}`)}`,
      ids.length <= FEW_ROWS,
    );
  }

  /** The window under one parent, of the objects that also meet `more`. */
  protected async range(
    parentIds: readonly Id[],
    window: Window,
    mostRows: number,
    ...more: Condition[]
  ): Promise<Child<K>[]> {
    const count = Math.min(window.count, mostRows);
    const isQuick = this.relation
      ? this.hasShortLists(parentIds)
      : this.conditions.length === 0 && window.offset + window.count <= FEW_ROWS;
    const sortsRows = this.relation !== undefined || isSelective(this.search);
    const [first, second] = sortsRows ? [this.ordering.whole(window)] : this.ordering.segments(window);
    if (!first) return [];

    const fromOf = ({ conditions }: Segment) => this.from(parentIds, ...conditions, ...more);
    const read = (segment: Segment, { offset, count }: Pick<Window, 'offset' | 'count'>) =>
      this.run<Child<K>>(
        sql`${this.select(window.fields)} ${fromOf(segment)} order by ${segment.order} limit ${count} offset ${offset}`,
        isQuick,
      );
    const rows = await read(first, { offset: window.offset, count });
    if (!second || rows.length === count) return rows;

    let offset = 0;
    if (rows.length === 0 && window.offset > 0) {
      const [skipped] = await this.run<{ size: number }>(sql`select count(*) as size ${fromOf(first)}`, isQuick);
      offset = Math.max(0, window.offset - (skipped?.size ?? 0));
    }
    const rest = await read(second, { offset, count: count - rows.length });
    return rows.concat(rest);
  }

  /** `isQuick` says that the statement looks at few rows, however large the store is. */
  protected async run<Row>(statement: RawBuilder<unknown>, isQuick: boolean): Promise<Row[]> {
    const { db } = isQuick ? this.queries : await this.queries.forLongRead();
    return (await statement.execute(db)).rows as Row[];
  }

  /** Most lists are shorter than their window, and reading them whole is then much quicker than ranking them. */
  private async cutFromWholeLists(parentIds: readonly Id[], window: Window, mostRows: number) {
    const { offset, count, fields } = window;
    const limit = Math.min(mostRows, parentIds.length * (offset + count) + 1);
    const from = this.from(parentIds, ...this.ordering.whole(window).conditions);
    const rows = await this.run<Child<K>>(
      sql`${this.select(fields)} ${from} limit ${limit}`,
      this.hasShortLists(parentIds),
    );
    return rows.length === limit ? undefined : inSlicesIfMany(rows.length, cutEach(rows, window, this.ordering));
  }

  private async ranked(parentIds: readonly Id[], window: Window, mostRows: number) {
    const { offset, count, fields } = window;
    const { conditions, order } = this.ordering.whole(window);
    const rows = await this.run<Child<K> & { place: number }>(
      sql`
      select ${this.columns(fields)}, ranked."parentId", place from (
        select o.id, ${this.parent} as "parentId",
          row_number() over (partition by ${this.parent} order by ${order}) as place
        ${this.from(parentIds, ...conditions)}
      ) ranked join ${this.table} o on o.id = ranked.id
      where place > ${offset} and place <= ${offset + count} limit ${mostRows}`,
      this.hasShortLists(parentIds),
    );
    // The database would sort whole rows.
    return inSlicesIfMany(
      rows.length,
      sorted(rows, (a, b) => a.place - b.place),
    );
  }

  private async checkPairs(parentIds: readonly Id[]): Promise<void> {
    if (!this.relation?.pairs || parentIds.length === 1) return;
    const pairs = this.relation.pairs(this.queries, this.viewer, parentIds);
    const beyond = await this.run(sql`select 1 as found from (${pairs}) l limit 1 offset ${MOST_PAIRS}`, false);
    if (beyond.length === 0) return;
    const message = `These objects have more than ${MOST_PAIRS} effective memberships; ask about fewer at a time`;
    throw new GatehouseError('LIMIT_EXCEEDED', message);
  }

  private columns(fields?: readonly string[]): RawBuilder<unknown> {
    const { key } = this.ordering;
    const sortKey = key ? [sql`${sql.id('o', key.column)} as "sortKey"`] : [];
    if (!fields) return sql.join([sql`o.*`, ...sortKey]);
    const needed = new Set([...(KINDS[this.kind].named ? ['id', 'nameKey'] : ['id']), ...fields]);
    return sql.join([...[...needed].map((field) => sql.id('o', field)), ...sortKey]);
  }

  private select(fields?: readonly string[]): RawBuilder<unknown> {
    return sql`select ${this.columns(fields)}, ${this.parent} as "parentId"`;
  }

  private from(parentIds: readonly Id[], ...more: Condition[]): RawBuilder<unknown> {
    const { relation, queries } = this;
    const conditions = [...this.conditions, ...more];
    if (relation?.pairs) {
      // SQLite takes the tables of a cross join in the order written.
      const pairs = sql`select distinct "parentId", id from (${relation.pairs(queries, this.viewer, parentIds)}) pairs`;
      return sql`from (${pairs}) l cross join ${this.table} o ${where([sql`o.id = l.id`, ...conditions])}`;
    }
    if (relation) conditions.unshift(sql`${queries.oneOf(relation.parentColumn, parentIds)}`);
    return sql`from ${this.table} o ${relation?.join ?? sql``} ${where(conditions)}`;
  }

  private hasShortLists(parentIds: readonly Id[]): boolean {
    return this.relation?.isShort === true && !this.isSearch && parentIds.length <= FEW_PARENTS;
  }
}

export const where = (conditions: readonly Condition[]): RawBuilder<unknown> =>
  conditions.length > 0 ? sql`where ${sql.join(conditions, sql` and `)}` : sql``;

function* cutEach<T extends Position & { parentId: Id }>(
  rows: readonly T[],
  window: Window,
  ordering: Ordering,
): Steps<T[]> {
  const { offset, count } = window;
  const compare = ordering.comparison(window);
  const cut: T[] = [];
  for (const list of (yield* grouped(rows, ({ parentId }) => parentId)).values()) {
    yield* each((yield* sorted(list, compare)).slice(offset, offset + count), (row) => cut.push(row));
  }
  return cut;
}
