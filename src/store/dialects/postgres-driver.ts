import type { Duplex } from 'node:stream';
import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import pg from 'pg';
import { GatehouseError } from '../../model/errors.js';
import { mustYield, nextSlice } from '../../system/yielding.js';
import { isNoAnswer, isRefusal, noAnswer, readOnly, translate } from './postgres-errors.js';
import type { PostgresPrimary } from './postgres-primary.js';
import { IS_WRITABLE, RouteClient, SERVER_ID, type Server } from './postgres-probe.js';

/** With the schema's hash, so that two stores in one database do not wait for each other. */
const WRITE_LOCK = 0x6761_7465;
/** Time for the server to report a time-out itself, which keeps the connection. */
const GRACE_MS = 1000;
/** Writers queue, and behind a hung database each would otherwise wait out a time-out of its own. */
const FAIL_FAST_MS = 500;
/** In time-outs. A frozen writer loses the lock before those who wait for it give up. */
const STALLED_WRITE = 3;
const LOCK_WAIT = 4;
const LONG_READ_BYTES = 8192;

/** Settings that the server or the role may have set otherwise. Stronger kinds of commit are left as they are. */
const PREPARE_SESSION = `
  select ${SERVER_ID} as id,
    set_config('search_path', quote_ident(current_schema()), false),
    set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false),
    set_config('statement_timeout', $1, false),
    set_config('standard_conforming_strings', 'on', false),
    set_config('extra_float_digits', '3', false),
    set_config('jit', 'off', false)`;

/** `pg` parses rows as they arrive, and Node reads megabytes from a socket in one turn. */
function readInSlices(stream: Duplex): void {
  stream.on('data', ({ length }: Buffer) => {
    if (length < LONG_READ_BYTES || !mustYield()) return;
    stream.pause();
    void nextSlice().then(() => stream.resume());
  });
}

/** One client of the pool. */
class Session {
  /** Why the connection is of no more use. */
  failure: Error | undefined;

  constructor(
    readonly client: pg.PoolClient,
    /** The primary's when this was opened. */
    readonly generation: number,
    private readonly timeoutMs: number,
    private readonly onSilence: () => void,
  ) {
    // The pool listens only while a client is idle, and an error without a listener would end the process.
    client.on('error', (error) => (this.failure ??= translate(error)));
    readInSlices(client.connection.stream);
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

  /** Never throws, which would hide the reason for the rollback. Closing the connection does as well. */
  async rollBack(): Promise<void> {
    await this.run('rollback').catch((error: Error) => (this.failure ??= error));
  }
}

/** What Kysely holds. A transaction that cannot begin may go on in another session. */
class Connection implements DatabaseConnection {
  released = false;

  constructor(public session: Session) {}

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    const { command, rowCount, rows } = await this.session.run(sql, parameters);
    return { rows: rows as R[], numAffectedRows: command === 'SELECT' ? undefined : BigInt(rowCount ?? 0) };
  }

  streamQuery(): never {
    throw new Error('Long results are read in pages, not streamed');
  }
}

/**
 * Unlike Kysely's own driver, this one follows the primary, gives every wait an end, and gives every failure a message
 * that is fit to show.
 */
export class PostgresDriver implements Driver {
  private readonly pool: pg.Pool;
  private readonly sessions = new WeakMap<pg.PoolClient, Session>();
  private silentAt = -Infinity;

  constructor(
    private readonly primary: PostgresPrimary,
    connections: number,
    private readonly timeoutMs: number,
  ) {
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    class Client extends RouteClient {
      constructor() {
        const [route, more] = primary.clientOptions();
        super(route, { ...more, types });
      }
    }
    // The pool has dropped the idle connection that failed, and the next statement gets a new one.
    this.pool = new pg.Pool({ Client, max: connections, connectionTimeoutMillis: timeoutMs }).on('error', () => {});
  }

  init(): Promise<void> {
    return Promise.resolve();
  }

