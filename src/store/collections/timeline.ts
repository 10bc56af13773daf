import { sql, type RawBuilder } from 'kysely';
import type { Instant } from '../../model/instants.js';
import type { Queries } from '../queries.js';
import type { Condition } from './kinds.js';
import type { Position, Window } from './listing.js';

interface Timed {
  id: string;
  createdAt: Instant;
}

/** A row at its place in a timeline: the position's `id` is the row's time, and its `nameKey` the row's id. */
export interface Placed<Row> extends Position {
  row: Row;
}

export const allOf = (conditions: readonly Condition[]): Condition =>
  conditions.length === 0 ? sql`true` : sql`${sql.join(conditions, sql` and `)}`;

/**
 * Lists rows newest first. It is for tables that every node writes without the write lock, and whose ids are therefore
 * text that tells nothing of their order. The listed table is `o`.
 */
export class Timeline<Row extends Timed> {
  constructor(
    private readonly queries: Queries,
    private readonly query: { columns: RawBuilder<unknown>; from: RawBuilder<unknown>; where: readonly Condition[] },
  ) {}

  async size(): Promise<number> {
    const { from, where } = this.query;
    const [counted] = await this.run<{ size: number }>(sql`select count(*) as size from ${from} where ${allOf(where)}`);
    return counted?.size ?? 0;
  }

  async window({ after, before, fromEnd, offset, count }: Window): Promise<Placed<Row>[]> {
    const { columns, from } = this.query;
    const where = [...this.query.where, ...beyond(after, '<'), ...beyond(before, '>')];
    const direction = sql.raw(fromEnd ? 'asc' : 'desc');
    const rows = await this.run<Row>(sql`
      select ${columns} from ${from} where ${allOf(where)}
      order by o."createdAt" ${direction}, o.id ${direction} limit ${count} offset ${offset}`);
    return rows.map((row) => ({ id: row.createdAt, nameKey: row.id, row }));
  }

  private async run<Found>(statement: RawBuilder<unknown>): Promise<Found[]> {
    const { db } = await this.queries.forLongRead();
    return (await statement.execute(db)).rows as Found[];
  }
}

function beyond(position: Position | undefined, sign: '<' | '>'): Condition[] {
  return position ? [sql`(o."createdAt", o.id) ${sql.raw(sign)} (${position.id}, ${position.nameKey ?? ''})`] : [];
}
