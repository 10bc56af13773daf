import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import type { Kysely } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { Dialect } from '../dialects/dialect.js';
import { ROWS_PER_STATEMENT } from '../journal.js';
import { withDialect } from '../location.js';
import { migrate, readFormat, readState } from '../migrations/migrate.js';
import { typeOf, type ColumnDefinition, type TableDefinition } from '../migrations/table-definition.js';
import type { Row } from '../rows.js';
import { convertRow, holdsSecrets } from '../secrets/columns.js';
import type { SecretsKey } from '../secrets/key-file.js';
import { findEncryption, saveEncryption, supportsEncryption } from '../secrets/state.js';
import { SESSION_TABLES } from '../session-reset.js';
import type { Tables } from '../tables.js';
import { backUp } from './backup.js';
import { copiedTables, damaged, footer, heading, type AnyTables, type BackupSummary } from './format.js';
import { openBackup, type OpenBackup } from './reader.js';

export interface RestoreOptions {
  /** Whether a store that holds data may be overwritten. */
  replace?: boolean;
  /** A backup knows nothing of later logouts and revocations, so it ends every session unless told otherwise. */
  keepSessions?: boolean;
  /** For a backup whose key is lost: leaves out the rows that hold secrets. */
  discardSecrets?: boolean;
}

/** Makes the store equal to the backup in one transaction, in today's format. Running nodes load it afresh. */
export async function restore(dialect: Dialect, backup: OpenBackup, options: RestoreOptions): Promise<BackupSummary> {
  const { secretsKeyId } = backup.header;
  if (secretsKeyId !== undefined && !options.discardSecrets) dialect.keyFile.require(secretsKeyId, 'backup');
  await keyToRestoreWith(dialect, dialect.db, options);
  if ((await readFormat(dialect)) <= backup.header.format) return load(dialect, backup, options);
  checkReplaceable(await readState(dialect.db), options);

  // Running nodes read the store's tables, so an older backup is migrated in a scratch store and copied from there.
  const data = await mkdtemp(join(tmpdir(), 'gatehouse-restore-'));
  try {
    return await withDialect({ data, secretsKeyFile: dialect.keyFile.path }, async (scratch) => {
      const summary = await load(scratch, backup, { ...options, keepSessions: true });
      const migrated = new PassThrough();
      const written = backUp(scratch, migrated).catch((error: Error) => migrated.destroy(error));
      try {
        await load(dialect, await openBackup(migrated), options);
      } finally {
        migrated.destroy();
        await written;
      }
      return summary;
    });
  } finally {
    await rm(data, { recursive: true, force: true });
  }
}

function checkReplaceable({ revision }: Tables['state'], { replace }: RestoreOptions): void {
  if (revision === 0 || replace) return;
  throw new GatehouseError('IN_USE', 'There is a store here already; add --replace to overwrite all that it holds');
}

/** An encrypted store keeps its key, which its running nodes have. */
async function keyToRestoreWith(dialect: Dialect, db: Kysely<Tables>, { discardSecrets }: RestoreOptions) {
  const { keyFile } = dialect;
  const keyId = (await findEncryption(dialect, db))?.keyId;
  if (keyId === undefined || (discardSecrets && !keyFile.ids().includes(keyId))) return keyFile.newest();
  return keyFile.require(keyId);
}