  async acquireConnection(): Promise<Connection> {
    if (performance.now() - this.silentAt < FAIL_FAST_MS) throw noAnswer();
    try {
      if (!this.primary.current) await this.primary.locate();
      const before = this.primary.current;
      const session = await this.checkOut().catch(async (failure: Error) => {
        await this.relocate(before, failure);
        return this.checkOut();
      });
      return new Connection(session);
    } catch (error) {
      if (isNoAnswer(error as Error)) this.silentAt = performance.now();
      throw error;
    }
  }

  /** Nothing has been done yet, so after a switchover the transaction begins again on the new primary. */
  async beginTransaction(connection: Connection, { accessMode }: TransactionSettings): Promise<void> {
    const begin = ({ session }: Connection) =>
      accessMode === 'read only' ? session.run('begin isolation level repeatable read, read only') : this.lock(session);
    const before = this.primary.current;
    try {
      await begin(connection);
    } catch (error) {
      const { client, failure } = connection.session;
      if (!failure) throw error;
      client.release(failure);
      connection.released = true;
      await this.relocate(before, error as Error);
      connection.session = await this.checkOut();
      connection.released = false;
      await begin(connection);
    }
  }

  async commitTransaction({ session }: Connection): Promise<void> {
    if (session.failure) throw session.failure;
    const { command } = await session.run('commit').catch((cause: unknown) => {
      if (!session.failure) throw cause;
      const message =
        'The connection to the database was lost during the commit; the change may or may not have been made';
      throw new GatehouseError('TRANSPORT_ERROR', message, { cause });
    });
    // PostgreSQL takes a commit after a failed statement for a rollback, and reports no error.
    if (command !== 'COMMIT') throw new Error('The transaction was rolled back, since one of its statements failed');
  }

  rollbackTransaction({ session }: Connection): Promise<void> {
    return session.rollBack();
  }

  releaseConnection(connection: Connection): Promise<void> {
    if (!connection.released) connection.session.client.release(connection.session.failure);
    return Promise.resolve();
  }

  destroy(): Promise<void> {
    return this.pool.end();
  }

  private async lock(session: Session): Promise<void> {
    const lockWaitMs = LOCK_WAIT * this.timeoutMs;
    try {
      // At any stricter level the transaction would not see the write that it waited for.
      const results = (await session.run(`
        begin isolation level read committed;
        set local idle_in_transaction_session_timeout = ${STALLED_WRITE * this.timeoutMs};
        set local lock_timeout = ${lockWaitMs};
        set local statement_timeout = 0;
        select ${IS_WRITABLE} as writable`)) as unknown as pg.QueryResult<{ writable: boolean }>[];
      if (!results.at(-1)?.rows[0]?.writable) throw (session.failure = readOnly());
      const lock = `select pg_advisory_xact_lock(${WRITE_LOCK}, hashtext(current_schema()))`;
      await session.run(`${lock}; set local statement_timeout = ${this.timeoutMs}`, [], lockWaitMs);
    } catch (error) {
      await session.rollBack();
      throw error;
    }
  }

  /** Throws where another try would be of no use. */
  private async relocate(before: Server | undefined, failure: Error): Promise<void> {
    const hasMoved = () => this.primary.current?.id !== before?.id;
    if (!hasMoved() && (this.primary.hosts.length > 1 || !isNoAnswer(failure))) await this.primary.locate();
    if (!hasMoved() && isNoAnswer(failure)) throw failure;
  }

  private async checkOut(): Promise<Session> {
    for (;;) {
      const client = await this.pool.connect().catch((error: unknown) => Promise.reject(translate(error)));
      const session = this.sessions.get(client) ?? (await this.prepare(client));
      if (session.generation === this.primary.generation) return session;
      client.release(true);
    }
  }

  private async prepare(client: pg.PoolClient): Promise<Session> {
    const onSilence = () => (this.silentAt = performance.now());
    const session = new Session(client, this.primary.generation, this.timeoutMs, onSilence);
    try {
      const { rows } = await session.run(PREPARE_SESSION, [this.timeoutMs]);
      if ((rows[0] as { id: string }).id !== this.primary.current?.id) {
        throw new GatehouseError('TRANSPORT_ERROR', "The database's address leads to another server than a moment ago");
      }
    } catch (error) {
      client.release(true);
      throw error;
    }
    this.sessions.set(client, session);
    return session;
  }
}
