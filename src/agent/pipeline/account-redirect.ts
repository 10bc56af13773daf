import { isPageOf, pageAt } from '../page-paths.js';
import type { RequestContext } from './request-context.js';

/** A proxy that asks about the account page does not route it, so the browser is sent to an address that it does. */
export function redirectsToAccountPage(context: RequestContext): boolean {
  const { requestedUri, site, login } = context;
  if (login || !requestedUri.includes('/agent/account')) return false;
  if (pageAt(requestedUri)?.name !== 'account' || !isPageOf(site, requestedUri)) return false;
  context.uri = context.links.to('password', { page: 'account' });
  context.status = 'LOGIN_REQUIRED';
  return true;
}
