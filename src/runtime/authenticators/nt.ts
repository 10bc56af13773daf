import type { Directories } from '../../directory/directories.js';
import type { Authenticator } from './authenticator.js';

/** A bind to Active Directory as `DOMAIN\user`. */
export function ntAuthenticator(directories: Directories): Authenticator {
  return {
    type: 'NT',
    async check({ user, ntDomain, credentials = '' }) {
      const code = await directories.checkDomainPassword(user, ntDomain, credentials);
      return { code: code === 'INVALID_PASSWORD' ? 'NT_AUTH_FAILED' : code };
    },
  };
}
