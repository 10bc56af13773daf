// A slow, plain reading of docs/policy.md over a policy document. It shares no code with the engine.
import { BlockList, isIPv6 } from 'node:net';

/** In place of an address, for what reviews and previews say. */
export const IGNORED = Symbol('the address is ignored');

const fold = (text) => text.normalize('NFC').toLowerCase();
const named = (list, name) => (list ?? []).find((item) => fold(item.name) === fold(name));
const lists = (names, name) => (names ?? []).some((listed) => fold(listed) === fold(name));

export function referenceDecision(document, userName, request, now, address) {
  const { code, resource, application } = referenceFind(document, request);
  if (resource && !(admits(resource, address) && admits(application, address))) return 'ACCESS_DENIED';
  if (code) return code;
  const user = named(document.users, userName);
  if (!user) return 'UNKNOWN_USER';
  if (user.locked) return 'ADMIN_LOCKOUT';
  if (user.startDate && now < Date.parse(user.startDate)) return 'INACTIVE_ACCOUNT';
  if (user.endDate && now >= Date.parse(user.endDate)) return 'EXPIRED_ACCOUNT';
  return (verdict(document, user, resource) ?? verdict(document, user, application))
    ? 'ACCESS_ALLOWED'
    : 'ACCESS_DENIED';
}

export function admits({ networks = [] }, address) {
  if (networks.length === 0 || address === IGNORED) return true;
  if (address === undefined) return false;
  const family = isIPv6(address) ? 'ipv6' : 'ipv4';
  const list = new BlockList();
  for (const [first, prefix] of networks.map((network) => network.split('/'))) {
    if (isIPv6(first) !== isIPv6(address)) continue;
    if (prefix === undefined) list.addAddress(first, family);
    else list.addSubnet(first, Number(prefix), family);
  }
  return list.check(address, family);
}

export function referenceFind(document, request) {
  if (request.url) return findUrl(document, request.url);
  const application = named(document.applications, request.application ?? request.function.application);
  const itself = !request.function || fold(request.function.name) === 'access';
  const resource = itself ? application : named(application?.functions, request.function.name);
  return resource ? { resource, application } : { code: 'UNKNOWN_RESOURCE' };
}

function findUrl(document, { webServer, uri, method = 'GET' }) {
  const takes = (listed) => listed === method.toUpperCase() || (listed === 'GET' && method.toUpperCase() === 'HEAD');
  const listsMethods = ({ resource }) => Number(resource.methods?.length > 0);
  const server = named(document.webServers, webServer);
  if (!server) return { code: 'UNKNOWN_RESOURCE' };
  const path = referencePath(uri, server.caseSensitive);
  if (!path) return { code: 'INVALID_RESOURCE' };
  const [winner] = document.applications
    .flatMap((application) => (application.urls ?? []).map((resource) => ({ application, resource })))
    .filter(({ resource }) => fold(resource.webServer) === fold(webServer))
    .filter((match) => !listsMethods(match) || match.resource.methods.some(takes))
    .map((match) => ({ ...match, rank: rank(match.resource.uri, path, server.caseSensitive) }))
    .filter((match) => match.rank > 0)
    .sort((a, b) => b.rank - a.rank || listsMethods(b) - listsMethods(a));
  if (!winner) return { code: server.mode === 'ACTIVE' ? 'UNPROTECTED_RESOURCE' : 'ACCESS_DENIED' };
  return winner.resource.anonymous ? { ...winner, code: 'UNPROTECTED_RESOURCE' } : winner;
}