/** Fills a store that is no newer than the backup, and then migrates it. */
async function load(dialect: Dialect, backup: OpenBackup, options: RestoreOptions): Promise<BackupSummary> {
  const { format, createdAt } = backup.header;
  await migrate(dialect, format);
  const tables = await copiedTables(dialect, format);
  const { rows, encryption } = await dialect.db.transaction().execute(async (db) => {
    const state = await readState(db);
    if (state.format !== format) {
      throw new GatehouseError('IN_USE', 'Another process has just migrated the store; restore again');
    }
    checkReplaceable(state, options);
    const key = await keyToRestoreWith(dialect, db, options);
    const before = await findEncryption(dialect, db);
    const erased = state.revision === 0 || (before?.keyId === key?.id && before?.erased === true);
    const encryption = key && { keyId: key.id, erased };
    if (supportsEncryption(format)) await saveEncryption(db, encryption);
    await empty(db, tables.map(([name]) => name).reverse());
    const count = await fill(db, tables, backup.lines, secretsConverter(dialect, key, options));
    const sessionTables = SESSION_TABLES.filter((table) => tables.some(([name]) => name === table));
    if (!options.keepSessions) await empty(db, sessionTables);

    // Neither number goes back: followers notice the write, and no id is given out twice.
    const revision = Math.max(state.revision, backup.header.revision) + 1;
    const nextId = Math.max(state.nextId, backup.header.nextId);
    await db.updateTable('state').set({ revision, nextId }).execute();
    await db.insertInto('changes').values({ revision, createdAt: Date.now(), touched: 'null' }).execute();
    await dialect.announce(db);
    return { rows: count, encryption };
  });
  await migrate(dialect);
  if (encryption && !supportsEncryption(format)) {
    await dialect.db.transaction().execute((db) => saveEncryption(db, encryption));
  }
  return { createdAt, rows };
}

type Converter = (table: string, rows: Row[]) => Row[];

/** Secrets are encrypted on their way in, so the database never sees them as an unencrypted backup has them. */
function secretsConverter({ keyFile }: Dialect, key: SecretsKey | undefined, options: RestoreOptions): Converter {
  return (table, rows) => {
    if (!holdsSecrets(table)) return rows;
    return options.discardSecrets ? [] : rows.map((row) => convertRow(keyFile, table, row, key));
  };
}

async function empty(db: Kysely<Tables>, tables: string[]): Promise<void> {
  for (const table of tables) await db.withTables<AnyTables>().deleteFrom(table).execute();
}

/** Returns the number of rows. */
async function fill(
  db: Kysely<Tables>,
  tables: [string, TableDefinition][],
  lines: OpenBackup['lines'],
  convert: Converter,
) {
  const next = async () => (await lines.next()).value as unknown;
  let count = 0;
  let line = await next();
  for (const [table, definition] of tables) {
    const columns = Object.entries(definition.columns);
    const expected = { table, columns: Object.keys(definition.columns) };
    if (!isDeepStrictEqual(heading.safeParse(line).data, expected)) throw damaged(`it lacks the table ${table}`);
    line = await next();
    while (Array.isArray(line)) {
      const rows: Row[] = [];
      for (; Array.isArray(line) && rows.length < ROWS_PER_STATEMENT; line = await next()) {
        rows.push(rowOf(table, columns, line));
      }
      await insert(db, table, convert(table, rows));
      count += rows.length;
    }
  }
  if (footer.safeParse(line).data?.rows !== count) throw damaged('rows are missing');
  if (!(await lines.next()).done) throw damaged('it goes on after its end');
  return count;
}

async function insert(db: Kysely<Tables>, table: string, rows: Row[]): Promise<void> {
  if (rows.length === 0) return;
  try {
    await db.withTables<AnyTables>().insertInto(table).values(rows).execute();
  } catch (error) {
    const isConstraint = /^(23|SQLITE_CONSTRAINT|DUPLICATE_OBJ)/.test(String((error as { code?: unknown }).code));
    throw isConstraint ? damaged(`the rows of ${table} do not fit together`) : error;
  }
}

const FITS: Record<string, (value: unknown) => boolean> = {
  integer: Number.isSafeInteger,
  float: Number.isFinite,
  boolean: (value) => typeof value === 'boolean',
  text: (value) => typeof value === 'string',
};

/** SQLite would take a value of any type in any column. */
function rowOf(table: string, columns: [string, ColumnDefinition][], values: unknown[]): Row {
  if (values.length !== columns.length) throw damaged(`a row of ${table} has the wrong length`);
  const row: Row = {};
  columns.forEach(([name, column], index) => {
    const value = values[index];
    const type = typeOf(column);
    if (value === null && column !== 'json') row[name] = null;
    else if (type === 'json') row[name] = JSON.stringify(value);
    else if (FITS[type]?.(value)) row[name] = value;
    else throw damaged(`a value of ${table}.${name} has the wrong type`);
  });
  return row;
}
