import { sql } from 'kysely';
import type { Queries } from './queries.js';

export type UserKey = 'dnKey' | 'nameKey';

/** Just the ids and names of the users with these keys, for look-ups that come in millions. */
export async function userNamesBy(queries: Queries, field: UserKey, keys: readonly string[]) {
  const rows = await queries.db
    .selectFrom('users')
    .select(['id', sql<string>`name`.as('name'), sql.ref<string>(field).as('key')])
    .where(queries.oneOf(field, keys))
    .execute();
  return new Map(rows.map(({ id, name, key }) => [key, { id, name }]));
}
