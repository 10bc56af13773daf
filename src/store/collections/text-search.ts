import { sql, type RawBuilder } from 'kysely';
import type { Id, Kind, ListedKind } from '../../model/entities.js';
import { fold } from '../../model/names.js';
import { searchWords } from '../../model/search-text.js';
import type { Viewer } from '../../model/visibility.js';
import type { Queries } from '../queries.js';
import { OBJECT_TABLES } from '../tables.js';
import { searchConditions, startsWith, type Narrowing } from './conditions.js';
import { KINDS, type Condition } from './kinds.js';
import { NO_PARENT, where, type Window } from './listing.js';
import { Ordering } from './ordering.js';
import type { UserTexts } from './user-texts.js';

export type SearchedKind = Exclude<Kind, 'entitlement' | 'rule'>;

export const SEARCHED_KINDS = (Object.keys(KINDS) as ListedKind[]).filter((kind) =>
  KINDS[kind].filters.includes('text'),
) as SearchedKind[];

/** An object that a search of several kinds has found. The name of a URL or a server tree is its URI. */
export interface SearchResult {
  kind: SearchedKind;
  id: Id;
  name: string;
  nameKey: string;
  /** 0 if its name starts with the text, else 1. */
  sortKey: number;
  parentId: Id;
}

export const BY_RELEVANCE = new Ordering({
  name: 'RELEVANCE',
  key: { column: 'sortKey', type: 'number' },
  byName: true,
});
const BY_NAME = new Ordering({ byName: true });

/** The results of one kind, or those of them that share a rank. */
interface Branch {
  rows: RawBuilder<unknown>;
  ordering: Ordering;
}

/** The objects of several kinds that hold a text and that a viewer sees. Each method takes one statement. */
export class TextSearch {
  private constructor(
    private readonly queries: Queries,
    private readonly branches: readonly Branch[],
  ) {}

  static async of(queries: Queries, viewer: Viewer, text: string, kinds: readonly SearchedKind[], texts?: UserTexts) {
    const words = searchWords(text);
    const searched = words.length > 0 ? SEARCHED_KINDS.filter((kind) => kinds.includes(kind)) : [];
    const fewUsers = searched.includes('user') ? await texts?.narrowing(queries, words) : undefined;
    const start = fold(text.trim());
    return new TextSearch(
      queries,
      searched.flatMap((kind) =>
        branchesOf(queries, kind, viewer, words, start, kind === 'user' ? fewUsers : undefined),
      ),
    );
  }

  sizes(): Promise<{ parentId: Id; size: number }[]> {
    return this.run(
      ({ rows }) => rows,
      (all) => sql`select ${sql.lit(NO_PARENT)} as "parentId", count(*) as size from ${all}`,
    );
  }

  window(_parentIds: readonly Id[], window: Window, mostRows: number): Promise<SearchResult[]> {
    const count = Math.min(window.count, mostRows);
    const { conditions, order } = BY_RELEVANCE.whole(window);
    return this.run(
      ({ rows, ordering }) =>
        sql`select * from (${rows}) o ${where(conditions)} order by ${ordering.whole(window).order} limit ${window.offset + count}`,
      (all) => sql`select * from ${all} order by ${order} limit ${count} offset ${window.offset}`,
    );
  }

  byNameKeys(_parentIds: readonly Id[], nameKeys: readonly string[], mostRows: number): Promise<SearchResult[]> {
    const keys = nameKeys.filter((key) => !key.includes('\0'));
    return this.run(
      ({ rows }) => rows,
      (all) => sql`select * from ${all} where ${this.queries.oneOf('o.nameKey', keys)} order by o.id limit ${mostRows}`,
    );
  }

  private async run<Row>(
    part: (branch: Branch) => RawBuilder<unknown>,
    whole: (all: RawBuilder<unknown>) => RawBuilder<unknown>,
  ): Promise<Row[]> {
    if (this.branches.length === 0) return [];
    const parts = this.branches.map((branch) => sql`select * from (${part(branch)}) part`);
    const { db } = await this.queries.forLongRead();
    return (await whole(sql`(${sql.join(parts, sql` union all `)}) o`).execute(db)).rows as Row[];
  }
}

function branchesOf(
  { dialect }: Queries,
  kind: SearchedKind,
  viewer: Viewer,
  words: readonly string[],
  start: string,
  narrowing?: Narrowing,
): Branch[] {
  const name = KINDS[kind].named ? 'name' : 'uri';
  const key = sql.id('o', `${name}Key`);
  const conditions = [...searchConditions(kind, viewer, { words, narrowings: narrowing && [narrowing] })];
  if (!viewer.superuser) conditions.push(KINDS[kind].visible(viewer, dialect));
  const rows = (rank: RawBuilder<unknown>, ...more: Condition[]) => sql`
    select ${sql.lit(kind)} as kind, o.id, ${sql.id('o', name)} as name, ${key} as "nameKey", ${rank} as "sortKey",
      ${sql.lit(NO_PARENT)} as "parentId"
    from ${sql.table(OBJECT_TABLES[kind])} o ${where([...more, ...conditions])}`;

  const isFirst = startsWith(key, start);
  if (kind !== 'user' || narrowing) {
    return [{ rows: rows(sql`case when ${isFirst} then 0 else 1 end`), ordering: BY_RELEVANCE }];
  }
  // Too many users may match to rank them all, but the index has each rank in order.
  return [
    { rows: rows(sql`0`, isFirst), ordering: BY_NAME },
    { rows: rows(sql`1`, sql`not ${isFirst}`), ordering: BY_NAME },
  ];
}
