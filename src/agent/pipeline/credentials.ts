import type { X509Certificate } from 'node:crypto';
import { clientCertificate } from '../../http/tls.js';
import { decodeUtf8OrWindows1252 } from '../../model/text.js';
import { parseCertificate } from '../../runtime/certificates.js';
import { offersHttpBasic } from '../settings.js';
import type { RequestContext } from './request-context.js';

const HTTP_BASIC = /^Basic +([A-Za-z\d+/]+=*)$/i;

/** Whether the Authorization header is meant for the agent, and so must not reach the application. */
export function carriesOurPassword({ site, headers }: RequestContext): boolean {
  return offersHttpBasic(site.settings) && /^basic /i.test(headers.authorization ?? '');
}

/** The name and password of a login form or, where the settings offer it, of HTTP Basic. */
export function passwordOf({ login, site, headers }: RequestContext): { user?: string; password?: string } {
  if (login) {
    return { user: login.fields.get('user')?.trim() || undefined, password: login.fields.get('password') || undefined };
  }
  const encoded = offersHttpBasic(site.settings) ? HTTP_BASIC.exec(headers.authorization ?? '')?.[1] : undefined;
  const bytes = Buffer.from(encoded ?? '', 'base64');
  const text = decodeUtf8OrWindows1252(bytes) ?? bytes.toString('latin1');
  const colon = text.indexOf(':');
  return colon > 0 ? { user: text.slice(0, colon), password: text.slice(colon + 1) || undefined } : {};
}

/** A certificate whose key the user has proved to hold, to us or to a trusted proxy. */
export function certificateOf({ agent, request }: RequestContext): X509Certificate | undefined {
  const header = agent.options.agent.certificateHeader;
  if (header === undefined || !agent.isFromProxy(request)) return clientCertificate(request);
  // The connection's own certificate would be the proxy's.
  const text = request.headers[header];
  try {
    return typeof text === 'string' && text !== '' ? parseCertificate(decodeURIComponent(text)) : undefined;
  } catch {
    return undefined;
  }
}
