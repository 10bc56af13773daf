import type { Core } from '../../core.js';
import type { Caller } from '../../model/caller.js';
import type { AdminUser, Id } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Ref } from '../../model/ids.js';
import { newTotpSecret, totpEnrolment, type TotpEnrolment } from '../../passwords/totp.js';
import { adminsWithTotp, deleteAdminTotp, loadAdminTotp, NO_ENROLMENT, saveAdminTotp } from '../../store/admin-totp.js';
import type { Queries } from '../../store/queries.js';
import { batched } from '../reading/batches.js';
import type { AdminContexts } from '../contexts.js';
import { CredentialCheck, loginIncorrect, type AdminCredentials } from './credentials.js';

const ENROLMENT_MINUTES = 15;

/**
 * Administrators' authenticator apps. Enrolment takes the password and no token, so it serves a first login under
 * `admin.requireSecondFactor`, and a stolen token cannot add a device.
 */
export class AdminSecondFactors {
  private readonly credentials: CredentialCheck;
  private readonly loaders = new WeakMap<object, (adminUserId: Id) => Promise<boolean>>();

  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
    private readonly issuer: string,
  ) {
    this.credentials = new CredentialCheck(core);
  }

  /** One who is enrolled gives a code of the present device, which works until the new one is confirmed. */
  async beginEnrolment(caller: Caller, credentials: AdminCredentials): Promise<TotpEnrolment> {
    const verified = await this.credentials.verify(caller, credentials);
    await this.credentials.refuseExpiredPassword(caller, verified.user);
    return this.credentials.writeAs(caller, verified, async (tx, { id, name, sessionEpoch }) => {
      const pendingSecret = newTotpSecret();
      const pending = { pendingSecret, pendingEpoch: sessionEpoch, pendingUntil: tx.now + ENROLMENT_MINUTES * 60_000 };
      await saveAdminTotp(tx, { ...(await loadAdminTotp(tx, id)), ...pending });
      // An app would otherwise take it for the user of the same name.
      return totpEnrolment(`${this.issuer} administration`, name, pendingSecret);
    });
  }

  /** The code is the new device's. It ends the administrator's logins, none of which has passed that device. */
  async confirmEnrolment(caller: Caller, credentials: AdminCredentials): Promise<void> {
    let secret: string | undefined;
    const { step: lastStep = 0, ...verified } = await this.credentials.verify(caller, credentials, async (user) => {
      secret = await this.pendingSecret(this.core.store, user);
      return { secret, lastStep: 0 };
    });
    await this.credentials.writeAs(caller, verified, async (tx, user) => {
      if (secret !== (await this.pendingSecret(tx, user))) throw loginIncorrect();
      await saveAdminTotp(tx, { adminUserId: user.id, secret, lastStep, ...NO_ENROLMENT });
      await tx.update('adminUser', user, { sessionEpoch: user.sessionEpoch + 1 }, 'ENROL_TOTP');
    });
  }

  /** It takes the right to set the administrator's password, and ends the logins, since the lost device may hold one. */
  remove(caller: Caller, ref: Ref): Promise<AdminUser> {
    return this.adminContexts.write(caller, async ({ tx, reader, guard }) => {
      const admin = await reader.require('adminUser', ref);
      await guard.setPassword('adminUser', admin);
      await deleteAdminTotp(tx, admin.id);
      return tx.update('adminUser', admin, { sessionEpoch: admin.sessionEpoch + 1 }, 'REMOVE_TOTP');
    });
  }

  /** For an administrator whom the caller's reader gave. One request's calls are batched. */
  isEnrolled(caller: Caller, { id }: Pick<AdminUser, 'id'>): Promise<boolean> {
    const access = this.adminContexts.access(caller);
    const load =
      this.loaders.get(access) ??
      batched(access.reader.budget, async (ids: readonly Id[]) => {
        const enrolled = await adminsWithTotp(this.core.store, ids);
        return (each: Id) => enrolled.has(each);
      });
    this.loaders.set(access, load);
    return load(id);
  }

  private async pendingSecret(queries: Queries, user: AdminUser): Promise<string> {
    const { pendingSecret, pendingEpoch, pendingUntil } = await loadAdminTotp(queries, user.id);
    if (pendingSecret !== null && pendingEpoch === user.sessionEpoch && this.core.clock() < (pendingUntil ?? 0)) {
      return pendingSecret;
    }
    const message = `No enrolment is under way; one lasts ${ENROLMENT_MINUTES} minutes from beginAdminTotpEnrolment`;
    throw new GatehouseError('OPERATION_NOT_APPLICABLE', message);
  }
}
