import type { X509Certificate } from 'node:crypto';
import type { ServerOptions } from 'node:https';
import { TLSSocket } from 'node:tls';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';

export const tlsSettings = z.strictObject({});
export type TlsSettings = z.output<typeof tlsSettings>;

export function httpsOptions(settings: TlsSettings): ServerOptions | undefined {
  return Object.keys(settings).length > 0 ? settings : undefined;
}

export function clientCertificate({ socket }: FastifyRequest): X509Certificate | undefined {
  return socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
}
