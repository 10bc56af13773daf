import { Socket } from 'node:net';
import { Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql, type LogConfig } from 'kysely';
import pg from 'pg';
import { GatehouseError } from '../../model/errors.js';
import type { Tables } from '../tables.js';
import type { Dialect } from './dialect.js';
import { PostgresDriver } from './postgres-driver.js';
import { keepListening } from './postgres-listener.js';
import { postgresSettings } from './settings.js';

const CHANNEL = 'gatehouse_changes';
/** One for the feed and one for housekeeping. */
const BACKGROUND_CONNECTIONS = 2;
const GOODBYE_MS = 500;

export function openPostgres(url: string, log?: LogConfig, settings = postgresSettings.parse({})): Dialect {
  const timeoutMs = Math.round(settings.timeoutSeconds * 1000);
  const sockets = new Set<Socket>();
  const closing = new AbortController();
  const config = clientConfig(url, timeoutMs, sockets);
  const db = connect({ ...config, max: settings.connections }, timeoutMs, log);
  const backgroundDb = connect({ ...config, max: BACKGROUND_CONNECTIONS }, timeoutMs);
  return {
    name: 'postgres',
    db,
    backgroundDb,
    columnTypes: {
      integer: sql`bigint`,
      float: sql`double precision`,
      boolean: sql`boolean`,
      text: sql`text collate "C"`,
      json: sql`json`,
    },
    clusteredSuffix: sql``,
    listColumns: sql`
      select relname as "table", attname as "column"
      from pg_class join pg_namespace on pg_namespace.oid = relnamespace join pg_attribute on attrelid = pg_class.oid
      where nspname = current_schema() and relkind in ('r', 'p', 'v') and attnum > 0 and not attisdropped`,
    pollMs: 250,
    oneOf: (column, values) => sql`${column} = any(${sql.val(values)})`,
    announce: async (transaction) => {
      await sql`notify ${sql.id(CHANNEL)}`.execute(transaction);
    },
    listen: (onAnnouncement) => void keepListening(config, CHANNEL, onAnnouncement, closing.signal),
    close: async () => {
      closing.abort();
      // A hung server never closes its end, which would keep this process alive.
      setTimeout(() => sockets.forEach((socket) => socket.destroy()), GOODBYE_MS).unref();
      await Promise.all([db.destroy(), backgroundDb.destroy()]);
    },
  };
}

/** Its open sockets are kept in `sockets`. */
function clientConfig(url: string, timeoutMs: number, sockets: Set<Socket>): pg.ClientConfig {
  try {
    // Reads the address, and any certificates that it names, without connecting.
    new pg.Client(url);
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException;
    const reason = path ? `it names ${path}, which cannot be read (${code})` : 'percent-encode its user and password';
    throw new GatehouseError('BAD_ARGS', `The address of the database cannot be used: ${reason}`);
  }
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  return {
    connectionString: url,
    types,
    fallback_application_name: 'gatehouse',
    connectionTimeoutMillis: timeoutMs,
    keepAlive: true,
    keepAliveInitialDelayMillis: timeoutMs,
    stream: () => {
      const socket = new Socket();
      sockets.add(socket);
      return socket.once('close', () => sockets.delete(socket));
    },
  };
}

function connect(config: pg.PoolConfig, timeoutMs: number, log?: LogConfig): Kysely<Tables> {
  return new Kysely<Tables>({
    log,
    dialect: {
      createDriver: () => new PostgresDriver(config, timeoutMs),
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (introspected) => new PostgresIntrospector(introspected),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
  });
}
