import type { X509Certificate } from 'node:crypto';
import type { Subjects } from '../subjects.js';
import type { Authenticator } from './authenticator.js';

const CLIENT_AUTHENTICATION = '1.3.6.1.5.5.7.3.2';

/** Node's `keyUsage` is the extended one, and is undefined where any use is allowed. */
const isForLogins = ({ keyUsage }: X509Certificate) =>
  (keyUsage as string[] | undefined)?.includes(CLIENT_AUTHENTICATION) ?? true;

/** A certificate from the TLS handshake. Only the web agent sees the user's, so only it offers this type. */
export function certAuthenticator(subjects: Subjects): Authenticator {
  return {
    type: 'CERT',
    withoutSecret: true,
    check({ user, certificate }) {
      const fits = certificate && isForLogins(certificate) && subjects.byCertificate(certificate)?.id === user.id;
      return Promise.resolve({ code: fits ? 'VALID_USER' : 'INVALID_PASSWORD' });
    },
  };
}
