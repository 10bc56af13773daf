import DataLoader from 'dataloader';
import { sql } from 'kysely';
import type { Entities, Id, Kind } from '../model/entities.js';
import { yieldToDecisions } from '../system/yielding.js';
import { Queries, type Match } from './queries.js';
import { groupBy, type Row } from './rows.js';
import { OBJECT_TABLES, type Link, type LinkRow } from './tables.js';

type Value = string | number;

const listOf = (wanted: unknown) => (Array.isArray(wanted) ? wanted : [wanted]) as Value[];

/**
 * Lets code that was written for one object run for many at once: look-ups by the same field share a statement, and
 * none is made twice. What it has read is never read again, so it is for one short task outside a write.
 */
export class BatchedQueries extends Queries {
  private readonly loaders = new Map<string, DataLoader<Value, object[]>>();

  constructor(private readonly plain: Queries) {
    super(plain.db, plain.dialect);
  }

  /** The database is asked about the first field, and the others are compared here. */
  override async find<K extends Kind>(kind: K, match: Match<K> = {}): Promise<Entities[K][]> {
    const [[field, wanted] = [], ...others] = Object.entries<unknown>(match);
    if (field === undefined || wanted === null) return this.plain.find(kind, match);
    const found = await this.load(`${kind} by`, field, wanted, (queries, values) =>
      queries.find(kind, { [field]: values } as Match<K>),
    );
    const fits = (row: object) =>
      others.every(([other, value]) => listOf(value).includes((row as Row)[other] as Value));
    return found.filter(fits).sort((a, b) => a.id - b.id);
  }

  override async first<K extends Kind>(kind: K, match: Match<K> = {}): Promise<Entities[K] | undefined> {
    const [[field, wanted] = [], another] = Object.entries<unknown>(match);
    if (field === undefined || wanted === null || another) return this.plain.first(kind, match);
    const table = sql.table(OBJECT_TABLES[kind]);
    const [found] = await this.load(`first ${kind} by`, field, wanted, async (queries, values) => {
      const oldest = sql`select min(id) from ${table} where ${queries.oneOf(field, values)} group by ${sql.ref(field)}`;
      return (await sql<Entities[K]>`select * from ${table} where id in (${oldest})`.execute(queries.db)).rows;
    });
    return found;
  }

  override links(link: Link, side: keyof LinkRow, ids: readonly Id[]): Promise<LinkRow[]> {
    return this.load(link, side, ids, (queries, values) => queries.links(link, side, values as Id[]));
  }

  private async load<T extends object>(
    name: string,
    field: string,
    wanted: unknown,
    read: (queries: Queries, values: readonly Value[]) => Promise<T[]>,
  ): Promise<T[]> {
    const readAll = async (values: readonly Value[]) => {
      const rows = groupBy(await read(await this.plain.forLongRead(), values), (row) => (row as Row)[field]);
      return values.map((value) => rows.get(value) ?? []);
    };
    const key = `${name} ${field}`;
    // A whole turn's look-ups go together, since those who ask them may have yielded in between.
    const loader =
      this.loaders.get(key) ?? new DataLoader(readAll, { batchScheduleFn: (run) => void setImmediate(run) });
    this.loaders.set(key, loader);
    const found = await Promise.all([...new Set(listOf(wanted))].map((value) => loader.load(value)));
    await yieldToDecisions();
    return found.flat() as T[];
  }
}
