import type { Authenticator } from './authenticator.js';

/** Asks only whether the account could log in. */
export const userCheckAuthenticator: Authenticator = {
  type: 'USER_CHECK',
  withoutSecret: true,
  check: () => Promise.resolve({ code: 'VALID_USER' }),
};
