import { GatehouseClientError } from './errors.js';
import { Transport, type Outcome, type TlsOptions } from './transport.js';

export interface PoolOptions {
  /** Base addresses, such as `https://gatehouse1.example.com:4000`. */
  servers: readonly string[];
  /** A runtime client's key. A registered certificate in `tls` can stand in for it. */
  key?: string;
  /** `preferred` asks the first server that works, and `round-robin` (the default) takes turns. */
  order?: 'round-robin' | 'preferred';
  /** How long one server may take over a call. 5,000 by default. */
  timeoutMs?: number;
  /** The same for a login, which may wait for a directory or for RADIUS. 30,000 by default. */
  loginTimeoutMs?: number;
  /** How long a server may take to accept a connection. 2,000 by default. */
  connectTimeoutMs?: number;
  /** How long a server that has failed is asked last. 10,000 by default. */
  retryAfterMs?: number;
  /** Connections kept to each server. 64 by default. */
  maxSockets?: number;
  tls?: TlsOptions;
}

export interface Call {
  query: string;
  variables?: object;
  /** Whether running it twice does no more than running it once. */
  repeatable: boolean;
  isLogin?: boolean;
}

interface Server {
  url: URL;
  suspectUntil: number;
}

interface Answer {
  data?: unknown;
  errors?: { message: string; extensions?: { code?: string } }[];
}

const DEFAULTS = {
  timeoutMs: 5000,
  loginTimeoutMs: 30_000,
  connectTimeoutMs: 2000,
  retryAfterMs: 10_000,
  maxSockets: 64,
};
const LOOPBACK = /^(localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;
const LARGEST_TIMER = 2 ** 31 - 1;
/** Errors that speak of one node, not of the call. */
const NODE_TROUBLE = new Set(['TRANSPORT_ERROR', 'SERVER_TIMEOUT', 'NO_AUTH_SERVERS']);

/** Sends GraphQL to one of several servers, and to the next where that fails and it is safe to. */
export class Pool {
  private readonly limits = { ...DEFAULTS };
  private readonly roundRobin: boolean;
  private readonly transport: Transport;
  private readonly configured: Server[];
  private learned: Server[] = [];
  private turn = 0;
  private closed = false;

  constructor(options: PoolOptions) {
    const { servers, key, order = 'round-robin', tls } = options;
    if (!Array.isArray(servers) || servers.length === 0) throw new TypeError('servers must list at least one address');
    if (order !== 'round-robin' && order !== 'preferred') throw new TypeError('order must be round-robin or preferred');
    if (key !== undefined && !/^[!-~]+$/.test(key))
      throw new TypeError('key is empty or contains a space or line break');
    for (const name of Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[]) {
      const value = (this.limits[name] = options[name] ?? DEFAULTS[name]);
      if (!Number.isInteger(value) || value < 1 || value > LARGEST_TIMER) {
        throw new TypeError(`${name} must be a whole number from 1 to ${LARGEST_TIMER}`);
      }
    }
    this.configured = options.servers.map((address) => {
      const url = endpointOf(address);
      if (!url) throw new TypeError(`servers must be http:// or https:// addresses, not ${JSON.stringify(address)}`);
      return { url, suspectUntil: 0 };
    });
    this.roundRobin = order === 'round-robin';
    this.transport = new Transport({ ...this.limits, key, tls });
  }

  get addresses(): string[] {
    return [...this.configured, ...this.learned].map(({ url }) => url.href.replace(/\/graphql$/, ''));
  }

  /**
   * Replaces the servers learned before; the configured ones always stay. The key goes to whatever is learned, so TLS
   * is never traded for plain HTTP, and a remote node's loopback address is not taken for this machine's.
   */
  learn(addresses: readonly string[]): void {
    const needsTls = this.configured.some(({ url }) => url.protocol === 'https:');
    const isRemote = this.configured.some(({ url }) => !LOOPBACK.test(url.hostname));
    const before = new Map(this.learned.map((server) => [server.url.href, server]));
    const taken = new Set(this.configured.map(({ url }) => url.href));
    this.learned = [];
    for (const url of addresses.map(endpointOf)) {
      if (!url || taken.has(url.href)) continue;
      if ((needsTls && url.protocol !== 'https:') || (isRemote && LOOPBACK.test(url.hostname))) continue;
      taken.add(url.href);
      this.learned.push(before.get(url.href) ?? { url, suspectUntil: 0 });
    }
  }

  async send<Data>(call: Call): Promise<Data> {
    const failures: string[] = [];
    for (const server of this.candidates()) {
      const outcome = await this.post(server, call);
      const answer = outcome.answered ? parseAnswer(outcome.body) : undefined;
      const [error] = answer?.errors ?? [];
      const code = error?.extensions?.code ?? 'UNKNOWN_ERROR';
      if (answer && !(call.repeatable && NODE_TROUBLE.has(code))) {
        server.suspectUntil = 0;
        if (error) throw new GatehouseClientError(code, error.message);
        return answer.data as Data;
      }

      server.suspectUntil = performance.now() + this.limits.retryAfterMs;
      const reason = outcome.answered ? (error?.message ?? `HTTP status ${outcome.status}`) : outcome.reason;
      const failure = `${server.url.origin}: ${reason}`;
      if (!call.repeatable && (outcome.answered || outcome.sent)) {
        throw new GatehouseClientError(
          !outcome.answered && outcome.timedOut ? 'SERVER_TIMEOUT' : 'TRANSPORT_ERROR',
          `The call may have had its effect, so it was not repeated (${failure})`,
        );
      }
      failures.push(failure);
    }
    throw new GatehouseClientError('NO_AUTH_SERVERS', `No Gatehouse server took the call (${failures.join('; ')})`);
  }

  close(): void {
    this.closed = true;
    this.transport.close();
  }

  private candidates(): Server[] {
    const now = performance.now();
    const all = [...this.configured, ...this.learned];
    const working = all.filter(({ suspectUntil }) => suspectUntil <= now);
    const start = this.roundRobin && working.length > 0 ? this.turn++ % working.length : 0;
    return [...working.slice(start), ...working.slice(0, start), ...all.filter((server) => !working.includes(server))];
  }

  private async post(server: Server, call: Call, newConnection = !call.repeatable): Promise<Outcome> {
    if (this.closed) throw new GatehouseClientError('NOT_CONNECTED', 'The client has been closed');
    const body = JSON.stringify({ query: call.query, variables: call.variables });
    const timeoutMs = call.isLogin ? this.limits.loginTimeoutMs : this.limits.timeoutMs;
    const outcome = await this.transport.post({ url: server.url, body, timeoutMs, newConnection });
    // A server may close an idle connection just as it is used again, and be well.
    const wasIdle = !outcome.answered && outcome.reused && !outcome.timedOut;
    return wasIdle && !newConnection ? this.post(server, call, true) : outcome;
  }
}

function endpointOf(address: string): URL | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') return undefined;
  return new URL(`${url.origin}${url.pathname.replace(/\/(graphql\/?)?$/, '')}/graphql`);
}

/** Undefined for what is no GraphQL answer, such as a proxy's error page. */
function parseAnswer(body: string): Answer | undefined {
  try {
    const answer = JSON.parse(body) as Answer;
    return answer.data || (Array.isArray(answer.errors) && answer.errors.length > 0) ? answer : undefined;
  } catch {
    return undefined;
  }
}
