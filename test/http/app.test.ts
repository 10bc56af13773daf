import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp } from '../../src/http/app.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { logOf } from '../operations/support.js';
import { serveInProcess } from '../support/cli.js';
import { eventually } from '../support/programs.js';
import { logIn, startGatehouse } from '../support/server.js';

let node;
beforeAll(async () => void (node = await startGatehouse()));
afterAll(() => node.close());

const apps = [];
afterEach(() => Promise.all(apps.splice(0).map((app) => app.close())));

/** A listener with routes that misbehave on demand. */
async function listen(http = {}) {
  const app = createApp(node.services, settingsSchema.parse({ http }));
  const held = [];
  app.get('/held', () => new Promise((answer) => held.push(answer)));
  app.get('/huge', () => Buffer.alloc(64 * 1024 * 1024));
  app.post('/echo', ({ body }) => body);
  app.get('/broken', () => Promise.reject(new Error('the inner reason')));
  apps.push(app);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const connections = () => new Promise((count) => app.server.getConnections((_error, number) => count(number)));
  return { app, url, held, connections };
}

/** `closed` gives all that the server sent. */
async function rawClient(url, text = '') {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  let received = '';
  socket.setEncoding('latin1').on('data', (more) => (received += more));
  const closed = new Promise((done) => socket.on('close', () => done(received)));
  await once(socket, 'connect');
  socket.write(text);
  return { socket, closed };
}

const POST = 'POST /echo HTTP/1.1\r\nhost: x\r\ncontent-type: text/plain\r\ncontent-length: 100000\r\n\r\n';

describe('a slow client', () => {
  test.each([
    ['sends nothing', { headersSeconds: 0.2 }, '', false],
    ['trickles its headers', { headersSeconds: 0.2 }, 'GET /held HTTP/1.1\r\nx-slow: ', true],
    ['trickles its body', { requestSeconds: 0.3 }, POST, true],
    ['stops in its body', { stallSeconds: 0.2 }, POST, false],
  ])('is dropped if it %s', async (_title, http, start, trickles) => {
    const others = { headersSeconds: 600, requestSeconds: 600, stallSeconds: 600 };
    const { socket, closed } = await rawClient((await listen({ ...others, ...http })).url, start);
    const trickle = setInterval(() => trickles && socket.write('x'), 20);
    expect(await closed.finally(() => clearInterval(trickle))).toMatch(/^(HTTP\/1.1 408 |$)/);
  });

  test('is dropped if it does not read its answer', async () => {
    const { url, connections } = await listen({ stallSeconds: 0.2 });
    const { socket, closed } = await rawClient(url, 'GET /huge HTTP/1.1\r\nhost: x\r\n\r\n');
    await once(socket, 'data');
    socket.pause();
    await eventually(async () => (await connections()) === 0);
    socket.resume();
    expect((await closed).length).toBeLessThan(64 * 1024 * 1024);
  });

  test('is not blamed for a slow answer', async () => {
    const { url, held } = await listen({ stallSeconds: 0.5, requestSeconds: 0.5 });
    const answer = fetch(`${url}/held`);
    await eventually(() => held[0]);
    await sleep(1200);
    held[0]('late');
    expect(await (await answer).text()).toBe('late');
  });
});

describe('a server that stops', () => {
  test('finishes the requests under way, takes no more, and waits for no unused connection', async () => {
    const { app, url, held } = await listen({ shutdownSeconds: 600, headersSeconds: 600, stallSeconds: 600 });
    const [busy, unused] = [await rawClient(url, 'GET /held HTTP/1.1\r\nhost: x\r\n\r\n'), await rawClient(url)];
    await eventually(() => held[0]);
    const stopped = app.close();
    await unused.closed;
    await expect(fetch(`${url}/held`)).rejects.toThrow();
    held[0]('finished');
    expect(await busy.closed).toMatch(/^HTTP\/1.1 200 .*finished$/s);
    await stopped;
  });

  test('cuts off what does not finish in time', async () => {
    const { app, url, held } = await listen({ shutdownSeconds: 0.2 });
    const { closed } = await rawClient(url, 'GET /held HTTP/1.1\r\nhost: x\r\n\r\n');
    await eventually(() => held[0]);
    await app.close();
    expect(await closed).toBe('');
  });

  test('on SIGTERM answers a write that has begun, leaves the list of nodes and exits with 0', async () => {
    const server = await serveInProcess(['--data', node.data]);
    const { token } = await logIn(server.url);
    const body = JSON.stringify({ query: 'mutation { createUser(input: { name: "last" }) { name } }' });
    const headers = `authorization: Bearer ${token}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
    const client = await rawClient(
      server.url,
      `POST /graphql HTTP/1.1\r\nhost: x\r\nexpect: 100-continue\r\n${headers}\r\n\r\n`,
    );
    await once(client.socket, 'data');
    const finished = server.stop();
    await eventually(() => server.output.stderr.includes('Stopping'));
    client.socket.write(body);

    expect(await client.closed).toContain('{"name":"last"}');
    expect((await finished).code).toBe(0);
    expect((await node.admin.run('{ serverNodes { url } }')).serverNodes).not.toContainEqual({ url: server.url });
  });

  test('on SIGTERM does not wait out the delays of password guesses, logs no error and exits with 0', async () => {
    const server = await serveInProcess(['--data', node.data], { env: { GATEHOUSE_HTTP_SHUTDOWN_SECONDS: '1' } });
    const query = 'mutation ($name: String!) { login(name: $name, password: "a guess") { token } }';
    const guesses = await Promise.all(
      // Their delays add up to minutes.
      Array.from({ length: 40 }, async (_, n) => {
        const body = JSON.stringify({ query, variables: { name: n % 8 ? 'somebody' : `nobody${n}` } });
        const headers = `expect: 100-continue\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
        const client = await rawClient(server.url, `POST /graphql HTTP/1.1\r\nhost: x\r\n${headers}\r\n\r\n`);
        await once(client.socket, 'data');
        return { ...client, body };
      }),
    );
    for (const { socket, body } of guesses) socket.write(body);
    await Promise.any(guesses.map(({ socket }) => once(socket, 'data')));
    const { code, stderr } = await server.stop();
    const answers = await Promise.all(guesses.map(({ closed }) => closed));
    const outcomes = answers.map((answer) => /"code":"(\w+)"/.exec(answer)?.[1] ?? 'cut off');
    expect(new Set(outcomes)).toEqual(new Set(['NOT_AUTHORIZED', 'cut off']));
    expect(stderr).not.toMatch(/"level":(50|60|"error"|"fatal")/);
    expect(code).toBe(0);
  });
});

