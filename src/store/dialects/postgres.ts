import { Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql, type LogConfig } from 'kysely';
import type { Tables } from '../tables.js';
import type { Database } from './dialect.js';
import { readAddress } from './postgres-address.js';
import { mayCreateTemporaryTables, withPostgresCopy } from './postgres-copy.js';
import { PostgresDriver } from './postgres-driver.js';
import { eraseOldPostgresRows } from './postgres-erase.js';
import { hostsOf, ignoredParameters } from './postgres-hosts.js';
import { keepListening } from './postgres-listener.js';
import { PostgresPrimary } from './postgres-primary.js';
import { IS_WRITABLE } from './postgres-probe.js';
import { postgresSettings, type StoreLocation } from './settings.js';
import { rolledBack } from './rolled-back.js';

const CHANNEL = 'gatehouse_changes';
/** One for the feed and one for housekeeping. */
const BACKGROUND_CONNECTIONS = 2;
const TEXT = sql`text collate "C"`;
const LONGEST_CHECK_MS = 5000;
/** So that one failed check leaves time for more before the node denies. */
const CHECKS_PER_STALE_PERIOD = 5;

export function openPostgres(address: string, location: StoreLocation, statementLog?: LogConfig): Database {
  const { postgres: settings = postgresSettings.parse({}), limits, log } = location;
  const timeoutMs = Math.round(settings.timeoutSeconds * 1000);
  const parameters = readAddress(address, process.env);
  const primary = new PostgresPrimary(hostsOf(parameters, timeoutMs), {
    timeoutMs,
    checkMs: Math.min(LONGEST_CHECK_MS, ((limits?.staleSeconds ?? Infinity) * 1000) / CHECKS_PER_STALE_PERIOD),
    isStillWritable: async () => {
      const { rows } = await sql<{ writable: boolean }>`select ${sql.raw(IS_WRITABLE)} as writable`.execute(
        backgroundDb,
      );
      return rows[0]?.writable === true;
    },
    log,
  });
  const ignored = ignoredParameters(parameters);
  if (ignored.length > 0) log?.warn({ ignored }, 'These parameters of the PostgreSQL address have no effect');
  const closing = new AbortController();
  const db = connect(new PostgresDriver(primary, settings.connections, timeoutMs), statementLog);
  const backgroundDb: Kysely<Tables> = connect(new PostgresDriver(primary, BACKGROUND_CONNECTIONS, timeoutMs));
  const backgroundWritesDb = connect(new PostgresDriver(primary, 1, timeoutMs));
  return {
    name: 'postgres',
    db,
    backgroundDb,
    primary,
    columnTypes: {
      integer: sql`bigint`,
      float: sql`double precision`,
      boolean: sql`boolean`,
      text: TEXT,
      json: sql`json`,
    },
    clusteredSuffix: sql``,
    listColumns: sql`
      select relname as "table", attname as "column"
      from pg_class join pg_namespace on pg_namespace.oid = relnamespace join pg_attribute on attrelid = pg_class.oid
      where nspname = current_schema() and relkind in ('r', 'p', 'v') and attnum > 0 and not attisdropped`,
    pollMs: 250,
    oneOf: (column, values) => sql`${column} = any(${sql.val(values)})`,
    idsIn: (column) => sql`select value::bigint as id from json_array_elements_text(${column}::json)`,
    announce: async (transaction) => {
      await sql`notify ${sql.id(CHANNEL)}`.execute(transaction);
    },
    listen: (onAnnouncement) => void keepListening(primary, CHANNEL, onAnnouncement, closing.signal),
    dbForLongReads: () => Promise.resolve(db),
    dbForBackgroundWrites: () => Promise.resolve(backgroundWritesDb),
    withCopy: async (tables, work) => {
      if (await mayCreateTemporaryTables(db)) return withPostgresCopy(db, tables, work);
      log?.warn('Logins wait for this dry run. Grant the TEMPORARY privilege on the database, and they will not');
      return rolledBack(db, work);
    },
    checkPages: () => Promise.resolve(),
    eraseOldRows: (columns) => eraseOldPostgresRows(db, { columns, textType: TEXT, timeoutMs }),
    close: async () => {
      closing.abort();
      primary.close();
      await Promise.all([db.destroy(), backgroundDb.destroy(), backgroundWritesDb.destroy()]);
    },
  };
}

function connect(driver: PostgresDriver, log?: LogConfig): Kysely<Tables> {
  return new Kysely<Tables>({
    log,
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (introspected) => new PostgresIntrospector(introspected),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
  });
}
