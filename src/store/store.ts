import type { Kysely } from 'kysely';
import pLimit from 'p-limit';
import type { Logger } from 'pino';
import type { Actor } from '../model/caller.js';
import type { Clock } from '../model/instants.js';
import type { Dialect } from './dialects/dialect.js';
import { openDialect } from './dialects/open.js';
import type { StoreLocation } from './dialects/settings.js';
import { Feed, inSnapshot, type Written } from './feed.js';
import { migrate, readState, STORE_FORMAT, tablesOf } from './migrations/migrate.js';
import { Queries } from './queries.js';
import type { Tables } from './tables.js';
import { Transaction } from './transaction.js';

export interface StoreOptions extends StoreLocation {
  clock: Clock;
  log: Logger;
  /** Told of every SQL statement. */
  onStatement?: (sql: string) => void;
}

const UNREAD_IN_A_DRY_RUN = ['auditRecords', 'tokenSessions', 'ssoSessions', 'events', 'droppedEvents', 'loginRecords'];

/** The SQL store. Its own look-ups see what is committed; `write` and `snapshot` give a transaction. */
export class Store extends Queries {
  readonly feed: Feed;
  private readonly writes = pLimit(1);
  private readonly dryRuns = pLimit(1);

  private constructor(
    dialect: Dialect,
    readonly clock: Clock,
    log: Logger,
  ) {
    super(dialect.db, dialect);
    this.feed = new Feed(dialect, log);
  }

  static async open(options: StoreOptions): Promise<Store> {
    const dialect = await openDialect(options, options.onStatement);
    try {
      await migrate(dialect);
    } catch (error) {
      await dialect.close();
      throw error;
    }
    return new Store(dialect, options.clock, options.log);
  }

  /**
   * Runs `work` while no other process writes, and commits it durably unless it throws. The followers of this process
   * have seen the change when this resolves. Do slow things, such as hashing, before; and never nest two writes.
   */
  async write<T>(actor: Actor, work: (tx: Transaction) => Promise<T>): Promise<T> {
    let written: Written | undefined;
    const result = await this.transact(actor, async (tx) => {
      const outcome = await work(tx);
      await tx.seal();
      if (tx.touched.size > 0) written = { revision: tx.revision, createdAt: tx.now };
      return outcome;
    });
    if (written) await this.feed.catchUpOrExpire(written);
    return result;
  }

  /** Like `write`, but on a private copy of the store, so that no writer waits for it. One copy exists at a time. */
  withDryRun<T>(actor: Actor, work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.dryRuns(async () => {
      const names = ['state', ...(await tablesOf(this.dialect, STORE_FORMAT)).keys()];
      const tables = names.map((name) => ({ name, withRows: !UNREAD_IN_A_DRY_RUN.includes(name) }));
      return this.dialect.withCopy(tables, async (db) => {
        const tx = await this.begin(db, actor);
        const result = await work(tx);
        await tx.seal();
        return result;
      });
    });
  }

  /** Reads that all see the same moment, and hold up no writer. */
  snapshot<T>(work: (snapshot: Queries) => Promise<T>): Promise<T> {
    return inSnapshot(this.dialect, work);
  }

  async close(): Promise<void> {
    await Promise.all([this.writes, this.dryRuns].map((queue) => queue(() => {})));
    await this.feed.stop();
    await this.dialect.close();
  }

  /** Writers of one process queue here, so that only one of them at a time waits for the database's lock. */
  private transact<T>(actor: Actor, work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.writes(() => this.db.transaction().execute(async (db) => work(await this.begin(db, actor))));
  }

  private async begin(db: Kysely<Tables>, actor: Actor): Promise<Transaction> {
    const { revision, nextId } = await readState(db);
    // A database that lost commits in a failover must not give their ids out again.
    const start = { revision, nextId: Math.max(nextId, this.feed.nextId) };
    return new Transaction(db, this.dialect, actor, this.clock(), start);
  }
}
