import { refuseIfSynchronised } from '../../admin/directory-owned.js';
import { refuseSamePassword } from '../../admin/passwords.js';
import type { Core } from '../../core.js';
import type { Directories } from '../../directory/directories.js';
import type { PasswordChange } from '../../directory/password-change.js';
import type { Actor, RequestOrigin } from '../../model/caller.js';
import type { User } from '../../model/entities.js';
import { atField, fieldError, GatehouseError } from '../../model/errors.js';
import { vetPassword } from '../../passwords/policy.js';
import type { Authenticator } from '../authenticators/authenticator.js';
import type { Authenticators } from '../authenticators/registry.js';

/** A user's own change of password, in the store or in a directory. */
export class PasswordChanges {
  constructor(
    private readonly core: Core,
    private readonly authenticators: Authenticators,
    private readonly directories: Directories,
  ) {}

  /** The type of login that this user's password serves. A local user passes a directory's password only as LDAP. */
  typeOf(user: User): 'BASIC' | 'LDAP' {
    return user.directory === null && this.directories.takesChangeOf(user) ? 'LDAP' : 'BASIC';
  }

  /** Checks the old password. */
  authenticator(): Authenticator {
    const basic = this.authenticators.require('BASIC');
    return {
      ...basic,
      check: async (attempt) => {
        if (this.typeOf(attempt.user) === 'BASIC') return basic.check(attempt);
        await basic.dummyVerify?.(attempt.credentials ?? '');
        return this.authenticators.require('LDAP').check(attempt);
      },
    };
  }

  /** Ends the user's sessions too. Undefined if the old password has been replaced since it was checked. */
  async change({ door, address }: RequestOrigin, user: User, change: PasswordChange): Promise<User | undefined> {
    const isInDirectory = this.directories.takesChangeOf(user);
    if (!isInDirectory) refuseIfSynchronised('user', user, 'the password');
    refuseSamePassword(change.old, change.password);
    const actor = { name: user.name, door, address };
    return isInDirectory ? this.changeInDirectory(actor, user, change) : this.changeStored(actor, user, change);
  }

  private async changeStored(actor: Actor, user: User, { password }: PasswordChange): Promise<User | undefined> {
    const { hash, keptHashes } = await atField('newPassword', () => vetPassword(this.core, 'user', user, password));
    return this.core.store.write(actor, async (tx) => {
      // The old password was checked outside the write lock.
      const current = await tx.first('user', { id: user.id, sessionEpoch: user.sessionEpoch });
      return current && tx.changePassword('user', current, hash, { keptHashes });
    });
  }

  /** The directory's own password policy applies, and none of the store's. */
  private async changeInDirectory(actor: Actor, user: User, change: PasswordChange): Promise<User | undefined> {
    this.core.hasher.checkLength(change.password);
    // No bind could use either, and some servers take an empty one as a wish for a random password.
    if (change.password === '' || change.password.includes('\0')) {
      throw fieldError('newPassword', 'ILLEGAL_PASSWORD', 'The new password may not be empty or contain a NUL');
    }
    if (!(await unnamedOutage(this.directories.changePassword(user, change)))) return undefined;
    return this.core.store.write(actor, async (tx) => {
      const current = await tx.first('user', { id: user.id });
      return current && tx.update('user', current, { sessionEpoch: current.sessionEpoch + 1 }, 'SET_PASSWORD');
    });
  }
}

/** Anyone may ask for a change, and a directory's error names its servers. */
export function unnamedOutage<T>(work: Promise<T>): Promise<T> {
  return work.catch((cause: unknown) => {
    if (!(cause instanceof GatehouseError) || cause.code !== 'TRANSPORT_ERROR') throw cause;
    throw new GatehouseError('TRANSPORT_ERROR', 'The password cannot be checked now; try again shortly', { cause });
  });
}
