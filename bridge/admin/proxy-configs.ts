import { REVERSE_PROXIES } from '../../src/operations/proxy-configs.js';
import { operation, type Rows } from '../context.js';
import { boolean, enumeration, many, one, optional, string } from '../table/types.js';
import { Ref } from './types.js';

export const proxyConfigRows: Rows = [
  operation('getProxyConfig', {
    doc: "A reverse proxy's configuration for a web server, as gatehouse proxy-config prints it. For superusers.",
    input: {
      webServer: one(Ref),
      proxy: one(enumeration('ReverseProxy', 'A reverse proxy that asks the web agent.', REVERSE_PROXIES)),
      part: optional(string, 'Only this part, to include in a configuration of your own.'),
      host: many(string),
      listen: optional(string, 'PORT or ADDRESS:PORT. By default 8080.'),
      upstream: optional(string, 'The application. By default http://127.0.0.1:3000.'),
      agent: optional(string, 'Where the proxy reaches Gatehouse. By default, where the answering node listens.'),
      agentCa: optional(string, "The file of the authority of an https agent's certificate."),
    },
    output: {
      text: one(string),
      host: many(string, 'None where none is known, so that the text has a placeholder.'),
      availablePart: many(string, 'The parts that this proxy has.'),
      tested: one(boolean, 'False where the configuration only follows the documentation of the proxy.'),
    },
    run: async ({ webServer, host, ...choices }, { services, caller }) => {
      const { hosts, parts, ...rest } = await services.proxyConfigs.write(caller, webServer, {
        ...choices,
        hosts: host,
      });
      return { ...rest, host: hosts, availablePart: parts };
    },
  }),
];
