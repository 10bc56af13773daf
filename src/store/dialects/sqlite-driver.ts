import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { LRUCache } from 'lru-cache';
import { GatehouseError, type ErrorCode } from '../../model/errors.js';
import { damagedStore } from './dialect.js';
import { mustYield, nextSlice } from '../../system/yielding.js';

const LOCK_WAIT_MS = 60_000;
const LOCK_RETRY_MS = 5;
const LARGE_WRITE_ROWS = 5000;
/** SQLite's default. */
const CHECKPOINT_PAGES = 1000;
const IDLE_CONNECTIONS = 4;
const READING_CACHE_KB = 16_000;
/** A long write changes pages all over its indexes. Each that does not fit is written out and read back many times. */
const WRITING_CACHE_KB = 256_000;

type Row = Record<string, unknown>;

interface Prepared {
  statement: Sqlite.Statement<unknown[], unknown[]>;
  toRow?: (cells: unknown[]) => Row;
}

const KNOWN_FAILURES: [prefix: RegExp, code: ErrorCode, message: string][] = [
  [/^SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY)/, 'DUPLICATE_OBJ_ERROR', 'Such an object already exists'],
  [/^SQLITE_BUSY/, 'SERVER_TIMEOUT', 'Another process has locked the store for too long; nothing was changed'],
  [/^SQLITE_FULL/, 'TRANSPORT_ERROR', 'The disk of the store is full; nothing was changed'],
  [/^SQLITE_(IOERR|CANTOPEN|READONLY)/, 'TRANSPORT_ERROR', 'The store cannot be read or written; check its disk'],
];

function translate(error: unknown): unknown {
  const code = String((error as { code?: unknown }).code);
  if (/^SQLITE_(NOTADB|CORRUPT)/.test(code)) return damagedStore('its file is corrupt or is not a database', error);
  const known = KNOWN_FAILURES.find(([prefix]) => prefix.test(code));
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
  private changes = 0;
  private cacheKb = READING_CACHE_KB;

  constructor(
    readonly sqlite: Sqlite.Database,
    private readonly closed: AbortSignal,
  ) {}

  /** SQLite works on the event loop, so a transaction yields between its statements. */
  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    if (this.sqlite.inTransaction && mustYield()) await nextSlice();
    return untilNotBusy(() => this.run(sql, parameters) as QueryResult<R>, this.closed);
  }

  streamQuery(): never {
    throw new Error('Long results are read in pages, not streamed');
  }

  run(sql: string, parameters: readonly unknown[] = []): QueryResult<Row> {
    const { statement, toRow } = this.prepared.get(sql) ?? this.prepare(sql);
    const values = parameters.map((value) => (typeof value === 'boolean' ? Number(value) : value));
    if (toRow) return { rows: statement.all(values).map(toRow) };
    return { rows: [], numAffectedRows: BigInt(statement.run(values).changes) };
  }

  /** How many rows this connection has changed since it was last asked. */
  countChanges(): number {
    const before = this.changes;
    this.changes = Number(this.run('select total_changes() as total').rows[0]?.total);
    return this.changes - before;
  }

  /** The cache takes memory only as it fills, and gives back what is over a lower limit. */
  limitCache(kilobytes: number): void {
    if (kilobytes !== this.cacheKb) this.sqlite.pragma(`cache_size = -${(this.cacheKb = kilobytes)}`);
  }

  private prepare(sql: string): Prepared {
    const statement = this.sqlite.prepare<unknown[], unknown[]>(sql);
    const prepared = { statement, toRow: statement.reader ? rowMaker(statement.raw().columns()) : undefined };
    this.prepared.set(sql, prepared);
    return prepared;
  }
}

/**
 * An object literal, compiled for the statement, costs a fraction of any row that is filled in field by field,
 * better-sqlite3's own included. The names are those of our own SQL.
 */
