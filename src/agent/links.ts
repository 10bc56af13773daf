import type { Site } from './gate.js';

export const LOGIN_PATH = '/agent/login';
export const LOGOUT_PATH = '/agent/logout';
export const PASSWORD_PATH = '/agent/password';

/** Proxies limit the length of a request line, and of the headers that they take from us. */
const LONGEST_RETURN_URL = 4000;

interface Parameters {
  returnUrl?: string;
  /** The authentication type to ask for, and then those that would do as well. */
  types?: readonly string[];
  error?: string;
}

/** Whether the site has a login form of its own. */
export function hasOwnForm({ settings }: Site): boolean {
  return !settings.loginUrl.replace(/\?.*/, '').endsWith(LOGIN_PATH);
}

export function loginLink(site: Site, parameters: Parameters = {}): string {
  // A site's own form knows nothing of enrolment and codes.
  const builtIn = parameters.types?.[0] === 'TOTP' && hasOwnForm(site);
  return link(builtIn ? LOGIN_PATH : site.settings.loginUrl, site, parameters);
}

export function link(page: string, site: Site, { returnUrl, types = [], error }: Parameters): string {
  const query =
    parameter('CTAuthMode', types[0]) +
    parameter('CTOtherModes', types.slice(1).join(',')) +
    parameter('CTWebServer', site.name) +
    parameter('CTLoginErrorMsg', error) +
    returnParameter(returnUrl);
  return query === '' || page.includes('?') ? page + query : `${page}?${query.slice(1)}`;
}

/** An address that is too long loses its query, or else is left out. */
function returnParameter(url = ''): string {
  const encoded = encode(url);
  if (encoded.length <= LONGEST_RETURN_URL) return encoded && `&CT_ORIG_URL=${encoded}`;
  return url.includes('?') ? returnParameter(url.split('?', 1)[0]) : '';
}

const encode = (text: string) => encodeURIComponent(text.toWellFormed());
const parameter = (name: string, value: string | undefined) => (value ? `&${name}=${encode(value)}` : '');
