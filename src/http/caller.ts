import type { FastifyRequest } from 'fastify';
import type { Caller, Connection } from '../model/caller.js';
import type { Door } from '../model/entities.js';
import type { Services } from '../services.js';
import { clientCertificate } from './tls.js';

/** Fastify believes forwarded addresses and schemes only from the trusted proxies. */
function connectionOf(request: FastifyRequest, door: Door): Connection {
  return { door, address: request.ip, secure: request.protocol === 'https', requestId: request.id };
}

export function bearerToken({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
}

/** Who makes an API request. A wrong credential is no error yet: the call may need none. */
export function callerOf(services: Services, request: FastifyRequest, door: Door, token?: string): Promise<Caller> {
  return services.identify(connectionOf(request, door), token, token ? undefined : clientCertificate(request));
}
