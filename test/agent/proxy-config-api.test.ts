import { proxyConfig, PROXY_NAMES } from '../../src/agent/proxy-config/proxies.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { soapClient } from '../bridge/support/client.js';
import { startGatehouse } from '../support/server.js';

const CONFIG = `query ($proxy: ReverseProxy! = NGINX, $name: String! = "www", $hosts: [String!], $listen: String, $part: String) {
  proxyConfig(webServer: { name: $name }, proxy: $proxy, hosts: $hosts, listen: $listen, part: $part) { text hosts }
}`;

let server;
beforeAll(async () => {
  server = await startGatehouse({ agent: { port: 0 } });
  await server.services.transfer.load({ version: 1, webServers: [{ name: 'www', hostname: 'WWW.example.org' }] });
});
afterAll(() => server.close());

// A Kubernetes cluster cannot reach an agent on loopback.
test.each(PROXY_NAMES.filter((name) => name !== 'ingress-nginx'))(
  "both APIs give what the command prints for %s, with the agent's real port",
  async (name) => {
    const proxy = name.toUpperCase();
    const hosts = ['www.example.org'];
    const text = proxyConfig(name, settingsSchema.parse({}), { webServer: 'www', hosts, agent: server.agentUrl });
    expect((await server.admin.run(CONFIG, { proxy })).proxyConfig).toEqual({ text, hosts });
    const soap = soapClient(server.url, server.admin.token);
    expect(await soap.getProxyConfig({ webServer: { name: 'www' }, proxy })).toMatchObject({ text, host: hosts });
  },
);

test.each([
  [{ hosts: ['a.example; root /'] }, 'BAD_ARGS'],
  [{ listen: '80; root /' }, 'BAD_ARGS'],
  [{ part: 'constructor' }, 'BAD_ARGS'],
  [{ proxy: 'INGRESS_NGINX' }, 'BAD_ARGS'],
  [{ name: 'nowhere' }, 'OBJ_NOT_FOUND'],
])('%j is refused with %s', async (variables, code) => {
  expect(await server.admin.error(CONFIG, variables)).toMatchObject({ code });
});
