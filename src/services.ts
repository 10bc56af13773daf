import type { X509Certificate } from 'node:crypto';
import type { Logger } from 'pino';
import { LoginService } from './admin/login/service.js';
import { ADMIN_TOKEN_PREFIX } from './admin/login/sessions.js';
import { AdminService } from './admin/service.js';
import type { AdminSettings } from './admin/settings.js';
import type { Core } from './core.js';
import { anonymousCaller, type Caller, type Connection } from './model/caller.js';
import type { Clock } from './model/instants.js';
import type { Limits } from './model/limits.js';
import { OperationsService } from './operations/service.js';
import type { OperationsSettings } from './operations/settings.js';
import { PasswordHasher } from './passwords/hasher.js';
import { LoginLimiter } from './passwords/login-limiter.js';
import { explainDenial } from './review/denial-reason.js';
import { ReviewService } from './review/service.js';
import { loginsGoByName } from './runtime/authenticators/by-name.js';
import { SelfService, type SelfServiceOptions } from './runtime/self-service/service.js';
import { RuntimeService, type RuntimeOptions } from './runtime/service.js';
import type { StoreLocation } from './store/dialects/settings.js';
import { LivePolicy } from './store/live-policy.js';
import { SessionReset } from './store/session-reset.js';
import { Store } from './store/store.js';
import { NodeClock } from './system/node-clock.js';
import { TransferService } from './transfer/service.js';
import { Synchroniser } from './transfer/sync/synchroniser.js';

export interface ServiceSettings
  extends Omit<RuntimeOptions, 'retention'>, OperationsSettings, SelfServiceOptions, StoreLocation {
  limits: Limits;
  admin: AdminSettings;
}

/** What a process has beside its settings. */
export interface Environment {
  log: Logger;
  /** The system's. */
  clock?: Clock;
  /** Milliseconds by a clock that cannot be set. */
  uptime?: () => number;
  onStatement?: (sql: string) => void;
}

/** Everything behind the doors. */
export class Services implements Core {
  readonly policy: LivePolicy;
  readonly hasher: PasswordHasher;
  readonly loginLimiter: LoginLimiter;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly settledClock: Clock;
  readonly sessionReset: SessionReset;
  readonly logins: LoginService;
  readonly admin: AdminService;
  readonly transfer: TransferService;
  readonly review: ReviewService;
  readonly sync: Synchroniser;
  readonly runtime: RuntimeService;
  readonly selfService: SelfService;
  readonly operations: OperationsService;

  private constructor(
    readonly store: Store,
    readonly log: Logger,
    nodeClock: NodeClock,
    settings: ServiceSettings,
  ) {
    this.limits = settings.limits;
    this.clock = nodeClock.now;
    this.settledClock = nodeClock.settled;
    this.sessionReset = new SessionReset(store, log);
    nodeClock.onSetBack = () => this.sessionReset.demand("This node's clock was set back");
    this.hasher = new PasswordHasher(settings.limits);
    this.loginLimiter = new LoginLimiter(settings.limits, this.clock, log);
    this.policy = new LivePolicy(store.feed, settings.limits.staleSeconds);
    this.logins = new LoginService(this, settings.admin);
    this.admin = new AdminService(this, settings.directories, loginsGoByName(settings));
    this.transfer = new TransferService(this, settings.directories);
    this.review = new ReviewService(this, this.admin, this.transfer);
    this.sync = new Synchroniser(this, settings.directories);
    this.runtime = new RuntimeService(this, this.admin, settings, explainDenial);
    this.selfService = new SelfService(this, this.admin, this.runtime, settings);
    this.operations = new OperationsService(this, this.runtime, settings);
  }

  /** Nothing is loaded into memory until `store.feed.start()`, which a command that decides nothing can spare. */
  static async open(settings: ServiceSettings, environment: Environment): Promise<Services> {
    const { log, clock, uptime, onStatement } = environment;
    const nodeClock = new NodeClock(log, clock, uptime);
    const store = await Store.open({ ...settings, clock: nodeClock.now, log, onStatement });
    try {
      return new Services(store, log, nodeClock, settings);
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  /** The token is an administrator's, or a runtime client's key. */
  async identify(connection: Connection, token?: string, certificate?: X509Certificate): Promise<Caller> {
    const caller = anonymousCaller(connection);
    const isAdmin = token?.startsWith(ADMIN_TOKEN_PREFIX);
    if (token && isAdmin) caller.admin = (await this.logins.sessions.identify(token)) ?? null;
    else caller.client = this.runtime.identifyClient(token, certificate) ?? null;
    caller.rejected = Boolean(token) && !caller.admin && !caller.client;
    if (caller.rejected) this.runtime.refusals.credential(connection, isAdmin ? 'adminToken' : 'clientKey');
    return caller;
  }

  async close(): Promise<void> {
    await this.selfService.resets?.stop();
    await this.sync.stop();
    await this.operations.stop();
    await this.runtime.stop();
    await this.store.close();
  }
}
