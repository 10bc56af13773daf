import { Kysely, PostgresDialect, sql, type LogConfig } from 'kysely';
import pg from 'pg';
import type { Tables } from '../tables.js';
import type { Dialect } from './dialect.js';

const WRITE_LOCK = 0x6761_7465;
const CHANNEL = 'gatehouse_changes';

export function openPostgres(url: string, log?: LogConfig): Dialect {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({ connectionString: url, types });
  const db = new Kysely<Tables>({ log, dialect: new PostgresDialect({ pool }) });
  return {
    name: 'postgres',
    db,
    columnTypes: {
      integer: sql`bigint`,
      float: sql`double precision`,
      boolean: sql`boolean`,
      text: sql`text collate "C"`,
      json: sql`json`,
    },
    clusteredSuffix: sql``,
    pollMs: 50,
    oneOf: (column, values) => sql`${column} = any(${sql.val(values)})`,
    lockForWriting: async (transaction) => {
      await sql`select pg_advisory_xact_lock(${WRITE_LOCK})`.execute(transaction);
    },
    announce: async (transaction) => {
      await sql`notify ${sql.id(CHANNEL)}`.execute(transaction);
    },
    listen: () => {},
    close: () => db.destroy(),
  };
}
