import { once } from 'node:events';
import http from 'node:http';
import { WebSocket } from 'ws';
import { eventually, freePort } from '../support/programs.js';
import { clientOf, passwordOf, startApplication, startOrganisation } from './site.js';

let application, gatehouse, port, site, cookie;
let abandoned = false;

const FILE_NAME = Buffer.from('attachment; filename="отчёт.txt"').toString('latin1');

const ROUTES = {
  '/download': ({ socket }) =>
    socket.end(`HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Disposition: ${FILE_NAME}\r\n\r\nx`, 'latin1'),
  '/quiet': (_request, response) => response.flushHeaders(),
  '/duplex': (request, response) => request.pipe(response),
  '/pages/silent': () => {},
  '/endless': (_request, response) => response.on('close', () => (abandoned = true)).write('data: 1\n\n'),
  '/broken': (_request, response) => response.write('half', () => response.destroy()),
  '/answer': (_request, response) =>
    response
      .writeHead(418, { 'set-cookie': ['a=1', 'b=2'], connection: 'x-hop', 'x-hop': '1', 'x-kept': 'é' })
      .end('tea'),
};

const open = (path, method = 'GET') =>
  http.request({ host: '127.0.0.1', port, path, method, agent: false, headers: { host: 'intranet.test', cookie } });

beforeAll(async () => {
  application = await startApplication(ROUTES);
  const webServers = {
    intranet: { hosts: ['intranet.test', '*.intranet.test'], upstream: application.url },
    wiki: { hosts: ['wiki.test'], upstream: application.url, forms: false, upstreamTimeoutSeconds: 1 },
    open: { hosts: ['down.test'], upstream: `http://127.0.0.1:${await freePort()}` },
  };
  gatehouse = await startOrganisation({ agent: { webServers } });
  ({ port } = new URL(gatehouse.agentUrl));
  site = clientOf(`http://intranet.test:${port}`);
  cookie = await site.logIn('ana');
});

afterAll(() => application.stop());

test('takes its hosts in any spelling, and leaves the others to the APIs', async () => {
  for (const host of ['INTRANET.test', 'intranet.test.:80', 'a.b.intranet.test']) {
    expect((await site.send('/healthz', { cookie, headers: { host } })).echo.headers.host).toBe(host);
  }
  expect((await site.send('/healthz', { headers: { host: 'other.test' } })).text).toBe('ok\n');
});

test('passes any method and content type, and a body beyond the limit of the APIs', async () => {
  const body = 'x'.repeat(5 * 1024 * 1024);
  for (const method of ['POST', 'PROPFIND']) {
    const { echo } = await site.send('/graphql', { cookie, method, body, headers: { 'content-type': 'nonsense' } });
    expect([echo.method, echo.body.length]).toEqual([method, body.length]);
  }
});

test('streams both ways at once', async () => {
  const request = open('/duplex', 'POST');
  request.write('one');
  const [response] = await once(request, 'response');
  const chunks = response[Symbol.asyncIterator]();
  expect(String((await chunks.next()).value)).toBe('one');
  request.end('two');
  expect(String((await chunks.next()).value)).toBe('two');
});

test("relays the answer's status and headers, but for those of its connection", async () => {
  const { status, headers, text } = await site.send('/answer', { cookie });
  expect([status, text, headers['set-cookie'], headers['x-hop']]).toEqual([418, 'tea', ['a=1', 'b=2'], undefined]);
  expect(headers['x-kept']).toBe((await clientOf(application.url).send('/answer')).headers['x-kept']);
});

test('keeps the bytes of a file name', async () => {
  expect((await site.send('/download', { cookie })).headers['content-disposition']).toBe(FILE_NAME);
});

test('sends the headers of an event stream before its first event', async () => {
  const [response] = await once(open('/quiet').end(), 'response');
  expect(response.statusCode).toBe(200);
  response.destroy();
});

test('a body is never read as a second request, and Connection removes no identity', async () => {
  const body = 'GET /secret/ HTTP/1.1\r\nHost: intranet.test\r\nctuser: bo\r\n\r\n';
  const connection = 'content-length, transfer-encoding, ctuser, host';
  for (const framing of [{ 'transfer-encoding': 'chunked' }, { 'content-length': body.length }]) {
    const { echo } = await site.send('/page', { cookie, method: 'GET', body, headers: { ...framing, connection } });
    expect([echo.body, echo.headers.ctuser]).toEqual([body, 'ana']);
  }
  expect(application.seen).not.toContain('/secret/');
});

test('declines an upgrade that is no WebSocket, and serves the request', async () => {
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  const { echo } = await site.send('/page', { cookie, body: 'hello', headers });
  expect([echo.body, echo.headers.upgrade]).toEqual(['hello', undefined]);
  expect((await clientOf(gatehouse.url).send('/healthz', { headers })).text).toBe('ok\n');
});

test('a WebSocket that the application refuses opens no tunnel', async () => {
  const headers = { connection: 'upgrade', upgrade: 'websocket' };
  expect(await site.send('/page', { cookie, headers })).toMatchObject({
    status: 400,
    headers: { connection: 'close' },
  });
});

test('keeps an HTTP Basic password from the application, and passes its own credentials', async () => {
  const authorization = `Basic ${btoa(`ana:${passwordOf('ana')}`)}`;
  const seenBy = async (host) =>
    (await site.send('/pages/', { headers: { host, authorization }, cookie })).echo.headers;
  expect((await seenBy('wiki.test')).authorization).toBeUndefined();
  expect((await seenBy('intranet.test')).authorization).toBe(authorization);
});

test('an application that is down gives 502, and a silent one 504', async () => {
  expect((await site.send('/', { headers: { host: 'down.test' }, body: 'a' })).status).toBe(502);
  expect((await site.send('/pages/silent', { cookie, headers: { host: 'wiki.test' } })).status).toBe(504);
});

test('when one side breaks off, so does the other', async () => {
  await expect(site.send('/broken', { cookie })).rejects.toMatchObject({ code: 'ECONNRESET' });
  const [response] = await once(open('/endless').end(), 'response');
  response.destroy();
  await eventually(() => abandoned);
});

test('an open WebSocket does not hold up the shutdown', async () => {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/chat`, { headers: { host: 'intranet.test', cookie } });
  await once(socket, 'message');
  const [[code]] = await Promise.all([once(socket, 'close'), gatehouse.close()]);
  expect(code).toBe(1006);
});