function rowMaker(columns: Sqlite.ColumnDefinition[]): (cells: unknown[]) => Row {
  const fields = columns.map(({ name, type }, place) => {
    const cell = `cells[${place}]`;
    const converted = type === 'boolean' ? `${cell} === 1` : type === 'jsontext' ? `JSON.parse(${cell})` : cell;
    return `${JSON.stringify(name)}: ${cell} === null ? null : ${converted}`;
  });
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return new Function('cells', `return { ${fields.join()} };`) as (cells: unknown[]) => Row;
}

/**
 * Kysely's own SQLite driver has one connection, so a reader would wait for every transaction. This one has as many
 * as are in use, keeps their prepared statements, and gives booleans and JSON back as PostgreSQL does.
 */
export class SqliteDriver implements Driver {
  private readonly idle: Connection[] = [];
  private readonly waiting = new Set<(connection: Connection) => void>();
  private readonly closing = new AbortController();

  /** A commit copies a long write-ahead log into the file. After a large write, `checkpointElsewhere` does that. */
  constructor(
    private readonly file: string,
    private readonly checkpointElsewhere?: () => void,
  ) {}

  init(): Promise<void> {
    return Promise.resolve();
  }

  async acquireConnection(): Promise<Connection> {
    if (this.closing.signal.aborted) throw new GatehouseError('TRANSPORT_ERROR', 'The store is closed');
    return this.idle.pop() ?? this.nextReleased();
  }

  async beginTransaction(connection: Connection, { accessMode }: TransactionSettings): Promise<void> {
    await untilNotBusy(() => connection.run(accessMode === 'read only' ? 'begin' : 'begin immediate'));
    if (accessMode !== 'read only') connection.limitCache(WRITING_CACHE_KB);
  }

  async commitTransaction(connection: Connection): Promise<void> {
    const { sqlite } = connection;
    const checkpoint = connection.countChanges() > LARGE_WRITE_ROWS ? this.checkpointElsewhere : undefined;
    // A large commit cannot pause, so it follows no other long step.
    if (checkpoint) await nextSlice();
    if (checkpoint) sqlite.pragma('wal_autocheckpoint = 0');
    try {
      await untilNotBusy(() => connection.run('commit'));
    } finally {
      if (checkpoint) sqlite.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    }
    checkpoint?.();
  }

  async rollbackTransaction(connection: Connection): Promise<void> {
    // After a full disk SQLite has rolled back by itself.
    if (connection.sqlite.inTransaction) await untilNotBusy(() => connection.run('rollback'));
  }

  releaseConnection(connection: Connection): Promise<void> {
    if (this.closing.signal.aborted || this.idle.length >= IDLE_CONNECTIONS) {
      connection.sqlite.close();
      return Promise.resolve();
    }
    connection.limitCache(READING_CACHE_KB);
    const [take] = this.waiting;
    if (take && this.waiting.delete(take)) take(connection);
    else this.idle.push(connection);
    return Promise.resolve();
  }

  destroy(): Promise<void> {
    this.closing.abort();
    for (const connection of this.idle.splice(0)) connection.sqlite.close();
    return Promise.resolve();
  }

  /** Statements that are asked for together take turns on one connection, since opening one costs more than they do. */
  private nextReleased(): Promise<Connection> {
    return new Promise((take) => {
      this.waiting.add(take);
      setImmediate(() => this.waiting.delete(take) && take(this.connect()));
    });
  }

  private connect(): Promise<Connection> {
    return untilNotBusy(() => {
      const sqlite = new Sqlite(this.file, { timeout: 0 });
      try {
        sqlite.pragma('journal_mode = wal');
        // The default for a write-ahead log may lose the last commits when the power fails.
        sqlite.pragma('synchronous = full');
        sqlite.pragma('foreign_keys = on');
        // Else every insert of many rows writes its undo log to a temporary file.
        sqlite.pragma('temp_store = memory');
        sqlite.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
        return new Connection(sqlite, this.closing.signal);
      } catch (error) {
        sqlite.close();
        throw error;
      }
    });
  }
}
