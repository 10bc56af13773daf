import type { AdminService } from '../../admin/service.js';
import type { Core } from '../../core.js';
import { GatehouseError } from '../../model/errors.js';
import { Mailer } from '../mail/mailer.js';
import type { MailSettings } from '../mail/settings.js';
import type { RuntimeService } from '../service.js';
import { OneTimeLinks } from './one-time-links.js';
import { OwnFactors } from './own-factors.js';
import { PasswordResets } from './password-resets.js';
import { baseUrlOf, type LinkSettings } from './settings.js';

export interface SelfServiceOptions extends LinkSettings {
  mail: MailSettings;
}

/** What users do for their own accounts. */
export class SelfService {
  readonly links: OneTimeLinks;
  readonly factors: OwnFactors;
  /** Undefined without a mail server. */
  readonly resets: PasswordResets | undefined;

  constructor(core: Core, { adminContexts }: AdminService, runtime: RuntimeService, options: SelfServiceOptions) {
    const settings = options.selfService;
    this.links = new OneTimeLinks(core, { adminContexts, totp: runtime.totp }, options);
    this.factors = new OwnFactors(core, runtime, settings.freshLoginMinutes);
    if (options.mail.host === undefined) return;
    if (baseUrlOf(options) === undefined) {
      const message = 'The setting mail needs selfService.baseUrl, the address at which users reach the login page';
      throw new GatehouseError('BAD_ARGS', `${message}, such as https://login.example.com`);
    }
    this.resets = new PasswordResets(core, this.links, new Mailer(options.mail), settings.mailedLinkMinutes);
  }
}
