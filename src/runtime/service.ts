import type { X509Certificate } from 'node:crypto';
import type { AdminService } from '../admin/service.js';
import type { Core } from '../core.js';
import { Directories } from '../directory/directories.js';
import type { DirectorySettings } from '../directory/settings.js';
import type { RuntimeClient } from '../model/entities.js';
import { PeriodicTask } from '../system/periodic-task.js';
import { AccountRecovery } from './accounts.js';
import { Activity } from './activity.js';
import { AdministrativeChecks } from './admin-checks.js';
import { basicAuthenticator } from './authenticators/basic.js';
import { certAuthenticator } from './authenticators/cert.js';
import { customAuthenticator } from './authenticators/custom.js';
import { ldapAuthenticator } from './authenticators/ldap.js';
import { ntAuthenticator } from './authenticators/nt.js';
import { Authenticators } from './authenticators/registry.js';
import { securIdAuthenticator } from './authenticators/securid.js';
import { Totp } from './authenticators/totp.js';
import { userCheckAuthenticator } from './authenticators/user-check.js';
import { RuntimeCalls } from './calls.js';
import { Issuers } from './certificates.js';
import { RuntimeClients } from './clients.js';
import type { ExplainDenial } from './events/denials.js';
import { EventReader } from './events/reader.js';
import { EventRecorder, type EventRetention } from './events/recorder.js';
import { Levels } from './levels.js';
import { Logins } from './login/logins.js';
import type { RadiusSettings } from './radius/settings.js';
import { RefusalLog } from './refusals.js';
import type { RuntimeSettings } from './settings.js';
import { Subjects } from './subjects.js';
import { WRITES_PER_IDLE_PERIOD } from './tokens/ledger.js';
import { TokenOperations } from './tokens/operations.js';
import { SsoSessions } from './tokens/sso-sessions.js';
import { Tokens } from './tokens/tokens.js';

const MAINTENANCE_MS = 5000;

export interface RuntimeOptions {
  runtime: RuntimeSettings;
  radius: RadiusSettings;
  directories: DirectorySettings[];
  retention: EventRetention;
}

/** Puts the Runtime API together, and runs its upkeep. */
export class RuntimeService {
  // These do not ask who calls. They serve the web agent and the parts below.
  readonly authenticators = new Authenticators();
  readonly directories: Directories;
  readonly tokens: Tokens;
  readonly subjects: Subjects;
  readonly logins: Logins;
  readonly totp: Totp;
  readonly activity: Activity;
  readonly eventRecorder: EventRecorder;
  readonly refusals: RefusalLog;

  // These take a caller and check it. They serve GraphQL and SOAP.
  readonly levels: Levels;
  readonly calls: RuntimeCalls;
  readonly tokenCalls: TokenOperations;
  readonly sessions: SsoSessions;
  readonly events: EventReader;
  readonly clients: RuntimeClients;
  readonly recovery: AccountRecovery;
  readonly adminChecks: AdministrativeChecks;

  private isStarted = false;
  private readonly maintenance = new PeriodicTask(
    async () => {
      await this.core.sessionReset.settle();
      await this.tokens.ledger.share();
      await this.tokens.keyring.maintain();
    },
    (err) => this.warn(err),
  );
  // Apart from the upkeep, which a hung database would hold up.
  private readonly summaries = new PeriodicTask(() => {
    this.activity.summarise();
    this.refusals.summarise();
  });

  constructor(
    private readonly core: Core,
    { adminContexts }: AdminService,
    private readonly options: RuntimeOptions,
    explainDenial: ExplainDenial,
  ) {
    const settings = options.runtime;
    this.directories = new Directories(options.directories, core.log);
    this.eventRecorder = new EventRecorder(core, options.retention, settings.eventsPerSecond);
    this.tokens = new Tokens(core, settings.tokens, this.eventRecorder);
    this.subjects = new Subjects(core, this.tokens, new Issuers(settings.certificateIssuers));
    this.totp = new Totp(core, settings.totpIssuer);
    this.activity = new Activity(core.log, settings.loggedDenialsPerSecond, this.eventRecorder, explainDenial);
    this.refusals = new RefusalLog(core);
    this.levels = new Levels(settings);
    const { authenticators, tokens, subjects, totp, activity, levels } = this;
    const parts = { authenticators, tokens, subjects, totp, activity, adminContexts, levels };
    this.logins = new Logins(core, { ...parts, directories: this.directories });
    this.addBuiltInAuthenticators();

    this.calls = new RuntimeCalls(core, { ...parts, logins: this.logins });
    this.tokenCalls = new TokenOperations(core, parts);
    this.sessions = new SsoSessions(core, tokens, adminContexts);
    this.events = new EventReader(core, adminContexts, this.eventRecorder);
    this.clients = new RuntimeClients(core, adminContexts);
    this.recovery = new AccountRecovery(core, adminContexts);
    this.adminChecks = new AdministrativeChecks(core, adminContexts, this.logins);
  }

  /** Runs in a server, before the feed starts. */
  async start(): Promise<void> {
    await this.loadCustomAuthenticators();
    await this.core.sessionReset.checkClock();
    await this.tokens.keyring.maintain();
    const period = Math.min(MAINTENANCE_MS, this.tokens.idleMs / WRITES_PER_IDLE_PERIOD);
    for (const task of [this.maintenance, this.summaries]) task.every(period);
    for (const { writer } of [this.tokens.recorder, this.eventRecorder]) writer.start();
    this.isStarted = true;
  }

  async loadCustomAuthenticators(): Promise<void> {
    for (const settings of this.options.runtime.authenticators) {
      this.authenticators.add(await customAuthenticator(settings, this.core.log));
    }
  }

  async stop(): Promise<void> {
    await Promise.all([this.tokens.recorder.writer.stop(), this.eventRecorder.stop()]);
    if (!this.isStarted) return;
    this.isStarted = false;
    await Promise.all([this.maintenance.stop(), this.summaries.stop()]);
    await this.summaries.run();
    await this.tokens.ledger.share({ everything: true }).catch((err: unknown) => this.warn(err));
  }

  /** Shares the use of sessions and rotates the keys. It touches the database only when one of these is due. */
  async runMaintenance(): Promise<void> {
    await Promise.all([this.summaries.run(), this.maintenance.run()]);
  }

  /** Deletes the stored revocations and uses of sessions that have ended by age. */
  async forgetExpired(): Promise<void> {
    await this.tokens.ledger.deleteExpired();
  }

  identifyClient(key?: string, certificate?: X509Certificate): RuntimeClient | undefined {
    return this.clients.identify(key, certificate);
  }

  private addBuiltInAuthenticators(): void {
    const { authenticators, directories, subjects } = this;
    const { radius } = this.options;
    authenticators.add(userCheckAuthenticator);
    const basic = basicAuthenticator(this.core, directories);
    authenticators.add(basic);
    authenticators.add(this.totp);
    // ClearTrust kept its own users in LDAP, so its clients ask for that type and mean the user's password.
    authenticators.add(
      directories.all.length > 0 ? ldapAuthenticator(directories) : { ...basic, type: 'LDAP', sameAs: 'BASIC' },
    );
    if (directories.domains.length > 0) authenticators.add(ntAuthenticator(directories));
    if (radius.servers.length > 0) authenticators.add(securIdAuthenticator(radius, this.core.log));
    if (subjects.issuers.any) authenticators.add(certAuthenticator(subjects));
  }

  private warn(err: unknown): void {
    this.core.log.warn({ err }, 'Could not record the use of sessions, or rotate their key');
  }
}
