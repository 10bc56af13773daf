import type { Id } from '../model/entities.js';
import type { Queries } from './queries.js';

export type UserKey = 'dnKey' | 'nameKey';

/** Just the ids and names of the users with these keys, for look-ups that come in millions. */
export async function userNamesBy(queries: Queries, field: UserKey, keys: readonly string[]) {
  const rows = await queries.db
    .selectFrom('users')
    .select(['id', 'name', field])
    .where(queries.oneOf(field, keys))
    .execute();
  return new Map(
    rows.map((row): [string, { id: Id; name: string }] => [String(row[field]), { id: row.id, name: String(row.name) }]),
  );
}
