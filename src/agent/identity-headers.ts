import { formatInstant } from '../model/instants.js';
import { fold } from '../model/names.js';
import { effectiveGroupNames } from '../runtime/profile.js';
import { AUTH_TYPE_HEADER, TIME_HEADERS, USER_DATA_HEADER, WEB_SERVER_HEADER } from './header-names.js';
import type { RequestContext } from './pipeline/request-context.js';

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

const encodeList = (values: readonly unknown[]) =>
  values.map((value) => encode(String(value)).replaceAll(',', '%2C')).join(',');

export function groupsHeader(context: RequestContext): string {
  const { account, agent, site } = context;
  if (!account) return '';
  return (context.groupsHeader ??= encodeList(
    effectiveGroupNames(agent.services.policy.index, account, site.listsGroup),
  ));
}

/**
 * What tells the application who asks, as name, value, name, value… Each is always there, if empty, since a proxy
 * might otherwise leave the client's own copy or a placeholder.
 */
export function identityHeaders(context: RequestContext): string[] {
  const { session, account, server } = context;
  const settings = context.site.settings.headers;
  const name = encode(account?.name ?? '');
  let mask = 0;
  for (const type of context.authenticated) mask |= MASKS.get(type) ?? CUSTOM_MASK;

  const headers = [WEB_SERVER_HEADER, encode(server?.name ?? ''), AUTH_TYPE_HEADER, String(mask)];
  for (const header of settings.user) headers.push(header, name);
  if (settings.groups !== undefined) headers.push(settings.groups, groupsHeader(context));
  if (settings.email !== undefined) headers.push(settings.email, encode(context.email ?? ''));
  if (settings.displayName !== undefined) headers.push(settings.displayName, encode(context.displayName ?? ''));
  if (settings.times) {
    const times = session && [session.createdAt, context.agent.runtime.tokens.endOf(session), session.touchedAt];
    const texts = times?.map(formatInstant) ?? [];
    TIME_HEADERS.forEach((header, position) => headers.push(header, texts[position] ?? ''));
  }
  if (settings.userData) headers.push(USER_DATA_HEADER, encode(session?.customData ?? ''));

  let exported: RequestContext['exported'] | undefined;
  for (const property in settings.properties) {
    const { values = [] } = (exported ??= context.exported).find(({ nameKey }) => nameKey === fold(property)) ?? {};
    headers.push(settings.properties[property] ?? '', encodeList(values));
  }
  return headers;
}
