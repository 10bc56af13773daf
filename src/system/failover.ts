import type { Logger } from 'pino';
import { GatehouseError } from '../model/errors.js';

/** An outside server gave no usable answer, so another may be asked. */
export class ServerFailure extends Error {}

const SUSPECT_MS = 30_000;

/** Servers that can stand in for each other. One that has just failed is asked last, so that it delays few calls. */
export class Failover<Server extends { address: string }> {
  private readonly suspectUntil = new Map<Server, number>();

  /** `title` starts the error's sentence. `log` is told when a server fails, and when it answers again. */
  constructor(
    private readonly title: string,
    readonly servers: readonly Server[],
    private readonly log?: Logger,
  ) {}

  /** Runs `work` on one server after another until it meets no ServerFailure. Throws TRANSPORT_ERROR if all fail. */
  async run<T>(work: (server: Server) => Promise<T>, among = this.servers): Promise<T> {
    const now = performance.now();
    const rank = (server: Server) => Number((this.suspectUntil.get(server) ?? 0) > now);
    const reasons: string[] = [];
    for (const server of among.toSorted((a, b) => rank(a) - rank(b))) {
      try {
        const result = await work(server);
        if (this.suspectUntil.delete(server))
          this.log?.info({ server: server.address }, `${this.title}: a server is back`);
        return result;
      } catch (error) {
        if (!(error instanceof ServerFailure)) throw error;
        if (!this.suspectUntil.has(server))
          this.log?.warn({ server: server.address, reason: error.message }, `${this.title}: a server has failed`);
        this.suspectUntil.set(server, performance.now() + SUSPECT_MS);
        reasons.push(`${server.address}: ${error.message}`);
      }
    }
    throw new GatehouseError('TRANSPORT_ERROR', `${this.title} is unavailable (${reasons.join('; ')})`);
  }
}
