// The HTTP methods that a URL may be limited to.
import { fieldError, GatehouseError, quote } from './errors.js';

/** IANA's registry, and those that proxies and caches add, the commonest first. A mistyped one would match nothing. */
export const HTTP_METHODS =
  `GET POST PUT PATCH DELETE OPTIONS HEAD TRACE CONNECT QUERY ACL BAN BASELINE-CONTROL BIND CHECKIN
  CHECKOUT COPY LABEL LINK LOCK M-SEARCH MERGE MKACTIVITY MKCALENDAR MKCOL MKREDIRECTREF MKWORKSPACE MOVE NOTIFY
  ORDERPATCH PROPFIND PROPPATCH PURGE REBIND REPORT SEARCH SOURCE SUBSCRIBE UNBIND UNCHECKOUT UNLINK UNLOCK UNSUBSCRIBE
  UPDATE UPDATEREDIRECTREF VERSION-CONTROL`.split(/\s+/);

/** RFC 9110's token. */
const METHOD_TOKEN = /^[\w!#$%&'*+.^`|~-]{1,64}$/;

export const isMethod = (text: string) => METHOD_TOKEN.test(text);

/** A method that a caller states, in upper case, as many frameworks read it. */
export function checkMethod(text: string): string {
  if (!isMethod(text)) throw new GatehouseError('BAD_ARGS', `The method ${quote(text)} is not an HTTP method`);
  return text.toUpperCase();
}

/** A URL's list as it is stored: in upper case, and each method once. */
export function normaliseMethods(methods: readonly string[]): string[] {
  return [...new Set(methods.map((method) => method.toUpperCase()))];
}

/** For a list that is normalised. */
export function checkMethods(methods: readonly string[] = []): void {
  const unknown = methods.find((method) => !HTTP_METHODS.includes(method));
  if (unknown !== undefined) {
    const remedy = 'list each by itself, as in [GET, POST], or none for a URL that takes every method';
    const message = `methods holds ${quote(unknown)}, which is no known HTTP method: ${remedy}`;
    throw fieldError('methods', 'BAD_ARGS', message);
  }
}

export function listsMethod(methods: readonly string[], method: string): boolean {
  return methods.includes(method) || (method === 'HEAD' && methods.includes('GET'));
}

/** A method that both lists match. */
export function sharedMethod(a: readonly string[], b: readonly string[]): string | undefined {
  return [...a, ...b].find((method) => listsMethod(a, method) && listsMethod(b, method));
}

/** The same for all lists that match the same requests, ignoring case, and empty for a URL that lists none. */
export function methodsKey(methods: readonly string[] = []): string {
  const listed = normaliseMethods(methods);
  const needed = listed.filter((method) => method !== 'HEAD' || !listed.includes('GET'));
  return needed.sort().join();
}

/** `/wiki/*`, or `/wiki/* (POST, PUT)`. */
export function withMethods(uri: string, methods: readonly string[] = []): string {
  return methods.length > 0 ? `${uri} (${methods.join(', ')})` : uri;
}
