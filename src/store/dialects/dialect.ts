import type { Expression, Kysely, RawBuilder, SqlBool } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { KeyFile } from '../secrets/key-file.js';
import type { Tables } from '../tables.js';

export type ColumnType = 'integer' | 'float' | 'boolean' | 'text' | 'json';

/** The one of a database's servers that takes the writes. Another may take its place. */
export interface Primary {
  /** Changes whenever the connections move to another server, or to one that has restarted. */
  readonly generation: number;
  /** By `performance.now()`: when the server in use was last known to be the primary. */
  readonly confirmedAt: number;
  /** Confirms it now or throws, and then goes on confirming it until the database is closed. */
  watch(): Promise<void>;
}

export interface CopiedTable {
  name: string;
  /** False where the copy may as well be empty. */
  withRows: boolean;
}

/** An open database, with the little that SQLite and PostgreSQL do differently. */
export interface Dialect {
  readonly name: 'sqlite' | 'postgres';
  /** A transaction that is not read-only begins by waiting until no other process writes. */
  readonly db: Kysely<Tables>;
  /** For the feed and for housekeeping: connections that requests cannot use up. */
  readonly backgroundDb: Kysely<Tables>;
  readonly primary?: Primary;
  /** The keys that this process has for the encrypted columns. */
  readonly keyFile: KeyFile;
  /** Text must compare and sort by its bytes. */
  readonly columnTypes: Record<ColumnType, RawBuilder<unknown>>;
  /** Added to a table that is only ever reached by a primary key of several columns. */
  readonly clusteredSuffix: RawBuilder<unknown>;
  /** Every column of every table that an unqualified name can reach. */
  readonly listColumns: RawBuilder<{ table: string; column: string }>;
  /** How often to look for other processes' writes. */
  readonly pollMs: number;
  /** Where a statement runs on the event loop: how many rows it may delete. */
  readonly rowsPerDelete?: number;
  /** `column IN values` with one parameter, so that neither the statement nor their number depends on the list. */
  oneOf(column: Expression<unknown>, values: readonly (string | number)[]): RawBuilder<SqlBool>;
  /** A statement that gives, as `id`, each number of a JSON list that is stored as text. */
  idsIn(column: Expression<unknown>): RawBuilder<unknown>;
  /** Inside a transaction: has the other processes told of it when it commits. */
  announce(db: Kysely<Tables>): Promise<void>;
  /** Calls back when another process announces a write, where the database can say so. */
  listen(onAnnouncement: () => void): void;
  /** For single statements that may look at many rows: one that runs them off the event loop. */
  dbForLongReads(): Promise<Kysely<Tables>>;
  /**
   * For single statements that store or trim sessions and events. They run off the event loop, and one that hangs takes
   * no connection from the feed or from requests. Count changed rows with `returning`.
   */
  dbForBackgroundWrites(): Promise<Kysely<Tables>>;
  /** Gives `work` a private copy of the store to write in, and then discards it. It takes no lock. */
  withCopy<T>(tables: readonly CopiedTable[], work: (db: Kysely<Tables>) => Promise<T>): Promise<T>;
  /** Reads every page, where that is not the database server's own job, and throws if one is damaged. */
  checkPages(): Promise<void>;
  /**
   * Clears the database's files of what these text columns, listed by table, held earlier. Writers wait meanwhile.
   * Returns the places that it cannot reach.
   */
  eraseOldRows(columns: ReadonlyMap<string, readonly string[]>): Promise<string[]>;
  close(): Promise<void>;
}

/** The part of a dialect that each database supplies. */
export type Database = Omit<Dialect, 'keyFile'>;

export function damagedStore(reason: string, cause?: unknown): GatehouseError {
  const remedy = 'Restore a backup into an empty directory or database with `gatehouse restore`';
  return new GatehouseError('TRANSPORT_ERROR', `The store is damaged: ${reason}. ${remedy}`, { cause });
}
