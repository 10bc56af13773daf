import type { FastifyInstance } from 'fastify';
import type { Services } from '../src/services.js';

export interface SoapOptions {
  publicUrl?: string;
}

export async function soapRoutes(app: FastifyInstance, services: Services, options: SoapOptions): Promise<void> {
  await Promise.resolve([app, services, options]);
}
