import type { AddressInfo } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import { soapRoutes } from '../bridge/routes.js';
import { prepareStore } from './admin/first-start.js';
import { agentRoutes } from './agent/routes.js';
import { loadDemo } from './demo.js';
import { graphqlRoutes } from './graphql/routes.js';
import { createApp } from './http/app.js';
import { monitoringRoutes } from './http/monitoring.js';
import { GatehouseError } from './model/errors.js';
import { Services, type Environment } from './services.js';
import type { Settings } from './settings/schema.js';

export interface RunningServer {
  url: string;
  /** The same as `url`, unless the agent has a port of its own. */
  agentUrl: string;
  services: Services;
  close(): Promise<void>;
}

export interface ServerEnvironment extends Environment {
  /** Called as soon as a new store has made one up, so that a start that fails later does not lose it. */
  onAdminPassword?: (password: string) => void;
}

/** The one place that wires the doors to the services. */
export async function startServer(settings: Settings, environment: ServerEnvironment): Promise<RunningServer> {
  const services = await Services.open(settings, environment);
  const apps: FastifyInstance[] = [];
  const close = async () => {
    await Promise.all(apps.map((app) => app.close()));
    await services.close();
  };
  const newApp = () => {
    const app = createApp(services, settings);
    apps.push(app);
    return app;
  };

  try {
    const password = await prepareStore(services, settings.admin.password);
    if (password !== undefined) environment.onAdminPassword?.(password);
    if (settings.demo) await loadDemo(services);
    await services.runtime.start();
    await services.store.feed.start();

    const { host, port, agent } = settings;
    const apis = newApp();
    const agentApp = agent.port === undefined ? apis : newApp();
    monitoringRoutes(apis, services, settings.http);
    // Each door gets a scope of its own, so that its parsers and hooks reach no other.
    await apis.register((scope) => graphqlRoutes(scope, services, settings.graphql));
    await apis.register((scope) => soapRoutes(scope, services, settings));
    // The agent makes its own scope, since its proxy must also take the paths of the APIs on a proxied host.
    await agentRoutes(agentApp, services, settings);

    const url = await listen(apis, host, port);
    const agentUrl = agent.port === undefined ? url : await listen(agentApp, agent.host ?? host, agent.port);
    await services.operations.start(url);
    services.sync.start();
    return { url, agentUrl, services, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function listen(app: FastifyInstance, host: string, port: number): Promise<string> {
  await app.ready();
  try {
    await app.listen({ host, port });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'the port is in use; choose another with --port' : code;
    throw new GatehouseError('TRANSPORT_ERROR', `Cannot listen on ${host} port ${port}: ${reason}`, { cause: error });
  }
  const scheme = app.server instanceof TlsServer ? 'https' : 'http';
  return `${scheme}://${host.includes(':') ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
}
