import Fastify, { type FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Services } from '../services.js';
import { httpsOptions, type TlsSettings } from './tls.js';

export const httpSettings = z.strictObject({});

export interface AppSettings {
  trustedProxies: string[];
  tls: TlsSettings;
  http: z.output<typeof httpSettings>;
}

/** A listener without routes. */
export function createApp(services: Services, settings: AppSettings): FastifyInstance {
  return Fastify({
    https: httpsOptions(settings.tls) ?? null,
    trustProxy: settings.trustedProxies,
    bodyLimit: services.limits.bodyBytes,
  }) as unknown as FastifyInstance;
}
