import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { GatehouseError } from '../model/errors.js';
import type { Services } from '../services.js';
import { sendPage, sendRefusal } from './answers.js';
import { checkForEnvoy, checkRoutes, ENVOY_PREFIX } from './checks.js';
import { addDemoPage, DEMO_HOME, demoRoutes } from './demo/routes.js';
import { formRoutes } from './forms/routes.js';
import { ConfiguredAgent, type AgentOptions, type CurrentAgent } from './configured-agent.js';
import { outdatesProxyConfig } from './proxy-config/site.js';
import { ReverseProxy } from './proxy/proxy.js';
import { routeWebSockets } from './proxy/upgrades.js';

/** The agent's routes, and the settings, pages and extensions behind them, which a reload replaces. */
export class WebAgent implements CurrentAgent {
  private proxy: ReverseProxy;
  /** Fixed at the start, so that a server without upstreams spends nothing on the proxy. */
  private readonly hasProxy: boolean;

  private constructor(public agent: ConfiguredAgent) {
    this.proxy = new ReverseProxy(agent);
    this.hasProxy = !this.proxy.isEmpty;
  }

  static async open(services: Services, options: AgentOptions): Promise<WebAgent> {
    return new WebAgent(await configureAgent(services, options));
  }

  /** Changes nothing if it throws. */
  async reload(options: AgentOptions): Promise<void> {
    const agent = await configureAgent(this.agent.services, options);
    const proxy = new ReverseProxy(agent);
    if (!this.hasProxy && !proxy.isEmpty) {
      throw new GatehouseError('BAD_ARGS', 'The first upstream under agent.webServers needs a restart');
    }
    if (outdatesProxyConfig(this.agent.options.agent, options.agent)) {
      agent.services.log.warn(
        'Headers, cookies or pages have changed: run gatehouse proxy-config again for each proxy',
      );
    }
    this.proxy.retire();
    this.agent = agent;
    this.proxy = proxy;
  }

  /** `app` is a whole listener, not a scope of one: on a proxied host, the proxy takes the paths of the APIs too. */
  async addRoutes(app: FastifyInstance): Promise<void> {
    const { demo, agent } = this.agent.options;
    if (this.hasProxy) this.addProxy(app);
    if (this.hasProxy || agent.port !== undefined) {
      app.setNotFoundHandler((request, reply) => {
        const values = { heading: 'Not found', message: 'There is no site or page at this address.' };
        return sendPage(reply, this.agent.siteOfPage(request), 404, 'message', values);
      });
    }
    checkRoutes(app, this);
    if (demo) demoRoutes(app, this);
    await app.register((scope, _options, done) => {
      formRoutes(scope, this);
      done();
    });
  }

  /** For a path that the router cannot decode. The pipeline refuses it too, and logs why. */
  readonly answerBadUrl = (request: FastifyRequest, reply: FastifyReply): void => {
    if (this.proxy.take(request, reply, false)) return;
    if (request.url.startsWith(ENVOY_PREFIX)) checkForEnvoy(this.agent, request, reply);
    else sendRefusal(reply, this.agent.siteOfPage(request), { status: 'INVALID_URI' }, 400);
  };

  private addProxy(app: FastifyInstance): void {
    const isWebSocket = routeWebSockets(app);
    app.addHook('onRequest', (request, reply, done) => {
      if (!this.proxy.take(request, reply, isWebSocket(request.raw))) done();
    });
    app.addHook('onClose', (_app, done) => {
      this.proxy.close();
      done();
    });
  }
}

async function configureAgent(services: Services, options: AgentOptions): Promise<ConfiguredAgent> {
  const homeUrl = options.agent.homeUrl ?? (options.demo ? DEMO_HOME : undefined);
  const agent = await ConfiguredAgent.open(services, { ...options, agent: { ...options.agent, homeUrl } });
  if (options.demo) addDemoPage(agent);
  return agent;
}
