// Methods and networks through GraphQL, SOAP, the client and the commands.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { GatehouseClient, requireAccess } from '../../src/client/index.js';
import { asMap, fromMap, soapClient } from '../bridge/support/client.js';
import { runCli } from '../support/cli.js';
import { named, refused } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';

const PASSWORD = 'a long password';
const [OFFICE, ELSEWHERE] = ['192.0.2.7', '203.0.113.9'];
const ANA = { allow: { users: ['ana'] } };
const POLICY = {
  users: [{ name: 'ana', password: PASSWORD }, { name: 'bo' }],
  webServers: [{ name: 'www' }],
  applications: [
    {
      name: 'Wiki',
      functions: [{ name: 'purge', networks: ['192.0.2.0/24', '127.0.0.0/8'], ...ANA }],
      urls: [
        { webServer: 'www', uri: '/wiki/*', methods: ['GET'], anonymous: true },
        { webServer: 'www', uri: '/wiki/*', methods: ['POST', 'PUT'], ...ANA },
        { webServer: 'www', uri: '/menu', anonymous: true, networks: ['192.0.2.0/24'] },
      ],
    },
  ],
};
const PURGE = { function: { application: 'Wiki', name: 'purge' } };
const path = (uri, method?) => ({ url: { webServer: 'www', uri, method } });

let server, client, soap;

beforeAll(async () => {
  server = await startGatehouse();
  await server.services.transfer.load(POLICY);
  const { createRuntimeClient } = await server.admin.run(
    'mutation { createRuntimeClient(input: { name: "wiki", scopes: [mint] }) { key } }',
  );
  client = new GatehouseClient({ servers: [server.url], key: createRuntimeClient.key, timeoutMs: 30_000 });
  soap = soapClient(server.url, server.admin.token);
});

afterAll(() => {
  client.close();
  return server.close();
});

const resourceMap = ({ url }) =>
  asMap(
    url
      ? { TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: 'www', URI: url.uri, ...(url.method && { METHOD: url.method }) }
      : { TYPE: 'APP_FUNCTION', APPLICATION_NAME: 'Wiki', FUNCTION_NAME: 'purge' },
  );

test.each([
  ['bo', path('/wiki/a'), undefined, 'UNPROTECTED_RESOURCE'],
  ['bo', path('/wiki/a', 'HEAD'), undefined, 'UNPROTECTED_RESOURCE'],
  ['bo', path('/wiki/a', 'put'), undefined, 'ACCESS_DENIED'],
  ['ana', path('/wiki/a', 'put'), undefined, 'ACCESS_ALLOWED'],
  ['ana', path('/wiki/a', 'DELETE'), undefined, 'ACCESS_DENIED'],
  ['bo', path('/menu'), OFFICE, 'UNPROTECTED_RESOURCE'],
  ['bo', path('/menu'), ELSEWHERE, 'ACCESS_DENIED'],
  ['ana', PURGE, `[::ffff:${OFFICE}]:443`, 'ACCESS_ALLOWED'],
  ['bo', PURGE, OFFICE, 'ACCESS_DENIED'],
  // The caller's own address is in the list, and does not count.
  ['ana', PURGE, undefined, 'ACCESS_DENIED'],
])('%s at %j from %s gets %s from every call', async (name, resource, address, code) => {
  const user = named(name);
  const userMap = asMap({ SC_USER_ID: name, ...(address && { SC_CLIENT_IP: address }) });
  const { explain } = await server.admin.run(
    `query ($user: Ref!, $resource: ResourceRef!, $address: String) {
      explain(user: $user, resource: $resource, address: $address) { returnCode }
    }`,
    { user, resource, address },
  );
  const answers = [
    await client.authorize(user, resource, { address }),
    ...(await client.authorizeMany([{ user, resource, address }])),
    await client.authenticateAndAuthorize(user, resource, { type: 'USER_CHECK', address }),
    explain,
    (await soap.explain({ user, resource, address })).explanation,
  ].map(({ returnCode }) => returnCode);
  answers.push(fromMap(await soap.authorize({ user: userMap, resource: resourceMap(resource) })).RETURN_CODE);
  expect(answers).toEqual(answers.map(() => code));
});

