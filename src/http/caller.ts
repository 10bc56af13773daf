import type { FastifyRequest } from 'fastify';
import { normaliseAddress } from '../model/addresses.js';
import type { Caller, RequestOrigin } from '../model/caller.js';
import type { EntryPoint } from '../model/entities.js';
import type { Services } from '../services.js';
import { clientCertificate } from './tls.js';

/**
 * The one place that reads a request's address. Fastify believes a forwarded one only from the trusted proxies. Closed
 * connections, and clients that a proxy calls by anything but an IP address, all count as one.
 */
export function clientAddress({ ip }: FastifyRequest): string {
  return normaliseAddress(ip ?? '') ?? 'unknown';
}

export function connectionOf(request: FastifyRequest, door: EntryPoint): RequestOrigin {
  const { protocol, id: requestId, headers } = request;
  const userAgent = headers['user-agent'];
  return { door, address: clientAddress(request), secure: protocol === 'https', requestId, userAgent };
}

export function bearerToken({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
}

/** Who makes an API request. A wrong credential is no error yet: the call may need none. */
export function callerOf(
  services: Services,
  request: FastifyRequest,
  door: EntryPoint,
  token?: string,
): Promise<Caller> {
  return services.identify(connectionOf(request, door), token, token ? undefined : clientCertificate(request));
}
