import type { Logger } from 'pino';
import { SecurId } from '../radius/securid.js';
import type { RadiusSettings } from '../radius/settings.js';
import type { Authenticator } from './authenticator.js';

/** A passcode, checked by a RADIUS server. */
export function securIdAuthenticator(settings: RadiusSettings, log?: Logger): Authenticator {
  const securId = new SecurId(settings, log);
  return {
    type: 'SECURID',
    check: ({ user, credentials, nextCode, newPin, state }) =>
      securId.check(user.name, { passcode: credentials, nextCode, newPin, state }),
  };
}
