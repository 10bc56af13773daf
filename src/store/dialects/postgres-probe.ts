import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import pg from 'pg';
import { GatehouseError } from '../../model/errors.js';
import { isNoAnswer, isRefusal, relevanceOf, translate } from './postgres-errors.js';
import type { PostgresHost, Route } from './postgres-hosts.js';

/** Tells one running server from every other, through any proxy or pooler. */
export const SERVER_ID = `to_char(pg_postmaster_start_time() at time zone 'UTC', 'YYYYMMDDHH24MISSUS')`;
export const IS_WRITABLE = `current_setting('transaction_read_only') = 'off'`;

/** A server that hangs never closes its end of a connection. */
export const GOODBYE_MS = 500;

const INSPECT = `
  select ${SERVER_ID} as id, ${IS_WRITABLE} as writable, pg_is_in_recovery() as standby,
    current_setting('server_encoding') as encoding, current_schema() as schema`;
const LINEAGE = `
  select system_identifier::text as cluster, left(pg_walfile_name(pg_current_wal_lsn()), 8) as timeline
  from pg_control_system()`;

interface Inspection {
  id: string;
  writable: boolean;
  standby: boolean;
  encoding: string;
  schema: string | null;
}

/** What a new connection to a host found. */
export interface Server {
  host: PostgresHost;
  route: Route;
  id: string;
  writable: boolean;
  /** Shared by a primary and its replicas. Some hosted services keep it and the timeline to themselves. */
  cluster?: string;
  /** Each promotion begins a higher one. In hexadecimal of fixed width, so it compares as text. */
  timeline?: string;
  certificateVerified: boolean;
  /** By `performance.now()`: when the connection was begun. */
  seenAt: number;
}

const unfit = (message: string) => new GatehouseError('TRANSPORT_ERROR', message);

/** A client of one route. It has not connected yet. */
export class RouteClient extends pg.Client {
  constructor({ config, demandsChannelBinding }: Route, more: pg.ClientConfig) {
    super({ ...config, ...more });
    if (demandsChannelBinding) demandChannelBinding(this.connection);
  }
}

/** The `pg` package uses channel binding where it is offered, but cannot insist on it. */
function demandChannelBinding(connection: EventEmitter & pg.Connection): void {
  let offered = false;
  let proved = false;
  const refuse = () => {
    connection.stream.destroy();
    connection.emit('error', unfit('The database did not authenticate with channel binding (channel_binding=require)'));
  };
  connection
    .on('authenticationCleartextPassword', refuse)
    .on('authenticationMD5Password', refuse)
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      offered = mechanisms.includes('SCRAM-SHA-256-PLUS') && 'encrypted' in connection.stream;
      if (!offered) refuse();
    })
    .on('authenticationSASLFinal', () => (proved = offered))
    .once('readyForQuery', () => proved || refuse());
}

/** Connects by the first of the host's routes that works, and throws unless the server is fit to hold the store. */
export async function probe(host: PostgresHost, timeoutMs: number, newSocket: () => Socket): Promise<Server> {
  const failures: Error[] = [];
  for (const route of [...host.routes]) {
    const seenAt = performance.now();
    const client = new RouteClient(route, { stream: newSocket, query_timeout: timeoutMs }).on('error', () => {});
    let connected = false;
    try {
      await client.connect();
      connected = true;
      host.routes = [route, ...host.routes.filter((other) => other !== route)];
      return { host, route, seenAt, certificateVerified: keepVerifying(route, client), ...(await inspect(client)) };
    } catch (error) {
      const failure = translate(error);
      if (connected || isNoAnswer(failure)) throw failure;
      failures.push(failure);
    } finally {
      void client.end();
      setTimeout(() => client.connection.stream.destroy(), GOODBYE_MS).unref();
    }
  }
  const failure = failures.reduce((best, next) => (relevanceOf(next) > relevanceOf(best) ? next : best));
  // PostgreSQL's refusals of a start-up option have codes of all kinds.
  if (failure instanceof GatehouseError) throw failure;
  throw new GatehouseError('TRANSPORT_ERROR', 'The database refused the connection; check the options in its address', {
    cause: failure,
  });
}

/** A host that has shown a valid certificate must go on doing so, even where `sslmode` would take any. */
function keepVerifying(route: Route, client: pg.Client): boolean {
  const verified = (client.connection.stream as TLSSocket).authorized === true;
  if (verified && route.acceptsAnyCertificate) (route.config.ssl as ConnectionOptions).rejectUnauthorized = true;
  return verified;
}

async function inspect(client: pg.Client): Promise<Pick<Server, 'id' | 'writable' | 'cluster' | 'timeline'>> {
  const { id, writable, standby, encoding, schema } = (await client.query(INSPECT)).rows[0] as Inspection;
  if (encoding !== 'UTF8') throw unfit(`The database has the encoding ${encoding}; create one with the encoding UTF8`);
  // It may lag by any amount, and a node that followed it would believe itself current.
  if (standby) throw unfit('The database is a standby; name the primary');
  if (schema === null) throw unfit("No schema in the database's search_path exists; create it first");
  const lineage = await client.query<Pick<Server, 'cluster' | 'timeline'>>(LINEAGE).catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
  });
  return { id, writable, ...lineage?.rows[0] };
}
