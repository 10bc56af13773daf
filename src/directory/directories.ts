import type { Logger } from 'pino';
import type { User } from '../model/entities.js';
import { GatehouseError, quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import type { PasswordVerdict } from './bind.js';
import { Directory, type DirectoryAccount } from './directory.js';
import type { PasswordChange } from './password-change.js';
import type { DirectorySettings } from './settings.js';

/** The configured directories, and which of them answers for whom. One that is down throws TRANSPORT_ERROR. */
export class Directories {
  readonly all: readonly Directory[];
  /** Those that take NT logins. */
  readonly domains: readonly Directory[];

  constructor(settings: readonly DirectorySettings[], log?: Logger) {
    this.all = settings.map((each) => new Directory(each, log));
    this.domains = this.all.filter((directory) => directory.settings.ntDomain !== undefined);
  }

  /** A synchronised user is checked by its own directory, and a local one by the first that has an entry for it. */
  async checkPassword(user: DirectoryAccount, password: string): Promise<PasswordVerdict> {
    if (user.directory !== null && user.externalId !== null) {
      const own = this.all.find(({ name }) => name === user.directory);
      if (own) return own.checkById(user.externalId, password);
      throw new GatehouseError('TRANSPORT_ERROR', `The directory ${quote(user.directory)} is not configured`);
    }
    for (const directory of this.all) {
      const verdict = await directory.checkLocal(user, password);
      if (verdict) return verdict;
    }
    return 'INVALID_PASSWORD';
  }

  /** Whether a change of this user's password goes to a directory: their own, or any for a local user who has none here. */
  takesChangeOf({ directory, passwordSetAt }: Pick<User, 'directory' | 'passwordSetAt'>): boolean {
    return this.all.some(
      ({ name, settings }) =>
        settings.passwordChange && (directory === null ? passwordSetAt === null : name === directory),
    );
  }

  /** In the directory that `checkPassword` asks. False if the old password is not the right one. */
  async changePassword(user: DirectoryAccount, change: PasswordChange): Promise<boolean> {
    for (const directory of this.all.filter(({ name }) => user.directory === null || name === user.directory)) {
      const changed = await directory.changePassword(user, change);
      if (changed !== undefined) return changed;
    }
    return false;
  }

  /** The domain may be left out for a user who comes from one, or where only one is configured. */
  async checkDomainPassword(
    user: DirectoryAccount,
    domain: string | undefined,
    password: string,
  ): Promise<PasswordVerdict> {
    const [directory, another] = this.domains.filter(
      ({ name, settings: { ntDomain = '' } }) =>
        (domain === undefined || fold(ntDomain) === fold(domain)) &&
        // A namesake in another domain is somebody else.
        (user.directory === null || user.directory === name),
    );
    if (!directory || another) return 'INVALID_PASSWORD';
    return user.directory === null ? directory.checkInDomain(user.name, password) : this.checkPassword(user, password);
  }
}
