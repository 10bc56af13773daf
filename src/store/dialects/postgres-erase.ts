import { setTimeout as sleep } from 'node:timers/promises';
import { sql, type Kysely, type RawBuilder } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { Tables } from '../tables.js';

const RETRY_MS = 50;

interface Erasure {
  columns: ReadonlyMap<string, readonly string[]>;
  textType: RawBuilder<unknown>;
  timeoutMs: number;
}

/** Rewrites the tables without their dead tuples. TRUNCATE would not wait, but would empty them for a running backup. */
export async function eraseOldPostgresRows(db: Kysely<Tables>, erasure: Erasure): Promise<string[]> {
  const { columns, textType, timeoutMs } = erasure;
  // A reader that holds a table would have every login queue behind the statements below.
  await waitForOlderTransactions(db, timeoutMs);
  for (const [table, names] of columns) {
    // The planner's statistics hold sample values. Setting a column's type drops them, even in an empty table.
    const changes = names.map((column) => sql`alter column ${sql.id(column)} type ${textType}`);
    await sql`alter table ${sql.id(table)} ${sql.join(changes)}`.execute(db);
  }
  await waitForOlderTransactions(db, timeoutMs);
  await sql`vacuum full ${sql.join([...columns.keys()].map((table) => sql.id(table)))}`.execute(db);

  const outOfReach = ["PostgreSQL's write-ahead log until it is recycled, and in its archive and older base backups"];
  const { rows } = await sql<{ owns: boolean }>`
    select pg_has_role(datdba, 'usage') as owns from pg_database where datname = current_database()`.execute(db);
  if (rows[0]?.owns) await sql`vacuum full pg_catalog.pg_statistic`.execute(db);
  else outOfReach.push("the planner's statistics, until the database's owner runs VACUUM FULL pg_statistic");
  return outOfReach;
}

/** VACUUM keeps every tuple that a transaction, here or on a replica, may still see. */
async function waitForOlderTransactions(db: Kysely<Tables>, timeoutMs: number): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  const { rows } = await sql<{ xid: string }>`select (txid_current() % 4294967296)::text as xid`.execute(db);
  // A transaction in another database counts too: it sets the horizon of the snapshot that VACUUM itself takes.
  const older = sql`
    select from (
      select backend_xmin from pg_stat_activity where datname is null or datname = current_database()
      union all select backend_xid from pg_stat_activity
      union all select xmin from pg_replication_slots
      union all select transaction from pg_prepared_xacts
    ) as horizons (xid) where age(xid) > age(${rows[0]?.xid}::xid) limit 1`;
  while ((await older.execute(db)).rows.length > 0) {
    if (performance.now() > deadline) {
      const message = 'An older transaction, such as a backup or one on a replica, can still see the old rows';
      throw new GatehouseError('SERVER_TIMEOUT', message);
    }
    await sleep(RETRY_MS);
  }
}
