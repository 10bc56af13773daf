import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';
import type { AgentSettings } from './settings.js';

export interface AgentOptions {
  agent: AgentSettings;
  trustedProxies: string[];
  demo: boolean;
}

export async function agentRoutes(app: FastifyInstance, services: Services, options: AgentOptions): Promise<void> {
  await Promise.resolve([app, services, options]);
}