test.each([
  [path('/wiki/a'), undefined, 'UNPROTECTED_RESOURCE'],
  [path('/wiki/a', 'POST'), undefined, 'PROTECTED_RESOURCE'],
  [path('/menu'), OFFICE, 'UNPROTECTED_RESOURCE'],
  [path('/menu'), undefined, 'PROTECTED_RESOURCE'],
])('the status of %j from %s is %s', async (resource, address, status) => {
  expect(await client.checkResourceStatus(resource, { address })).toBe(status);
  expect(fromMap(await soap.checkResourceStatus({ resource: resourceMap(resource), address })).RETURN_CODE).toBe(
    status,
  );
});

test("a token's address does not stand in for the request's, and the denial is logged with its reason", async () => {
  const { token } = await client.createToken(named('ana'), { address: OFFICE });
  expect((await client.authorize({ token }, PURGE)).returnCode).toBe('ACCESS_DENIED');
  expect(server.logLines.findLast((line) => line.includes('Access denied'))).toContain(
    'The function is limited to the networks 192.0.2.0/24, 127.0.0.0/8, and the request has no client address',
  );
});

test('the deprecated checks have no address', async () => {
  const query = 'mutation { checkAccess(user: "ana", webServer: "www", uri: "/menu") }';
  expect(await server.admin.run(query)).toEqual({ checkAccess: false });
});

test('a method or an address that is none is refused', async () => {
  for (const method of ['', 'GET, POST']) {
    await refused(client.authorize(named('ana'), path('/wiki/a', method)), 'BAD_ARGS', 'is not an HTTP method');
  }
  await refused(client.checkResourceStatus(PURGE, { address: 'office' }), 'BAD_ARGS', 'is not an IP address');
  const resource = { entry: [...resourceMap(PURGE).entry, { key: 'METHOD', value: 'GET' }] };
  await expect(soap.checkResourceStatus({ resource })).rejects.toMatchObject({ code: 'BAD_ARGS' });
});

test("the middleware gives the client's address for a user who is named, too", async () => {
  const guard = requireAccess(client, { application: 'Wiki', function: 'purge', user: () => named('ana') });
  const app = express().set('trust proxy', true);
  const listener = app.get('/', guard, (_request, response) => response.end()).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const from = async (address) =>
    (await fetch(`http://127.0.0.1:${listener.address().port}`, { headers: { 'x-forwarded-for': address } })).status;
  try {
    expect([await from(OFFICE), await from(ELSEWHERE), await from('unknown')]).toEqual([200, 403, 403]);
  } finally {
    listener.close().closeAllConnections();
  }
});

describe('the commands', () => {
  const run = (...args) => runCli([...args, '--data', server.data]);

  test('check and its cases take a method and an address', async () => {
    expect((await run('check', 'ana', '/wiki/a', '--method', 'DELETE', '--address', OFFICE)).stdout).toBe(
      'ACCESS_DENIED: No URL matches the method DELETE, and the web server is PASSIVE\n└─ path /wiki/a with the method DELETE\n',
    );
    const file = join(server.data, 'cases.csv');
    writeFileSync(file, `user,resource,method,address,expected\nbo,/wiki/a,PUT,,deny\n,/menu,,${OFFICE},allow\n`);
    expect((await run('check', '--cases', file)).stdout).toBe('2 of 2 cases passed.\n');
  });

  test('who and resources mark conditional access', async () => {
    expect(await run('who', '/menu')).toEqual({
      code: 0,
      stdout: 'ana\nbo\n',
      stderr: 'URL /menu on www (conditional: from 192.0.2.0/24)\n',
    });
    expect((await run('resources', 'bo')).stdout).toBe(
      'URL /menu on www (conditional: from 192.0.2.0/24)\nURL /wiki/* (GET) on www\n',
    );
  });

  test('what-if picks a URL by its method', async () => {
    expect((await run('what-if', 'allow', 'user', 'bo', '/wiki/*', '--method', 'PUT')).stdout).toContain(
      'URL /wiki/* (POST, PUT) on www\n   └─ 1 user gains: bo',
    );
  });
});
