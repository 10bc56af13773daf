import { CompiledQuery } from 'kysely';
import type { Queries } from './queries.js';
import type { Row } from './rows.js';
import type { Tables } from './tables.js';

/**
 * Inserts rows with one statement, and gives the rows that its `ending` returns. The text is written here because
 * Kysely takes longer to build so long a statement than the database takes to run it.
 */
export async function insertAtOnce<Returned>(
  { db, dialect }: Queries,
  table: keyof Tables,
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
