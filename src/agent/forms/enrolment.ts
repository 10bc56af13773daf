import { renderSVG } from 'uqr';
import type { TotpEnrolment } from '../../passwords/totp.js';
import type { PageValues } from '../pages/template.js';

/** Outside a login. A site's own code.html may post to the login page, whatever address it is shown at. */
export const CODE_PAGE = 'authenticator';
export const CODE_LABEL = 'Six-digit code';
export const WRONG_CODE = 'That code is not correct. Wait for a new one, and try again.';
export const SCAN_THIS = 'Scan this with an authenticator app, and enter the code that it shows.';

/** What a page needs to set up an authenticator app. */
export function enrolmentValues({ secret, uri }: TotpEnrolment): PageValues {
  return {
    heading: 'Set up your authenticator',
    message: SCAN_THIS,
    passwordLabel: CODE_LABEL,
    // A phone's keyboard would cover the QR code.
    focusPassword: false,
    secret: secret.replace(/.{4}(?!$)/g, '$& '),
    qrCode: `data:image/svg+xml;base64,${Buffer.from(renderSVG(uri, { border: 4 })).toString('base64')}`,
  };
}
