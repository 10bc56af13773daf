import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';
import { checkRoutes } from './checks.js';
import { DEMO_HOME, demoRoutes } from './demo/routes.js';
import { formRoutes } from './forms/routes.js';
import { Gate, type AgentOptions } from './gate.js';
import { proxyHosts } from './proxy/proxy.js';

/** `app` is a whole listener, not a scope of one: on a proxied host, the proxy takes the other doors' paths too. */
export async function agentRoutes(app: FastifyInstance, services: Services, options: AgentOptions): Promise<void> {
  const homeUrl = options.agent.homeUrl ?? (options.demo ? DEMO_HOME : undefined);
  const gate = await Gate.open(services, { ...options, agent: { ...options.agent, homeUrl } });

  proxyHosts(app, gate);
  checkRoutes(app, gate);
  if (options.demo) demoRoutes(app, gate);
  await app.register((scope, _options, done) => {
    formRoutes(scope, gate);
    done();
  });
}
