// The names of the identity headers, for the agent that sends them and for every proxy that must overwrite them.

export const USER_HEADERS = ['ct-remote-user', 'remote-user', 'ctuser'];
export const WEB_SERVER_HEADER = 'ct-web-svr-id';
export const AUTH_TYPE_HEADER = 'ct-auth-type';
export const USER_DATA_HEADER = 'ct-user-data';
export const TIME_HEADERS = ['ct-session-init-time', 'ct-session-expiration-time', 'ct-last-touch-time'];

/** Tells the proxy that an answer is for some networks alone, so that it is cached no more than a user's own. */
export const LIMITED_HEADER = 'ct-network-limited';

/** Some frameworks would serve the path in these in place of the one that was checked. */
export const PATH_OVERRIDE_HEADERS = ['x-original-uri', 'x-original-url', 'x-rewrite-url', 'x-forwarded-uri'];

interface HeaderNames {
  user: string[];
  groups?: string;
  email?: string;
  displayName?: string;
  times: boolean;
  userData: boolean;
  properties: Record<string, string>;
}

/** CGI and its successors turn every punctuation mark of a header's name into the same one. */
export const hyphenated = (name: string) => name.replace(/[^a-z\d]/g, '-');

/** The headers of one web server's allowed requests. A name that two settings give is there twice. */
export function sentHeaders({ user, groups, email, displayName, times, userData, properties }: HeaderNames): string[] {
  return [
    ...new Set(user),
    ...[WEB_SERVER_HEADER, AUTH_TYPE_HEADER],
    ...[groups, email, displayName].filter((name) => name !== undefined),
    ...(times ? TIME_HEADERS : []),
    ...(userData ? [USER_DATA_HEADER] : []),
    ...Object.values(properties),
  ];
}

/**
 * The names, hyphenated, that no client may send to any web server. They include those of the other web servers, since
 * one application may stand behind several.
 */
export function reservedHeaders(sites: readonly { headers: HeaderNames }[]): string[] {
  const configured = sites.flatMap(({ headers }) => sentHeaders(headers));
  return [...new Set([...USER_HEADERS, ...configured, ...TIME_HEADERS, USER_DATA_HEADER].map(hyphenated))];
}

/** Those of a web server's headers that a proxy overwrites only if its configuration knows these settings. */
export function customHeaders(settings: HeaderNames): string[] {
  const usual = [...USER_HEADERS, WEB_SERVER_HEADER, AUTH_TYPE_HEADER, ...TIME_HEADERS, USER_DATA_HEADER];
  const spellings = sentHeaders(settings).flatMap((name) => [name, hyphenated(name)]);
  return [...new Set(spellings)].filter((name) => !usual.includes(name));
}

/** The test for a header, in lower case, that an application could take for an identity header. */
export function identityHeaderTest(reserved: readonly string[]): (name: string) => boolean {
  const names = new Set(reserved);
  return (name) => {
    const spelling = hyphenated(name);
    return spelling.startsWith('ct-') || names.has(spelling);
  };
}
