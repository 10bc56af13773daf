import type { RefusingStatus } from '../index.js';

interface Wording {
  /** The HTTP status. */
  code: number;
  heading: string;
  message: string;
}

const SIGN_IN: Wording = { code: 401, heading: 'Sign in to continue', message: 'This page needs you to sign in.' };
const DENIED: Wording = { code: 403, heading: 'Access denied', message: 'You do not have access to this page.' };
const EXPIRED: Wording = { code: 403, heading: 'Password expired', message: 'Your password has to be changed first.' };
const INACTIVE: Wording = {
  code: 403,
  heading: 'Account not active',
  message: 'Your account cannot be used at present. Your administrator can tell you more.',
};

/** How each refusal is told. None tells a wrong name from a wrong password. */
export const REFUSALS: Record<RefusingStatus, Wording> = {
  LOGIN_REQUIRED: SIGN_IN,
  BAD_USERNAME: SIGN_IN,
  BAD_PASSWORD: SIGN_IN,
  CHALLENGED: SIGN_IN,
  PASSWORD_EXPIRED: EXPIRED,
  PASSWORD_EXPIRED_FORCED: EXPIRED,
  PASSWORD_EXPIRED_NEW_USER: EXPIRED,
  ACCESS_DENIED: DENIED,
  INVALID_URI: { code: 403, heading: 'Address not accepted', message: 'This address is not written in a valid way.' },
  EXPIRED_ACCOUNT: INACTIVE,
  INACTIVE_ACCOUNT: INACTIVE,
  USER_LOCKED_OUT: INACTIVE,
  CERTIFICATE_REQUIRED: {
    code: 403,
    heading: 'Certificate needed',
    message: 'This page needs your personal certificate, and your browser has sent no valid one.',
  },
  TOO_MANY_ATTEMPTS: { code: 429, heading: 'Please wait a minute', message: 'There have been too many attempts.' },
  UNAVAILABLE: { code: 503, heading: 'Not available', message: 'Access cannot be checked now. Please try again soon.' },
  UNKNOWN_ERROR: { code: 500, heading: 'Something went wrong', message: 'Access could not be checked.' },
};

export function isRefusing(status: unknown): status is RefusingStatus {
  return typeof status === 'string' && Object.hasOwn(REFUSALS, status);
}

export const isExpiredPassword = (status: string | undefined) => status?.startsWith('PASSWORD_EXPIRED') ?? false;
