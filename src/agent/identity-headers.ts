import { formatInstant } from '../model/instants.js';
import { fold } from '../model/names.js';
import type { Visit } from './pipeline/visit.js';
import { USER_HEADERS, type SiteSettings } from './settings.js';

const MASKS = new Map([
  ['USER_CHECK', 0],
  ['BASIC', 1],
  ['LDAP', 1],
  ['NT', 2],
  ['CERT', 4],
  ['SECURID', 8],
  ['TOTP', 16],
]);
const CUSTOM_MASK = 65_536;

const UNSAFE = /[^ -$&-~]|^ | $/;
const EVERY_UNSAFE = /[^ -$&-~]+|^ | $/g;

/** UTF-8, percent-encoded outside printable ASCII and for `%`. */
function encode(text: string): string {
  return UNSAFE.test(text) ? text.toWellFormed().replace(EVERY_UNSAFE, encodeURIComponent) : text;
}

/** CGI and its heirs turn every punctuation mark of a header's name into the same one. */
const hyphenated = (name: string) => name.replace(/[^a-z\d]/g, '-');

/**
 * What tells the application who asks, as name, value, name, value… Each is always there, if empty, since a proxy
 * might otherwise leave the client's own copy or a placeholder.
 */
export function identityHeaders(visit: Visit): string[] {
  const { session, account, server } = visit;
  const settings = visit.site.settings.headers;
  const name = encode(account?.name ?? '');
  let mask = 0;
  for (const type of visit.authenticated) mask |= MASKS.get(type) ?? CUSTOM_MASK;

  const headers = ['ct-web-svr-id', encode(server?.name ?? ''), 'ct-auth-type', String(mask)];
  for (const header of settings.user) headers.push(header, name);
  if (settings.times) {
    const times = session && [session.createdAt, visit.gate.runtime.tokens.endOf(session), session.touchedAt];
    const [began = '', ends = '', touched = ''] = times?.map(formatInstant) ?? [];
    headers.push('ct-session-init-time', began, 'ct-session-expiration-time', ends, 'ct-last-touch-time', touched);
  }
  if (settings.userData) headers.push('ct-user-data', encode(session?.customData ?? ''));

  let exported: Visit['exported'] | undefined;
  for (const property in settings.properties) {
    const { values = [] } = (exported ??= visit.exported).find(({ nameKey }) => nameKey === fold(property)) ?? {};
    const texts = values.map((value) => encode(String(value)).replaceAll(',', '%2C'));
    headers.push(settings.properties[property] ?? '', texts.join(','));
  }
  return headers;
}

/** The test for a header, in lower case, that an application could take for one of the above. */
export function identityHeaderTest({ user, properties }: SiteSettings['headers']): (name: string) => boolean {
  const names = new Set([...USER_HEADERS, ...user, ...Object.values(properties)].map(hyphenated));
  return (name) => {
    const spelling = hyphenated(name);
    return spelling.startsWith('ct-') || names.has(spelling);
  };
}
