import type { Logger } from 'pino';
import type { Clock } from './model/instants.js';
import type { Limits } from './model/limits.js';
import { PasswordHasher } from './passwords/hasher.js';
import { LoginLimiter } from './passwords/login-limiter.js';
import type { StoreLocation } from './store/dialects/settings.js';
import { LivePolicy } from './store/live-policy.js';
import { SessionReset } from './store/session-reset.js';
import { Store } from './store/store.js';
import { NodeClock } from './system/node-clock.js';

/** What a process has beside its settings. */
export interface Environment {
  log: Logger;
  /** The system's. */
  clock?: Clock;
  /** Milliseconds by a clock that cannot be set. */
  uptime?: () => number;
  onStatement?: (sql: string) => void;
}

export interface OpenStore {
  store: Store;
  log: Logger;
  nodeClock: NodeClock;
}

export async function openStore(location: StoreLocation, environment: Environment): Promise<OpenStore> {
  const { log, clock, uptime, onStatement } = environment;
  const nodeClock = new NodeClock(log, clock, uptime);
  return { store: await Store.open({ ...location, clock: nodeClock.now, log, onStatement }), log, nodeClock };
}

/** What every service stands on. Nothing is loaded into memory until `store.feed.start()`. */
export class Core {
  readonly store: Store;
  readonly policy: LivePolicy;
  readonly hasher: PasswordHasher;
  readonly loginLimiter: LoginLimiter;
  readonly clock: Clock;
  /** For deleting by age and for deadlines: it leaves out a jump forward that may yet be undone. */
  readonly settledClock: Clock;
  readonly sessionReset: SessionReset;
  readonly log: Logger;

  constructor(
    { store, log, nodeClock }: OpenStore,
    readonly limits: Limits,
  ) {
    this.store = store;
    this.log = log;
    this.clock = nodeClock.now;
    this.settledClock = nodeClock.settled;
    this.sessionReset = new SessionReset(store, log);
    nodeClock.onSetBack = () => this.sessionReset.demand("This node's clock was set back");
    this.hasher = new PasswordHasher(limits);
    this.loginLimiter = new LoginLimiter(limits, this.clock, log);
    this.policy = new LivePolicy(store.feed, limits.staleSeconds);
  }
}
