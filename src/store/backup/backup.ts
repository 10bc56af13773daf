import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { sql, type Kysely } from 'kysely';
import { VERSION } from '../../system/package.js';
import type { Dialect } from '../dialects/dialect.js';
import { inSnapshot } from '../feed.js';
import { readState } from '../migrations/migrate.js';
import type { TableDefinition } from '../migrations/table-definition.js';
import type { Queries } from '../queries.js';
import type { Row } from '../rows.js';
import { findEncryption } from '../secrets/state.js';
import type { Tables } from '../tables.js';
import { copiedTables, type AnyTables, type Header, type BackupSummary } from './format.js';

const ROWS_AT_ONCE = 2000;

interface BackupReport extends BackupSummary {
  foreignColumns: string[];
  secretsKeyId: string | undefined;
}

const line = (value: unknown) => `${JSON.stringify(value)}\n`;

/** Writes the store as it is at one moment, holding up no writer. A store of an older format is not migrated. */
export function backUp(dialect: Dialect, output: Writable): Promise<BackupReport> {
  const summary = { createdAt: new Date().toISOString(), rows: 0 };
  return inSnapshot(dialect, async (snapshot) => {
    const secretsKeyId = (await findEncryption(dialect, snapshot.db))?.keyId;
    await pipeline(textOf(snapshot, summary, secretsKeyId), createGzip(), output);
    return { ...summary, secretsKeyId, foreignColumns: await foreignColumns(snapshot) };
  });
}

/** The columns that somebody has added to our tables by hand, and that a backup therefore lacks. */
async function foreignColumns({ db, dialect }: Queries): Promise<string[]> {
  const tables = new Map(await copiedTables(dialect, (await readState(db)).format));
  const { rows } = await dialect.listColumns.execute(db);
  return rows
    .filter(({ table, column }) => tables.has(table) && !tables.get(table)?.columns[column])
    .map(({ table, column }) => `${table}.${column}`);
}

/** Counts the rows in `summary`. */
async function* textOf(
  { db, dialect }: Queries,
  summary: BackupSummary,
  secretsKeyId?: string,
): AsyncGenerator<string> {
  const state = await readState(db);
  const { createdAt } = summary;
  yield line({ gatehouseBackup: 1, version: VERSION, createdAt, ...state, secretsKeyId } satisfies Header);
  for (const [table, definition] of await copiedTables(dialect, state.format)) {
    const columns = Object.keys(definition.columns);
    yield line({ table, columns });
    for await (const page of pagesOf(db, table, definition)) {
      summary.rows += page.length;
      yield page.map((row) => line(columns.map((column) => row[column]))).join('');
    }
  }
  yield line({ rows: summary.rows });
}

async function* pagesOf(db: Kysely<Tables>, table: string, { primaryKey }: TableDefinition): AsyncGenerator<Row[]> {
  const key = sql.join(primaryKey.map((column) => sql.ref(column)));
  const first = db.withTables<AnyTables>().selectFrom(table).selectAll().orderBy(key).limit(ROWS_AT_ONCE);
  for (let query = first; ;) {
    const page: Row[] = await query.execute();
    const last = page.at(-1);
    if (!last) return;
    yield page;
    query = first.where(sql`(${key})`, '>', sql`(${sql.join(primaryKey.map((column) => last[column]))})`);
  }
}
