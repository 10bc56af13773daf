// What a request's headers tell of the client that sent it.
import type { IncomingHttpHeaders } from 'node:http';
import { hyphenated } from './header-names.js';

/** Frameworks take the method from these in place of the real one. */
const METHOD_OVERRIDES = ['x-http-method-override', 'x-http-method', 'x-method-override'];

/** Whether a page's script, image or WebSocket asks, or a browser that follows a link. */
export function isFromPage(headers: IncomingHttpHeaders): boolean {
  return 'sec-fetch-dest' in headers || 'referer' in headers || headers['x-requested-with'] === 'XMLHttpRequest';
}

/**
 * Whether a person would see the login page. A script, an image or a WebSocket is better served by a status, and so is
 * a program such as curl where it can log in by HTTP Basic.
 */
export function isBrowsing(headers: IncomingHttpHeaders, takesHttpBasic: boolean): boolean {
  const { accept = '*/*' } = headers;
  if (headers['x-requested-with'] === 'XMLHttpRequest' || 'sec-websocket-key' in headers) return false;
  return accept.includes('text/html') || (accept === '*/*' && !takesHttpBasic && !('sec-fetch-dest' in headers));
}

export function hasBody(headers: IncomingHttpHeaders): boolean {
  return 'transfer-encoding' in headers || Number(headers['content-length']) > 0;
}

/** A CORS preflight as a browser sends it, which no application could take for another request. */
export function isPreflight(method: string, headers: IncomingHttpHeaders): boolean {
  if (method !== 'OPTIONS' || !headers.origin || !headers['access-control-request-method']) return false;
  // A check has no body, so a generated configuration gives the length or encoding of the request's in ct-body.
  if ('content-type' in headers || /[^0]/.test(String(headers['ct-body'] ?? ''))) return false;
  return !hasBody(headers) && methodOverrideHeader(headers) === undefined;
}

/** The name of one that the request carries, in any spelling. */
export function methodOverrideHeader(headers: IncomingHttpHeaders): string | undefined {
  return Object.keys(headers).find((name) => METHOD_OVERRIDES.includes(hyphenated(name)));
}
