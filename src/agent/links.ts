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
  const builtIn = hasOwnForm(site) && parameters.types?.[0] === 'TOTP';
  return link(builtIn ? LOGIN_PATH : site.settings.loginUrl, site, parameters);
}

export function link(
  page: string,
  site: Site,
  { returnUrl, types: [type, ...others] = [], error }: Parameters,
): string {
  const query = Object.entries({
    CTAuthMode: type,
    CTOtherModes: others.join(','),
    CTWebServer: site.name,
    CTLoginErrorMsg: error,
    CT_ORIG_URL: [returnUrl, returnUrl?.replace(/\?.*/s, '')].find((url) => encode(url).length <= LONGEST_RETURN_URL),
  }).flatMap(([name, value]) => (value ? `${name}=${encode(value)}` : []));
  return query.length === 0 ? page : `${page}${page.includes('?') ? '&' : '?'}${query.join('&')}`;
}

const encode = (text = '') => encodeURIComponent(text.toWellFormed());
