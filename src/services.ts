import type { X509Certificate } from 'node:crypto';
import { AdminSecondFactors } from './admin/login/second-factor.js';
import { LoginService } from './admin/login/service.js';
import { ADMIN_TOKEN_PREFIX } from './admin/login/sessions.js';
import { AdminService } from './admin/service.js';
import type { AdminSettings } from './admin/settings.js';
import { Core, openStore, type Environment, type OpenStore } from './core.js';
import { anonymousCaller, type Caller, type RequestOrigin } from './model/caller.js';
import type { Limits } from './model/limits.js';
import { ProxyConfigService } from './operations/proxy-configs.js';
import { OperationsService } from './operations/service.js';
import type { OperationsSettings } from './operations/settings.js';
import { explainDenial } from './review/denial-reason.js';
import { ReviewService } from './review/service.js';
import { loginsGoByName } from './runtime/authenticators/by-name.js';
import { SelfService, type SelfServiceOptions } from './runtime/self-service/service.js';
import { RuntimeService, type RuntimeOptions } from './runtime/service.js';
import type { StoreLocation } from './store/dialects/settings.js';
import { TransferService } from './transfer/service.js';
import { Synchroniser } from './transfer/sync/synchroniser.js';

export interface ServiceSettings
  extends Omit<RuntimeOptions, 'retention'>, OperationsSettings, SelfServiceOptions, StoreLocation {
  limits: Limits;
  admin: AdminSettings;
}

/** Everything behind the interfaces. */
export class Services extends Core {
  readonly logins: LoginService;
  readonly admin: AdminService;
  readonly adminSecondFactors: AdminSecondFactors;
  readonly transfer: TransferService;
  readonly review: ReviewService;
  readonly sync: Synchroniser;
  readonly runtime: RuntimeService;
  readonly selfService: SelfService;
  readonly operations: OperationsService;
  readonly proxyConfigs: ProxyConfigService;

  private constructor(opened: OpenStore, settings: ServiceSettings) {
    super(opened, settings.limits);
    this.logins = new LoginService(this, settings.admin);
    const resetsGoByEmail = settings.mail.host !== undefined;
    this.admin = new AdminService(this, settings.directories, loginsGoByName(settings), resetsGoByEmail);
    this.adminSecondFactors = new AdminSecondFactors(this, this.admin.adminContexts, settings.runtime.totpIssuer);
    this.transfer = new TransferService(this, settings.directories);
    this.sync = new Synchroniser(this, settings.directories);
    this.review = new ReviewService(this, this.admin, { transfer: this.transfer, sync: this.sync });
    this.runtime = new RuntimeService(this, this.admin, settings, explainDenial);
    this.selfService = new SelfService(this, this.admin, this.runtime, settings);
    this.operations = new OperationsService(this, this.runtime, settings);
    this.proxyConfigs = new ProxyConfigService(this.admin);
  }

  /** Nothing is loaded into memory until `store.feed.start()`, which a command that decides nothing can spare. */
  static async open(settings: ServiceSettings, environment: Environment): Promise<Services> {
    const opened = await openStore(settings, environment);
    try {
      return new Services(opened, settings);
    } catch (error) {
      await opened.store.close();
      throw error;
    }
  }

  /** The token is an administrator's, or a runtime client's key. */
  async identify(connection: RequestOrigin, token?: string, certificate?: X509Certificate): Promise<Caller> {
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
