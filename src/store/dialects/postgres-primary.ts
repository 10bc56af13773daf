import { Socket } from 'node:net';
import type pg from 'pg';
import type { Logger } from 'pino';
import { GatehouseError } from '../../model/errors.js';
import { PeriodicTask } from '../../system/periodic-task.js';
import type { Primary } from './dialect.js';
import { noAnswer, readOnly, takesNoNewConnection } from './postgres-errors.js';
import type { PostgresHost, Route } from './postgres-hosts.js';
import { GOODBYE_MS, probe, type Server } from './postgres-probe.js';

interface Options {
  timeoutMs: number;
  /** How often a new connection checks where the address leads. */
  checkMs: number;
  /** Asks an open connection whether its server takes writes. */
  isStillWritable: () => Promise<boolean>;
  log?: Logger;
}

/**
 * Finds the server that takes writes, and has all of a process's connections move when that changes. An open
 * connection cannot tell: a server that was replaced goes on answering it with old data.
 */
export class PostgresPrimary implements Primary {
  generation = 0;
  confirmedAt = -Infinity;
  private server: Server | undefined;
  /** By cluster, the highest that was seen. */
  private readonly timelines = new Map<string, string>();
  /** Those of the pools and the listener, which all lead to `server`. */
  private readonly sockets = new Set<Socket>();
  private readonly probeSockets = new Set<Socket>();
  private readonly probes = new Map<PostgresHost, Promise<Server | Error>>();
  private search: Promise<Server> | undefined;
  private onMove: ((server: Server) => void) | undefined;
  private checks: PeriodicTask | undefined;
  private failing = false;
  private closed = false;

  constructor(
    readonly hosts: readonly PostgresHost[],
    private readonly options: Options,
  ) {}

  /** Undefined until `locate` has succeeded once. */
  get current(): Server | undefined {
    return this.server;
  }

  /** What a client of the current server is made of. */
  clientOptions(): [Route, pg.ClientConfig] {
    if (!this.server) throw noAnswer();
    return [this.server.route, { stream: () => trackedSocket(this.sockets) }];
  }

  /** Asks every host anew. Where none takes writes, a read-only server will do for reading. */
  locate(): Promise<Server> {
    return (this.search ??= this.searchHosts().finally(() => (this.search = this.onMove = undefined)));
  }

  async watch(): Promise<void> {
    await this.confirm();
    // Not awaited: a check that hangs must not put off the next.
    this.checks ??= new PeriodicTask(() => void this.check()).every(this.options.checkMs);
  }

  close(): void {
    this.closed = true;
    void this.checks?.stop();
    const sockets = () => [...this.sockets, ...this.probeSockets];
    setTimeout(() => sockets().forEach((socket) => socket.destroy()), GOODBYE_MS).unref();
  }

  private async check(): Promise<void> {
    const { log } = this.options;
    // A search that waits for a hung host must not keep the others from being asked again.
    for (const host of this.hosts) void this.ask(host);
    try {
      await this.confirm();
      if (this.failing) log?.info('The primary is confirmed again');
      this.failing = false;
    } catch (err) {
      if (!this.failing && !this.closed) log?.error({ err }, 'Cannot confirm which PostgreSQL server is the primary');
      this.failing = true;
    }
  }

  private async confirm(): Promise<void> {
    const startedAt = performance.now();
    const server = await this.locate().catch(async (error: Error) => {
      // A server that is merely full must not make every node deny.
      if (!takesNoNewConnection(error) || !(await this.options.isStillWritable())) throw error;
      this.confirmedAt = Math.max(this.confirmedAt, startedAt);
    });
    if (server && !server.writable) throw readOnly();
  }

  /** The current host counts first and then the address's order, but a promoted replica waits for no other host. */
  private async searchHosts(): Promise<Server> {
    const moved = new Promise<Server>((resolve) => (this.onMove = resolve));
    const rank = (host: PostgresHost) => Number(host !== this.server?.host);
    const probes = this.hosts.toSorted((a, b) => rank(a) - rank(b)).map((host) => [host, this.ask(host)] as const);
    const findings = new Map<PostgresHost, Server | Error>();
    for (const [host, pending] of probes) {
      const finding = this.unlessReplaced(await Promise.race([moved, pending]));
      if (!(finding instanceof Error) && finding.writable) return this.adopt(finding);
      findings.set(host, finding);
    }
    for (const finding of findings.values()) if (!(finding instanceof Error)) return this.adopt(finding);
    throw failureOf(this.hosts.map((host) => findings.get(host) as Error));
  }

  /** A host that hangs is asked once at a time. */
  private ask(host: PostgresHost): Promise<Server | Error> {
    const newSocket = () => {
      if (this.closed) throw new GatehouseError('TRANSPORT_ERROR', 'The store is closed');
      return trackedSocket(this.probeSockets);
    };
    const pending =
      this.probes.get(host) ??
      probe(host, this.options.timeoutMs, newSocket)
        .then((server) => (server.writable && this.compareTimeline(server) > 0 ? this.adopt(server) : server))
        .catch((error: Error) => error)
        .finally(() => this.probes.delete(host));
    this.probes.set(host, pending);
    return pending;
  }

  /** Against the highest of its cluster that was seen, and 0 where either is unknown. */
  private compareTimeline({ cluster = '', timeline }: Server): number {
    const highest = this.timelines.get(cluster);
    return highest === undefined || timeline === undefined ? 0 : parseInt(timeline, 16) - parseInt(highest, 16);
  }

  private unlessReplaced(finding: Server | Error): Server | Error {
    if (finding instanceof Error || this.compareTimeline(finding) >= 0) return finding;
    const message = 'The database is a former primary, since a replica of it was promoted; restart Gatehouse to use it';
    return new GatehouseError('TRANSPORT_ERROR', message);
  }

  private adopt(server: Server): Server {
    const { log } = this.options;
    const { id, host, route, cluster, timeline, writable, seenAt } = server;
    const former = this.server;
    this.server = server;
    if (cluster !== undefined && timeline !== undefined) this.timelines.set(cluster, timeline);
    if (writable) this.confirmedAt = Math.max(this.confirmedAt, seenAt);
    // A session keeps the read-only setting that it began with.
    if (id === former?.id && writable === former.writable) return server;

    this.generation++;
    this.sockets.forEach((socket) => socket.destroy());
    this.onMove?.(server);
    if (former) log?.warn({ host: host.name, timeline, writable }, 'The PostgreSQL server has changed; reconnecting');
    if (route.acceptsAnyCertificate && !server.certificateVerified) {
      log?.warn({ host: host.name }, "The PostgreSQL server's certificate is not verified; use sslmode=verify-full");
    }
    return server;
  }
}

function trackedSocket(sockets: Set<Socket>): Socket {
  const socket = new Socket();
  sockets.add(socket);
  return socket.once('close', () => sockets.delete(socket));
}

/** Hosts are numbered, since callers who have not logged in may see the message. */
function failureOf(failures: Error[]): Error {
  const [first] = failures as [Error];
  if (failures.every(({ message }) => message === first.message)) return first;
  const reasons = failures.map(({ message }, place) => `Host ${place + 1}: ${message}`).join('. ');
  return new GatehouseError('TRANSPORT_ERROR', `No host of the database can be used. ${reasons}`, { cause: first });
}
