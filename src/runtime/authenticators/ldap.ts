import type { Directories } from '../../directory/directories.js';
import type { Authenticator } from './authenticator.js';

/** A bind to a directory as the user. */
export function ldapAuthenticator(directories: Directories): Authenticator {
  return {
    type: 'LDAP',
    check: async ({ user, credentials = '' }) => ({ code: await directories.checkPassword(user, credentials) }),
  };
}
