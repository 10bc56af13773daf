import { sql, type RawBuilder } from 'kysely';
import type { Instant } from '../../model/instants.js';
import { map } from '../../policy/steps.js';
import { inSlicesIfMany } from '../../system/yielding.js';
import type { Queries } from '../queries.js';
import type { Condition } from './kinds.js';
import type { Position, Window } from './listing.js';

interface Timed {
  id: string;
  createdAt: Instant;
}

/** Makes what a list shows of each row, and gives it the row's place: the time as `id`, and the row's id as `nameKey`. */
export function placed<Row extends Timed, Shown extends object>(rows: readonly Row[], show: (row: Row) => Shown) {
  const place = (row: Row): Shown & Position => Object.assign(show(row), { id: row.createdAt, nameKey: row.id });
  return inSlicesIfMany(rows.length, map(rows, place));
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

  window({ after, before, fromEnd, offset, count }: Window): Promise<Row[]> {
    const { columns, from } = this.query;
    const where = [...this.query.where, ...beyond(after, '<'), ...beyond(before, '>')];
    const direction = sql.raw(fromEnd ? 'asc' : 'desc');
    return this.run<Row>(sql`
      select ${columns} from ${from} where ${allOf(where)}
      order by o."createdAt" ${direction}, o.id ${direction} limit ${count} offset ${offset}`);
  }

  private async run<Found>(statement: RawBuilder<unknown>): Promise<Found[]> {
    const { db } = await this.queries.forLongRead();
    return (await statement.execute(db)).rows as Found[];
  }
}

function beyond(position: Position | undefined, sign: '<' | '>'): Condition[] {
  return position ? [sql`(o."createdAt", o.id) ${sql.raw(sign)} (${position.id}, ${position.nameKey ?? ''})`] : [];
}
