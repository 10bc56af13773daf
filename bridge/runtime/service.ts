import { nothing, operation, type Rows } from '../context.js';
import { defineService } from '../table/service.js';
import { boolean, dateTime, many, one, record, string } from '../table/types.js';
import { checkRows } from './checks.js';
import { tokenRows } from './tokens.js';

const ServerNode = record('ServerNode', 'A running Gatehouse server.', {
  id: one(string),
  name: one(string),
  url: one(string, 'Its base URL, without /soap/runtime.'),
  version: one(string),
  startedAt: one(dateTime),
  lastSeenAt: one(dateTime),
  current: one(boolean, 'Whether it is the node that gave this answer.'),
});

const serverRows: Rows = [
  operation('testServer', {
    doc: 'Whether this node can decide.',
    input: {},
    output: { ready: one(boolean) },
    run: (_input, { services, caller }) => ({ ready: services.runtime.calls.testServer(caller) }),
  }),
  operation('clearServerCaches', {
    doc: 'Returns once this node has seen every change. Nodes follow changes by themselves, so no client needs it.',
    input: {},
    output: {},
    run: (_input, { services, caller }) => nothing(services.runtime.calls.clearServerCaches(caller)),
  }),
  operation('getClearTrustVersion', {
    doc: 'The version of Gatehouse.',
    input: {},
    output: { version: one(string) },
    run: (_input, { services, caller }) => ({ version: services.runtime.calls.version(caller) }),
  }),
  operation('getServerNodes', {
    doc: 'The live nodes that share this store, oldest first, for a client that spreads its calls over them.',
    input: {},
    output: { node: many(ServerNode) },
    run: async (_input, { services, caller }) => ({ node: await services.operations.liveNodes(caller) }),
  }),
];

export const RUNTIME_SERVICE = defineService(
  {
    name: 'GatehouseRuntime',
    doc: "Authenticates and authorizes users. Send a runtime client's key as the session, or as a bearer token.",
    path: '/soap/runtime',
    namespace: 'urn:gatehouse:runtime:1',
  },
  [...checkRows, ...tokenRows, ...serverRows],
);