describe('the log', () => {
  const lineOf = (requestId, msg) =>
    eventually(() => logOf(node).find((line) => line.requestId === requestId && line.msg === msg));

  test('ties a failure to the id in its answer, and has neither query nor credential', async () => {
    const { url } = await listen({ accessLog: true });
    const headers = { authorization: 'Bearer hunter2', cookie: 'CTSESSION=hunter2' };
    const response = await fetch(`${url}/broken?password=hunter2`, { headers });
    expect(response.status).toBe(500);
    expect(await response.text()).not.toContain('inner reason');

    const id = response.headers.get('x-request-id');
    expect(await lineOf(id, 'A request failed')).toMatchObject({ err: { message: 'the inner reason' } });
    expect(await lineOf(id, 'Request')).toMatchObject({ method: 'GET', path: '/broken', status: 500 });
    const missing = await fetch(`${url}/absent;jsessionid=hunter2`);
    expect(await lineOf(missing.headers.get('x-request-id'), 'Request')).toMatchObject({ path: '/absent' });
    expect(node.logLines.join('')).not.toContain('hunter2');
  });

  test("keeps a proxy's request id if it is plain, and has no line for a request that went well", async () => {
    const idFor = async (id) =>
      (await fetch(`${node.url}/healthz`, { headers: { 'x-request-id': id } })).headers.get('x-request-id');
    const lines = node.logLines.length;
    expect(await idFor('7b1c-from.nginx')).toBe('7b1c-from.nginx');
    const made = [await idFor('"quoted" text'), await idFor('x'.repeat(500))];
    expect(made).toEqual([expect.stringMatching(/^\w{8}-\d+$/), expect.stringMatching(/^\w{8}-\d+$/)]);
    expect(made[0]).not.toBe(made[1]);
    expect(node.logLines).toHaveLength(lines);
  });
});

test.each([
  ['application/json', '{"password": hunter2', 400, 'is not valid JSON'],
  ['application/xml', '<hunter2/>', 415, 'must be application/json'],
])('a body of %s that GraphQL cannot read is refused in its shape', async (type, body, status, message) => {
  const response = await fetch(`${node.url}/graphql`, { method: 'POST', headers: { 'content-type': type }, body });
  expect(response.status).toBe(status);
  expect(await response.json()).toEqual({
    errors: [{ message: expect.stringContaining(message), extensions: { code: 'BAD_ARGS', rc: 13 } }],
  });
});

describe('a body of 5 MB always gets the 413 that names the limit', () => {
  const body = Buffer.alloc(5 * 1024 * 1024, ' ');
  const ROUTES = [
    ['/graphql', 'application/json'],
    ['/soap/admin', 'text/xml'],
  ];

  test.each(ROUTES)('at %s, from fetch', async (path, type) => {
    for (let round = 0; round < 15; round++) {
      const response = await fetch(node.url + path, { method: 'POST', headers: { 'content-type': type }, body });
      expect([response.status, await response.text()]).toEqual([413, expect.stringContaining('(limits.bodyBytes)')]);
    }
  });

  test.each(ROUTES)('at %s, from a client that reads only once it has sent everything', async (path, type) => {
    const socket = connect({ port: new URL(node.url).port, host: '127.0.0.1', allowHalfOpen: true }).pause();
    const write = (bytes) =>
      new Promise((done, fail) => socket.write(bytes, (error) => (error ? fail(error) : done())));
    socket.on('error', () => {});
    await write(`POST ${path} HTTP/1.1\r\nhost: x\r\ncontent-type: ${type}\r\ncontent-length: ${body.length}\r\n\r\n`);
    for (let start = 0; start < body.length; start += 1024 * 1024) {
      await sleep(10);
      await write(body.subarray(start, start + 1024 * 1024));
    }
    expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 413 .*\(limits\.bodyBytes\)/s);
  });
});
