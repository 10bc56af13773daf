import type { Core } from '../../core.js';
import { actorOf, originOf, type Administrator, type Caller } from '../../model/caller.js';
import type { AdminRole } from '../../model/entities.js';
import { atField, GatehouseError, quote } from '../../model/errors.js';
import { isImportedHash } from '../../passwords/hasher.js';
import { vetPassword } from '../../passwords/policy.js';
import { newSecret, secretHash } from '../../passwords/secrets.js';
import { addAdminSession, endAdminSession, forgetAdminSessions } from '../../store/admin-sessions.js';
import { requireAdministrator } from '../guard.js';
import { refuseSamePassword } from '../passwords.js';
import type { AdminSettings } from '../settings.js';
import { CredentialCheck, notEnrolled, type AdminCredentials, type Verified } from './credentials.js';
import { ADMIN_TOKEN_PREFIX, AdminSessions } from './sessions.js';

export interface AdminLogin extends Administrator {
  token: string;
}

export interface AdminPasswordChange {
  name: string;
  oldPassword: string;
  newPassword: string;
  code?: string | null;
}

/** How administrators log in and out. */
export class LoginService {
  readonly sessions: AdminSessions;
  private readonly credentials: CredentialCheck;

  constructor(
    private readonly core: Core,
    private readonly settings: AdminSettings,
  ) {
    this.sessions = new AdminSessions(core, settings);
    this.credentials = new CredentialCheck(core);
  }

  async login(caller: Caller, credentials: AdminCredentials & { console?: boolean | null }): Promise<AdminLogin> {
    const { hasher, log } = this.core;
    const verified = await this.credentials.verify(caller, credentials);
    const { user, roles, hash, step } = verified;
    await this.credentials.refuseExpiredPassword(caller, user);
    this.refuseUnenrolled(caller, verified);
    if (roles.length > 1) {
      const names = roles.map(({ name }) => quote(name)).join(', ');
      throw new GatehouseError('AMBIGUOUS_ADMIN_ROLE', `Specify the role to log in with: ${names}`);
    }
    const role = roles[0] ?? null;
    const token = newSecret(ADMIN_TOKEN_PREFIX);
    const sessionHash = secretHash(token);
    const strongerHash = isImportedHash(hash) ? await hasher.hash(credentials.password) : undefined;
    await this.core.sessionReset.settle();
    await this.credentials.writeAs(caller, verified, async (tx, { id: adminUserId, sessionEpoch }) => {
      if (strongerHash !== undefined) await tx.rehashPassword('adminUser', adminUserId, hash, strongerHash);
      await forgetAdminSessions(tx, tx.now - 2 * this.sessions.idleMs);
      await addAdminSession(tx, {
        tokenHash: sessionHash,
        adminUserId,
        roleId: role?.id ?? null,
        sessionEpoch,
        secondFactor: step !== undefined,
        console: credentials.console ?? false,
      });
    });
    log.info({ admin: user.name, role: role?.name, ...originOf(caller) }, 'Administrator logged in');
    return { token, user, role, sessionHash };
  }

  /** The roles that a login could name, for a front end that offers the choice. It leaves the code to that login. */
  async rolesFor(caller: Caller, credentials: AdminCredentials): Promise<AdminRole[]> {
    const verified = await this.credentials.verify(caller, credentials);
    this.refuseUnenrolled(caller, verified);
    return verified.roles;
  }

  async logout(caller: Caller): Promise<void> {
    const { user, sessionHash } = requireAdministrator(caller);
    await this.core.store.write(actorOf(caller), (tx) => endAdminSession(tx, sessionHash));
    this.core.log.info({ admin: user.name, ...originOf(caller) }, 'Administrator logged out');
    caller.admin = null;
    caller.rejected = true;
  }

  /** An administrator's own change of password. It needs no login, so that it works once the old one has expired. */
  async resetPassword(caller: Caller, { name, oldPassword, newPassword, code }: AdminPasswordChange): Promise<void> {
    const verified = await this.credentials.verify(caller, { name, password: oldPassword, code });
    refuseSamePassword(oldPassword, newPassword);
    const { hash, keptHashes } = await atField('newPassword', () =>
      vetPassword(this.core, 'adminUser', verified.user, newPassword),
    );
    await this.credentials.writeAs(caller, verified, (tx, user) =>
      tx.changePassword('adminUser', user, hash, { keptHashes }),
    );
  }

  private refuseUnenrolled(caller: Caller, { user, step }: Verified): void {
    if (!this.settings.requireSecondFactor || step !== undefined) return;
    this.credentials.logRefusal(caller, user, 'SECOND_FACTOR_NOT_ENROLLED');
    throw notEnrolled('Administrators need a second factor here');
  }
}
