import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';

export function monitoringRoutes(app: FastifyInstance, services: Services): void {
  app.get('/healthz', () => 'ok\n');
  app.get('/readyz', (_request, reply) =>
    services.policy.isCurrent ? 'ready\n' : reply.code(503).send('not ready\n'),
  );
}
