import { once } from 'node:events';
import express from 'express';
import { GatehouseClient, requireAccess } from '../../src/client/index.js';
import { freePort } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';
import { setUpPayroll } from './support.js';

let gatehouse, client, server, ana, bo;
const errors = [];
const tokenOf = async (name, types = ['BASIC']) => (await client.createToken({ name }, { types })).token;

async function get(path, token = undefined, headers = {}) {
  const cookie = `XCTSESSION=decoy; ${token === undefined ? '' : `CTSESSION=${token}; `}theme=dark`;
  const url = `http://127.0.0.1:${server.address().port}${path}`;
  const response = await fetch(url, { headers: { cookie, ...headers }, redirect: 'manual' });
  return `${response.status} ${response.headers.get('location') ?? (await response.text())}`;
}

beforeAll(async () => {
  gatehouse = await startGatehouse({ runtime: { tokens: { bindToAddress: true } } });
  const { mintKey: key } = await setUpPayroll(gatehouse.admin);
  client = new GatehouseClient({ servers: [gatehouse.url], key, timeoutMs: 30_000 });
  [ana, bo] = [await tokenOf('ana'), await tokenOf('bo')];

  const app = express();
  const route = (path, options, through = client) =>
    app.get(
      path,
      requireAccess(through, { application: 'Payroll', onError: (error) => errors.push(error), ...options }),
      ({ gatehouse: { user, properties = [] } }, response) =>
        response.send([user, ...properties.flatMap(({ values }) => values)].join(' ')),
    );
  route('/', {});
  route('/approve', { function: 'approve', withProperties: true });
  route('/mistyped', { function: 'aprove' });
  route('/strong', { types: ['BASIC', 'TOTP'] });
  route('/named', { user: ({ headers }) => ({ name: headers.who }) });
  route('/named-strong', { user: () => ({ name: 'bo' }), types: ['TOTP'] });
  route('/friendly', { onRefused: (_, response, status) => response.redirect(`/sorry/${status}`) });
  route('/faulty', { user: () => Promise.reject(new Error('No session store')) });
  route('/down', {}, new GatehouseClient({ servers: [`http://127.0.0.1:${await freePort()}`] }));
  await once((server = app.listen(0, '127.0.0.1')), 'listening');
});
afterAll(() => {
  server.close().closeAllConnections();
  client.close();
  return gatehouse.close();
});

test('guards a route by function, and tells the handler who came', async () => {
  expect(await get('/approve', ana)).toBe('200 ana 3');
  expect(await get('/approve', bo)).toBe('403 Forbidden');
  expect(await get('/', bo)).toBe('200 bo');
  expect(await get('/mistyped', bo)).toBe('403 Forbidden');
});

test('asks for a login without a live token for this address', async () => {
  const revoked = await tokenOf('bo');
  await client.revokeToken(revoked);
  const { token: elsewhere } = await client.createToken({ name: 'bo' }, { address: '192.0.2.7' });
  for (const token of [undefined, '', '%', `${bo}x`, revoked, elsewhere]) {
    expect(await get('/', token)).toBe('401 Unauthorized');
  }
  expect([await get('/friendly'), await get('/friendly', ana)]).toEqual(['302 /sorry/401', '302 /sorry/403']);
});

test("a dead cookie does not hide a live one, as when a host's and its domain's are both sent", async () => {
  expect(await get('/', `dead; CTSESSION=${bo}`)).toBe('200 bo');
  expect(await get('/', `${bo}; CTSESSION=dead`)).toBe('200 bo');
  expect(await get('/approve', `${ana}; CTSESSION=${bo}`)).toBe('403 Forbidden');
});

test('can demand authentication types', async () => {
  expect(await get('/strong', bo)).toBe('401 Unauthorized');
  expect(await get('/strong', await tokenOf('bo', ['BASIC', 'TOTP']))).toBe('200 bo');
  expect(await get('/named-strong')).toBe('401 Unauthorized');
});

test('can take the user from the application', async () => {
  expect(await get('/named', ana, { who: 'bo' })).toBe('200 bo');
  expect(await get('/named', bo, { who: 'nobody' })).toBe('403 Forbidden');
});

test('lets nobody in when it cannot tell', async () => {
  expect([await get('/down', bo), await get('/faulty', bo)]).toEqual(Array(2).fill('503 Service Unavailable'));
  expect(errors).toMatchObject([{ code: 'NO_AUTH_SERVERS' }, { message: 'No session store' }]);
});

test('refuses a guard that names nothing', () => {
  expect(() => requireAccess(client, {})).toThrow('needs the name of an application');
  expect(() => requireAccess(client, { application: 'Payroll', function: undefined })).toThrow('must be a name');
});
