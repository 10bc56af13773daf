import { CompiledQuery, sql } from 'kysely';
import type { Id } from '../model/entities.js';
import type { Queries } from './queries.js';
import type { Row } from './rows.js';
import type { Tables } from './tables.js';

/**
 * Inserts rows with one statement, and gives the rows that its `ending` returns. The text is written here because
 * Kysely takes longer to build so long a statement than the database takes to run it.
 */
export async function insertAtOnce<Returned>(
  { db, dialect }: Queries,
  table: string,
  rows: readonly object[],
  ending = '',
): Promise<Returned[]> {
  const columns = new Set<string>();
  for (const row of rows) for (const column in row) columns.add(column);
  const values: unknown[] = [];
  for (const row of rows) for (const column of columns) values.push((row as Row)[column] ?? null);

  const names = [...columns].map((column) => `"${column}"`);
  const tuple = `(${names.map(() => '?').join()})`;
  let tuples = `${tuple},`.repeat(rows.length - 1) + tuple;
  if (dialect.name === 'postgres') {
    let number = 0;
    tuples = tuples.replaceAll('?', () => `$${++number}`);
  }
  const statement = `insert into "${table}" (${names.join()}) values ${tuples} ${ending}`;
  return (await db.executeQuery<Returned>(CompiledQuery.raw(statement, values))).rows;
}

/**
 * Deletes the rows that belong to an object in short statements, where a cascade would take one long one.
 * `key` and `ownerColumn` together must lead the table's primary key.
 */
export async function deleteInBatches<T extends keyof Tables, Key extends keyof Tables[T] & string>(
  { db, dialect }: Queries,
  table: T,
  ownerColumn: keyof Tables[T] & string,
  ownerId: Id,
  key: Key,
  onDeleted?: (keys: Tables[T][Key][]) => void,
): Promise<void> {
  const owned = sql`from ${sql.table(table)} where ${sql.ref(ownerColumn)} = ${ownerId}`;
  const [column, most] = [sql.ref(key), dialect.rowsPerDelete];
  // PostgreSQL needs no batches, and would run this subquery once for each row while its statistics are stale.
  const batch = most ? sql`and ${column} in (select ${column} ${owned} limit ${sql.lit(most)})` : sql``;
  const statement = sql<Tables[T]>`delete ${owned} ${batch} returning ${column}`.compile(db);
  for (;;) {
    const { rows } = await db.executeQuery(statement);
    if (rows.length === 0) return;
    onDeleted?.(rows.map((row) => row[key]));
  }
}