/** The segments of a cleaned path, or null if it is invalid. */
export function referencePath(uri, caseSensitive) {
  const [raw] = uri.split('?');
  if (!raw.startsWith('/') || raw.includes('#') || raw.toUpperCase().includes('%3B')) return null;
  const segments = [];
  for (const piece of raw.split('/')) {
    const [name, ...parameters] = piece.split(';');
    if (parameters.some((text) => ['\\', '%2F', '%5C'].some((bad) => text.toUpperCase().includes(bad)))) return null;
    try {
      if (/\p{Cc}/u.test(decodeURIComponent(piece))) return null;
    } catch {
      return null;
    }
    segments.push(...decodeURIComponent(name).split(/[/\\]/).filter(Boolean));
  }
  if (segments.some((segment) => /^[. ]+$/.test(segment))) return null;
  if (caseSensitive) return segments.map((segment) => segment.normalize('NFC'));
  return segments.some((segment) => /[. ]$|:\$/.test(segment)) ? null : segments.map(fold);
}

/** 0 if the pattern does not match, and otherwise the higher the stronger. */
function rank(pattern, path, caseSensitive) {
  const directory = referencePath(pattern, caseSensitive);
  const wildcard = pattern.includes('*') ? directory.pop() : undefined;
  if (!directory.every((segment, depth) => segment === path[depth])) return 0;
  if (!wildcard) return directory.length === path.length ? Number.MAX_SAFE_INTEGER : 0;
  const fileType = wildcard.slice(1);
  if (fileType && !(path.length > directory.length && path.at(-1).endsWith(fileType))) return 0;
  return 1 + directory.length * 1000 + fileType.length;
}

function verdict(document, user, resource) {
  const { allow = {}, deny = {}, allowBeforeDeny = false } = resource;
  if (lists(allow.users, user.name)) return true;
  if (lists(deny.users, user.name)) return false;

  const mine = (user.groups ?? []).flatMap((group) => selfAndAbove(document, group));
  const entitled = mine.filter((group) => lists(allow.groups, group) || lists(deny.groups, group));
  const isAbove = (upper, lower) => lists(selfAndAbove(document, lower), upper);
  const standing = entitled.filter(
    (group) => !entitled.some((other) => isAbove(group, other) && !isAbove(other, group)),
  );
  const answers = new Set(standing.map((group) => lists(allow.groups, group)));
  if (answers.size === 2) return allowBeforeDeny;
  if (answers.size === 1) return answers.has(true);

  const results = (category) =>
    (resource.rules ?? []).filter((rule) => rule.category === category).map((rule) => holds(document, user, rule));
  for (const category of allowBeforeDeny ? ['ALLOW', 'DENY'] : ['DENY', 'ALLOW']) {
    if (results(category).includes(true)) return category === 'ALLOW';
  }
  return results('REQUIRE').length > 0 ? !results('REQUIRE').includes(false) : undefined;
}

function selfAndAbove(document, group, found = []) {
  if (lists(found, group)) return found;
  found.push(group);
  for (const parent of named(document.groups, group).parents ?? []) selfAndAbove(document, parent, found);
  return found;
}

function holds(document, user, { property, operator, value }) {
  const { type } = named(document.properties, property);
  const read = (given) => (type === 'STRING' ? fold(given) : type === 'DATE' ? Date.parse(given) : given);
  const values = [user.properties?.[property] ?? []].flat().map(read);
  const wanted = read(value);
  return {
    EQUALS: () => values.includes(wanted),
    NOT_EQUALS: () => !values.includes(wanted),
    CONTAINS: () => values.some((text) => text.includes(wanted)),
    DOES_NOT_CONTAIN: () => values.every((text) => !text.includes(wanted)),
    STARTS_WITH: () => values.some((text) => text.startsWith(wanted)),
    ENDS_WITH: () => values.some((text) => text.endsWith(wanted)),
    LESS_THAN: () => Math.min(...values) < wanted,
    LESS_OR_EQUAL: () => Math.min(...values) <= wanted,
    GREATER_THAN: () => Math.max(...values) > wanted,
    GREATER_OR_EQUAL: () => Math.max(...values) >= wanted,
    BEFORE: () => Math.min(...values) < wanted,
    AFTER: () => Math.max(...values) > wanted,
  }[operator]();
}
