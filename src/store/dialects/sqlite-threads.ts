import { sql, type DatabaseConnection, type Driver, type Kysely, type QueryResult } from 'kysely';
import { WorkerPool } from '../../system/worker-pool.js';
import type { Tables } from '../tables.js';
import * as thread from './sqlite-thread.js';

/** No search of so small a store takes long enough to be worth a thread. */
const SMALL_STORE_BYTES = 2 * 1024 * 1024;

/** Takes long reads and background writes of a large store off the event loop. As a Kysely driver it runs single statements only. */
export class SqliteThreads implements Driver {
  private readonly pool: WorkerPool<typeof thread>;
  private hasGrown = false;

  constructor(
    private readonly file: string,
    private readonly db: Kysely<Tables>,
    mostThreads: number,
  ) {
    this.pool = new WorkerPool('src/store/dialects/sqlite-thread.js', mostThreads);
  }

  /** A file hardly ever shrinks, so once is enough. */
  async isStoreLarge(): Promise<boolean> {
    if (this.hasGrown) return true;
    const size = sql<{
      bytes: number;
    }>`select page_count * page_size as bytes from pragma_page_count, pragma_page_size`;
    const { rows } = await size.execute(this.db);
    return (this.hasGrown = (rows[0]?.bytes ?? 0) > SMALL_STORE_BYTES);
  }

  async copyTo(destination: string): Promise<void> {
    if (await this.isStoreLarge()) await this.pool.call('copy', this.file, destination);
    else await thread.copy(this.file, destination);
  }

  /** If it fails, the next commit tries again. */
  checkpoint(): void {
    this.pool.call('read', this.file, 'pragma wal_checkpoint(passive)', []).catch(() => {});
  }

  acquireConnection(): Promise<DatabaseConnection> {
    return Promise.resolve({
      executeQuery: async <R>({ sql, parameters }: { sql: string; parameters: readonly unknown[] }) =>
        ({ rows: await this.pool.call('read', this.file, sql, parameters) }) as QueryResult<R>,
      streamQuery: unsupported,
    });
  }

  destroy(): Promise<void> {
    return this.pool.close();
  }

  readonly init = () => Promise.resolve();
  readonly releaseConnection = () => Promise.resolve();
  readonly beginTransaction = unsupported;
  readonly commitTransaction = unsupported;
  readonly rollbackTransaction = unsupported;
}

function unsupported(): never {
  throw new Error('A thread runs single statements only');
}
