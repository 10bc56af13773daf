import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { LRUCache } from 'lru-cache';
import { GatehouseError, type ErrorCode } from '../../model/errors.js';

const LOCK_WAIT_MS = 60_000;
const LOCK_RETRY_MS = 5;
const IDLE_CONNECTIONS = 4;

type Row = Record<string, unknown>;

interface Prepared {
  statement: Sqlite.Statement<unknown[], Row>;
  booleanColumns: string[];
  jsonColumns: string[];
}

const KNOWN_FAILURES: [prefix: RegExp, code: ErrorCode, message: string][] = [
  [/^SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY)/, 'DUPLICATE_OBJ_ERROR', 'Such an object exists already'],
  [/^SQLITE_BUSY/, 'SERVER_TIMEOUT', 'Another process has held the store for too long; nothing was changed'],
  [/^SQLITE_FULL/, 'TRANSPORT_ERROR', 'The disk of the store is full; nothing was changed'],
  [/^SQLITE_(IOERR|CANTOPEN|READONLY)/, 'TRANSPORT_ERROR', 'The store cannot be read or written; check its disk'],
  [/^SQLITE_(NOTADB|CORRUPT)/, 'TRANSPORT_ERROR', 'The file of the store is damaged or is no database'],
];

function translate(error: unknown): unknown {
  const known = KNOWN_FAILURES.find(([prefix]) => prefix.test(String((error as { code?: unknown }).code)));
  return known ? new GatehouseError(known[1], known[2], { cause: error }) : error;
}

/** SQLite itself would wait for a lock by blocking the event loop, so it is told not to and we ask again. */
async function untilNotBusy<T>(attempt: () => T, closed?: AbortSignal): Promise<T> {
  const deadline = performance.now() + LOCK_WAIT_MS;
  for (;;) {
    try {
      return attempt();
    } catch (error) {
      const busy = /^SQLITE_BUSY/.test(String((error as { code?: unknown }).code));
      if (!busy || closed?.aborted || performance.now() >= deadline) throw translate(error);
    }
    await sleep(LOCK_RETRY_MS);
  }
}

class Connection implements DatabaseConnection {
  private readonly prepared = new LRUCache<string, Prepared>({ max: 500 });

  constructor(
    readonly sqlite: Sqlite.Database,
    private readonly closed: AbortSignal,
  ) {}

  executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    return untilNotBusy(() => this.run(sql, parameters) as QueryResult<R>, this.closed);
  }

  streamQuery(): never {
    throw new Error('Long results are read in pages, not streamed');
  }

  run(sql: string, parameters: readonly unknown[] = []): QueryResult<Row> {
    const { statement, booleanColumns, jsonColumns } = this.prepared.get(sql) ?? this.prepare(sql);
    const values = parameters.map((value) => (typeof value === 'boolean' ? Number(value) : value));
    if (!statement.reader) return { rows: [], numAffectedRows: BigInt(statement.run(values).changes) };
    const rows = statement.all(values);
    for (const row of rows) {
      for (const column of booleanColumns) if (row[column] !== null) row[column] = row[column] === 1;
      for (const column of jsonColumns) row[column] = JSON.parse(row[column] as string);
    }
    return { rows };
  }

  private prepare(sql: string): Prepared {
    const statement = this.sqlite.prepare<unknown[], Row>(sql);
    const columns = statement.reader ? statement.columns() : [];
    const declared = (type: string) => columns.filter((column) => column.type === type).map(({ name }) => name);
    const prepared = { statement, booleanColumns: declared('boolean'), jsonColumns: declared('jsontext') };
    this.prepared.set(sql, prepared);
    return prepared;
  }
}

/**
 * Kysely's own SQLite driver has one connection, so a reader would wait for every transaction. This one has as many
 * as are in use, keeps their prepared statements, and gives booleans and JSON back as PostgreSQL does.
 */
export class SqliteDriver implements Driver {
  private readonly idle: Connection[] = [];
  private readonly closing = new AbortController();

  constructor(private readonly file: string) {}

  init(): Promise<void> {
    return Promise.resolve();
  }

  async acquireConnection(): Promise<Connection> {
    if (this.closing.signal.aborted) throw new GatehouseError('TRANSPORT_ERROR', 'The store is closed');
    return this.idle.pop() ?? this.connect();
  }

  async beginTransaction(connection: Connection, { accessMode }: TransactionSettings): Promise<void> {
    await untilNotBusy(() => connection.run(accessMode === 'read only' ? 'begin' : 'begin immediate'));
  }

  async commitTransaction(connection: Connection): Promise<void> {
    await untilNotBusy(() => connection.run('commit'));
  }

  async rollbackTransaction(connection: Connection): Promise<void> {
    // After a full disk SQLite has rolled back by itself.
    if (connection.sqlite.inTransaction) await untilNotBusy(() => connection.run('rollback'));
  }

  releaseConnection(connection: Connection): Promise<void> {
    if (this.closing.signal.aborted || this.idle.length >= IDLE_CONNECTIONS) connection.sqlite.close();
    else this.idle.push(connection);
    return Promise.resolve();
  }

  destroy(): Promise<void> {
    this.closing.abort();
    for (const connection of this.idle.splice(0)) connection.sqlite.close();
    return Promise.resolve();
  }

  private connect(): Promise<Connection> {
    return untilNotBusy(() => {
      const sqlite = new Sqlite(this.file, { timeout: 0 });
      try {
        sqlite.pragma('journal_mode = wal');
        // The default for a write-ahead log may lose the last commits when the power fails.
        sqlite.pragma('synchronous = full');
        sqlite.pragma('foreign_keys = on');
        sqlite.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
        return new Connection(sqlite, this.closing.signal);
      } catch (error) {
        sqlite.close();
        throw error;
      }
    });
  }
}
