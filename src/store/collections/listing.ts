import { sql, type RawBuilder } from 'kysely';
import type { Id, Listed, ListedKind } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';
import type { Queries } from '../queries.js';
import { OBJECT_TABLES } from '../tables.js';
import { searchConditions, type Search } from './conditions.js';
import { KINDS, type Condition } from './kinds.js';
import type { Relation } from './relations.js';

/** The parent of a top-level list. */
export const NO_PARENT = 0;

/** A place in a listing's order. */
export interface Position {
  id: Id;
  nameKey?: string;
}

export interface Window {
  after?: Position;
  offset: number;
  count: number;
}

export type Child<K extends ListedKind> = Listed[K] & { parentId: Id };

/**
 * The objects of one kind that a viewer sees and a search finds, at the top level or under parents. Each method is one
 * SQL statement, however many parents it is asked about.
 */
export class Listing<K extends ListedKind> {
  private readonly conditions: Condition[];
  private readonly parent: RawBuilder<unknown>;
  private readonly order: RawBuilder<unknown>;

  constructor(
    private readonly queries: Queries,
    private readonly kind: K,
    viewer: Viewer,
    search: Search = {},
    private readonly relation?: Relation,
  ) {
    this.conditions = [...searchConditions(viewer, search)];
    if (!viewer.superuser) {
      this.conditions.push(KINDS[kind].visible(viewer));
      if (viewer.helpDesk && relation?.helpDeskCondition) this.conditions.push(relation.helpDeskCondition(viewer));
    }
    this.parent = relation ? sql.ref(relation.parentColumn) : sql.lit(NO_PARENT);
    this.order = KINDS[kind].named ? sql`o."nameKey", o.id` : sql`o.id`;
  }

  sizes(parentIds: readonly Id[]): Promise<{ parentId: Id; size: number }[]> {
    const grouping = this.relation ? sql`group by ${this.parent}` : sql``;
    return this.run(sql`select ${this.parent} as "parentId", count(*) as size ${this.from(parentIds)} ${grouping}`);
  }

  /** The same window under each parent, each one's objects in order; but no more than `mostRows` in all. */
  async window(parentIds: readonly Id[], { after, offset, count }: Window, mostRows: number): Promise<Child<K>[]> {
    const from = this.from(parentIds, ...(after ? [this.past(after)] : []));
    const table = sql.table(OBJECT_TABLES[this.kind]);
    if (parentIds.length === 1) {
      const range = sql`${from} order by ${this.order} limit ${Math.min(count, mostRows)} offset ${offset}`;
      if (offset <= count) return this.run(sql`${this.columns()} ${range}`);
      // Skipping ids alone is about three times quicker.
      return this.run(sql`
        select o.*, found."parentId" from (select o.id, ${this.parent} as "parentId" ${range}) found
        join ${table} o on o.id = found.id order by ${this.order}`);
    }
    const rows = await this.run<Child<K> & { place: number }>(sql`
      select x.*, ranked."parentId", place from (
        select o.id, ${this.parent} as "parentId",
          row_number() over (partition by ${this.parent} order by ${this.order}) as place
        ${from}
      ) ranked join ${table} x on x.id = ranked.id
      where place > ${offset} and place <= ${offset + count} limit ${mostRows}`);
    // The database would sort whole rows.
    return rows.sort((a, b) => a.place - b.place);
  }

  /** In order, so that the first of two objects with one name is the older. */
  byNameKeys(parentIds: readonly Id[], nameKeys: readonly string[], mostRows: number): Promise<Child<K>[]> {
    // PostgreSQL refuses to be asked about a NUL, which no name holds.
    const keys = nameKeys.filter((key) => !key.includes('\0'));
    const from = this.from(parentIds, sql`${this.queries.oneOf('o.nameKey', keys)}`);
    return this.run(sql`${this.columns()} ${from} order by ${this.order} limit ${mostRows}`);
  }

  byIds(ids: readonly Id[]): Promise<Listed[K][]> {
    return this.run(sql`select o.* ${this.from([NO_PARENT], sql`${this.queries.oneOf('o.id', ids)}`)}`);
  }

  private columns(): RawBuilder<unknown> {
    return sql`select o.*, ${this.parent} as "parentId"`;
  }

  private from(parentIds: readonly Id[], ...more: Condition[]): RawBuilder<unknown> {
    const { relation } = this;
    const conditions = [
      ...(relation ? [this.queries.oneOf(relation.parentColumn, parentIds)] : []),
      ...this.conditions,
      ...more,
    ];
    const where = conditions.length > 0 ? sql`where ${sql.join(conditions, sql` and `)}` : sql``;
    return sql`from ${sql.table(OBJECT_TABLES[this.kind])} o ${relation?.join ?? sql``} ${where}`;
  }

  private past({ id, nameKey = '' }: Position): Condition {
    return KINDS[this.kind].named
      ? sql`o."nameKey" >= ${nameKey} and (o."nameKey" > ${nameKey} or o.id > ${id})`
      : sql`o.id > ${id}`;
  }

  private async run<Row>(statement: RawBuilder<unknown>): Promise<Row[]> {
    return (await statement.execute(this.queries.db)).rows as Row[];
  }
}
