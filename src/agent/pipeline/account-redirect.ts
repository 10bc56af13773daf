import { isPageOf, pageAt } from '../page-paths.js';
import type { Visit } from './visit.js';

/** A proxy that asks about the account page does not route it, so the browser is sent to an address that it does. */
export function redirectsToAccountPage(visit: Visit): boolean {
  const { requestedUri, site, login } = visit;
  if (login || !requestedUri.includes('/agent/account')) return false;
  if (pageAt(requestedUri)?.name !== 'account' || !isPageOf(site, requestedUri)) return false;
  visit.uri = visit.links.to('password', { page: 'account' });
  visit.status = 'LOGIN_REQUIRED';
  return true;
}
