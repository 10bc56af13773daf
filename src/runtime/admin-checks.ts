import type { AdminContexts } from '../admin/contexts.js';
import type { Core } from '../core.js';
import { isAllowed, type ResourceRef } from '../model/access.js';
import { countPasswordCheck, type Caller } from '../model/caller.js';
import { sees } from '../model/visibility.js';
import { decideFound, findRequest } from '../policy/decide.js';
import { isProof } from './login/lockout.js';
import type { AuthenticationCode, Logins } from './login/logins.js';
import { checkResource } from './resources.js';

/**
 * The deprecated checks of the administrative API. Any administrator may make them, on what they can see: another
 * user, web server or application is OBJ_NOT_FOUND. A wrong password counts towards the user's lockout.
 */
export class AdministrativeChecks {
  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
    private readonly logins: Logins,
  ) {}

  /** Whether the password is right, even if it or the account has expired. */
  async checkPassword(caller: Caller, name: string, password: string): Promise<boolean> {
    const code = await this.authenticate(caller, name, password);
    return code !== 'UNKNOWN_USER' && isProof(code);
  }

  /** Whether the user could log in with this password. */
  async validateUser(caller: Caller, name: string, password: string): Promise<boolean> {
    return (await this.authenticate(caller, name, password)) === 'VALID_USER';
  }

  /** Serves checkAccess and checkFunction. With a password, the user must also pass `validateUser`. */
  async checkAccess(caller: Caller, name: string, password: string | null | undefined, ref: ResourceRef) {
    const { reader } = this.adminContexts.access(caller);
    checkResource(ref, this.core.limits);
    const { id } = await reader.require('user', { name });
    if (ref.url) await reader.require('webServer', { name: ref.url.webServer });
    else await reader.require('application', { name: ref.function?.application ?? ref.application });
    if (password != null && !(await this.validateUser(caller, name, password))) return false;

    const { index } = this.core.policy;
    const finding = findRequest(index, ref, undefined);
    const application = finding.resource && index.application(finding.resource.applicationId);
    // Another group's private application may have URLs on a server that the caller sees.
    if (application && !sees(reader.viewer, application)) return false;
    return isAllowed(decideFound(index, index.userById(id), finding, this.core.clock()));
  }

  private async authenticate(caller: Caller, name: string, credentials: string): Promise<AuthenticationCode> {
    await this.adminContexts.access(caller).reader.require('user', { name });
    countPasswordCheck(caller, this.core.limits.passwordChecks);
    return (await this.logins.authenticate(caller, { name }, { type: 'BASIC', credentials, isTrial: true })).returnCode;
  }
}
