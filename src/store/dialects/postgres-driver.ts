import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import pg from 'pg';
import { GatehouseError } from '../../model/errors.js';
import { isRefusal, noAnswer, translate } from './postgres-errors.js';

/** With the schema's hash, so that two stores in one database do not wait for each other. */
const WRITE_LOCK = 0x6761_7465;
/** Time for the server to report a time-out itself, which keeps the connection. */
const GRACE_MS = 1000;
/** Writers queue, and behind a hung database each would otherwise wait out a time-out of its own. */
const FAIL_FAST_MS = 500;
/** In time-outs. A frozen writer loses the lock before those who wait for it give up. */
const STALLED_WRITE = 3;
const LOCK_WAIT = 4;

/** Settings that the server or the role may have set otherwise. Stronger kinds of commit are left as they are. */
const PREPARE_SESSION = `
  select current_setting('server_encoding') as encoding, pg_is_in_recovery() as standby, current_schema() as schema,
    set_config('search_path', quote_ident(current_schema()), false),
    set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false),
    set_config('statement_timeout', $1, false),
    set_config('standard_conforming_strings', 'on', false),
    set_config('extra_float_digits', '3', false),
    set_config('jit', 'off', false)`;

interface Session {
  encoding: string;
  standby: boolean;
  schema: string | null;
}

function unfitness({ encoding, standby, schema }: Session): string | undefined {
  if (encoding !== 'UTF8') return `The database has the encoding ${encoding}; create one with the encoding UTF8`;
  // It may lag by any amount, and a node that followed it would believe itself current.
  if (standby) return 'The database is a standby; name the primary';
  if (schema === null) return "No schema in the database's search_path exists; create it first";
  return undefined;
}

class Connection implements DatabaseConnection {
  /** Why the connection is of no more use. */
  failure: Error | undefined;

  constructor(
    readonly client: pg.PoolClient,
    private readonly timeoutMs: number,
    private readonly onSilence: () => void,
  ) {
    // The pool listens only while a client is idle, and an error without a listener would end the process.
    client.on('error', (error) => (this.failure ??= translate(error)));
  }

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    const { command, rowCount, rows } = await this.run(sql, parameters);
    return { rows: rows as R[], numAffectedRows: command === 'SELECT' ? undefined : BigInt(rowCount ?? 0) };
  }

  streamQuery(): never {
    throw new Error('Long results are read in pages, not streamed');
  }

  async run(sql: string, parameters: readonly unknown[] = [], timeoutMs = this.timeoutMs): Promise<pg.QueryResult> {
    if (this.failure) throw this.failure;
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => {
        this.onSilence();
        reject(noAnswer());
      }, timeoutMs + GRACE_MS);
    });
    try {
      return await Promise.race([this.client.query(sql, parameters as unknown[]), silence]);
    } catch (error) {
      if (isRefusal(error)) throw translate(error);
      throw (this.failure ??= translate(error));
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Unlike Kysely's own driver, this one gives every wait an end, and every failure a message that is fit to show. */
export class PostgresDriver implements Driver {
  private readonly pool: pg.Pool;
  private readonly connections = new WeakMap<pg.PoolClient, Connection>();
  private silentAt = -Infinity;

  constructor(
    config: pg.PoolConfig,
    private readonly timeoutMs: number,
  ) {
    // The pool has dropped the idle connection that failed, and the next statement gets a new one.
    this.pool = new pg.Pool(config).on('error', () => {});
  }

  init(): Promise<void> {
    return Promise.resolve();
  }

  async acquireConnection(): Promise<Connection> {
    if (performance.now() - this.silentAt < FAIL_FAST_MS) throw noAnswer();
    const client = await this.pool.connect().catch((error: unknown) => {
      const failure = translate(error);
      if (failure.message === noAnswer().message) this.silentAt = performance.now();
      throw failure;
    });
    return this.connections.get(client) ?? this.prepare(client);
  }

  async beginTransaction(connection: Connection, { accessMode }: TransactionSettings): Promise<void> {
    if (accessMode === 'read only') {
      await connection.run('begin isolation level repeatable read, read only');
      return;
    }
    const lockWaitMs = LOCK_WAIT * this.timeoutMs;
    try {
      // At any stricter level the transaction would not see the write that it waited for.
      await connection.run(`
        begin isolation level read committed;
        set local idle_in_transaction_session_timeout = ${STALLED_WRITE * this.timeoutMs};
        set local lock_timeout = ${lockWaitMs};
        set local statement_timeout = 0`);
      const lock = `select pg_advisory_xact_lock(${WRITE_LOCK}, hashtext(current_schema()))`;
      await connection.run(`${lock}; set local statement_timeout = ${this.timeoutMs}`, [], lockWaitMs);
    } catch (error) {
      await this.rollbackTransaction(connection);
      throw error;
    }
  }

  async commitTransaction(connection: Connection): Promise<void> {
    if (connection.failure) throw connection.failure;
    const { command } = await connection.run('commit').catch((cause: unknown) => {
      if (!connection.failure) throw cause;
      const message = 'The database was lost while it committed; the change may or may not have been made';
      throw new GatehouseError('TRANSPORT_ERROR', message, { cause });
    });
    // PostgreSQL takes a commit after a failed statement for a rollback, and reports no error.
    if (command !== 'COMMIT') throw new Error('The transaction was rolled back, since one of its statements failed');
  }

  /** Never throws, which would hide the reason for the rollback. Closing the connection does as well. */
  async rollbackTransaction(connection: Connection): Promise<void> {
    await connection.run('rollback').catch((error: Error) => (connection.failure ??= error));
  }

  releaseConnection({ client, failure }: Connection): Promise<void> {
    client.release(failure);
    return Promise.resolve();
  }

  destroy(): Promise<void> {
    return this.pool.end();
  }

  private async prepare(client: pg.PoolClient): Promise<Connection> {
    const connection = new Connection(client, this.timeoutMs, () => (this.silentAt = performance.now()));
    try {
      const { rows } = await connection.run(PREPARE_SESSION, [this.timeoutMs]);
      const problem = unfitness(rows[0] as Session);
      if (problem) throw new GatehouseError('TRANSPORT_ERROR', problem);
    } catch (error) {
      client.release(true);
      throw error;
    }
    this.connections.set(client, connection);
    return connection;
  }
}
