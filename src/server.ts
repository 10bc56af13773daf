import type { AddressInfo } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import { soapRoutes } from '../bridge/routes.js';
import { prepareStore } from './admin/first-start.js';
import { proxyConfigFor } from './agent/proxy-config/for-web-server.js';
import { settingsWarnings } from './agent/warnings.js';
import { WebAgent } from './agent/web-agent.js';
import type { Environment } from './core.js';
import { addDemoHistory } from './demo-history.js';
import { loadDemo } from './demo.js';
import { graphqlRoutes } from './graphql/routes.js';
import { createApp, type BadUrlHandler } from './http/app.js';
import { consoleRoutes } from './http/console.js';
import { monitoringRoutes } from './http/monitoring.js';
import { httpsOptions } from './http/tls.js';
import { GatehouseError } from './model/errors.js';
import { Services } from './services.js';
import { planReload } from './settings/reload.js';
import type { Settings } from './settings/schema.js';
import { withDialect } from './store/location.js';
import { checkSecretsKey, prepareSecrets } from './store/secrets/conversion.js';

export interface RunningServer {
  url: string;
  /** The same as `url`, unless the agent has a port of its own. */
  agentUrl: string;
  services: Services;
  /** Takes the agent's settings, its pages and extensions, the TLS files and the log level. Changes nothing if it throws. */
  reload(settings: Settings): Promise<void>;
  close(): Promise<void>;
}

export interface ServerEnvironment extends Environment {
  /** Called as soon as a new store has made one up, so that a start that fails later does not lose it. */
  onAdminPassword?: (password: string) => void;
  /** For a program that starts many servers, and would rather hold up decisions once than slow every start. */
  loadSoapOnFirstUse?: boolean;
}

/** The one place that wires the interfaces to the services. */
export async function startServer(settings: Settings, environment: ServerEnvironment): Promise<RunningServer> {
  // Before the store is migrated, which would stop the nodes of an older release for nothing.
  if (settings.secretsKeyFile !== undefined) await withDialect(settings, checkSecretsKey);
  const services = await Services.open(settings, environment);
  const apps: FastifyInstance[] = [];
  const close = async () => {
    await Promise.all(apps.map((app) => app.close()));
    await services.close();
  };
  const newApp = (onBadUrl?: BadUrlHandler) => {
    const app = createApp(services, settings, onBadUrl);
    apps.push(app);
    return app;
  };

  try {
    await services.store.dialect.checkPages();
    const password = await prepareStore(services, settings.admin.password);
    if (password !== undefined) environment.onAdminPassword?.(password);
    await prepareSecrets(services.store, services.log);
    const isNewDemo = settings.demo && (await loadDemo(services));
    await services.runtime.start();
    await services.store.feed.start();
    if (isNewDemo) await addDemoHistory(services);

    const { host, port, agent } = settings;
    const webAgent = await WebAgent.open(services, settings);
    await warnOfSettings(services, settings);
    const agentApp = newApp(webAgent.answerBadUrl);
    const apis = agent.port === undefined ? agentApp : newApp();
    monitoringRoutes(apis, services, settings.http);
    if (settings.console.enabled) consoleRoutes(apis);
    const home = settings.console.enabled ? 'console/' : settings.graphql.graphiql && 'graphql';
    if (home) apis.get('/', (_request, reply) => reply.redirect(home));
    // Each interface gets a scope of its own, so that its parsers and hooks reach no other.
    await apis.register((scope) => graphqlRoutes(scope, services, settings.graphql));
    await apis.register((scope) =>
      soapRoutes(scope, services, { ...settings, loadAtStart: !environment.loadSoapOnFirstUse }),
    );
    // The agent makes its own scope, since its proxy must also take the paths of the APIs on a proxied host.
    await webAgent.addRoutes(agentApp);

    let applied = settings;
    services.proxyConfigs.writer = (webServer, choices) =>
      proxyConfigFor(withAgentPort(applied, agentApp), webServer, choices);

    const url = await listen(apis, host, port);
    const agentUrl = agent.port === undefined ? url : await listen(agentApp, agent.host ?? host, agent.port);
    await services.operations.start(url);
    services.sync.start();
    const reload = async (wanted: Settings) => {
      const plan = planReload(applied, wanted);
      await reloadServer({ services, webAgent, apps }, plan);
      applied = plan.settings;
    };
    return { url, agentUrl, services, reload, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function reloadServer(
  { services, webAgent, apps }: { services: Services; webAgent: WebAgent; apps: FastifyInstance[] },
  { settings, needRestart }: ReturnType<typeof planReload>,
): Promise<void> {
  // All that can fail comes before the first change.
  const secure = httpsOptions(settings.tls);
  await warnOfSettings(services, settings);
  await webAgent.reload(settings);
  for (const { server } of apps) if (secure && server instanceof TlsServer) server.setSecureContext(secure);
  const { log } = services;
  log.level = settings.logLevel;
  if (needRestart.length > 0)
    log.warn({ settings: needRestart }, 'These changed settings take effect at the next start');
  log.info('Reloaded the settings');
}

/** The settings may leave the port to chance. */
function withAgentPort(settings: Settings, agentApp: FastifyInstance): Settings {
  const port = (agentApp.server.address() as AddressInfo | null)?.port;
  if (port === undefined) return settings;
  return settings.agent.port === undefined
    ? { ...settings, port }
    : { ...settings, agent: { ...settings.agent, port } };
}

async function warnOfSettings({ store, log }: Services, { agent }: Settings): Promise<void> {
  for (const warning of await settingsWarnings(store, agent)) log.warn(warning);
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
