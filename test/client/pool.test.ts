import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from '../../src/client/pool.js';
import { freePort } from '../support/programs.js';

const SAFE = { query: '{ name }', repeatable: true };
const UNSAFE = { query: 'mutation { name }', repeatable: false };

const failWith = (code) => (_, response) =>
  response.end(JSON.stringify({ errors: [{ message: `It is ${code}`, extensions: { code } }] }));
const FAULTS = {
  'hangs up': (request) => request.socket.destroy(),
  'stays silent': () => {},
  'breaks off its answer': (request, response) => response.write('{"data":', () => request.socket.destroy()),
  "gives a proxy's error page": (_, response) => response.writeHead(502).end('<h1>Bad Gateway</h1>'),
  redirects: (_, response) => response.writeHead(307, { location: '/elsewhere' }).end('null'),
};

const cleanUps = [];
afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));

/** Stands in for a server, to go wrong on cue: it answers with its name unless it has a `fault`. */
async function standIn(name, fault = undefined) {
  const node = { url: '', calls: 0, fault };
  const server = createServer((request, response) => {
    node.calls++;
    if (node.fault) node.fault(request, response);
    else response.end(JSON.stringify({ data: name }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => server.close().closeAllConnections());
  return Object.assign(node, { url: `http://127.0.0.1:${server.address().port}` });
}

const closedPort = async () => ({ url: `http://127.0.0.1:${await freePort()}` });

function poolOf(nodes, options = {}) {
  const pool = new Pool({ servers: nodes.map(({ url }) => url), order: 'preferred', timeoutMs: 1500, ...options });
  cleanUps.push(() => pool.close());
  return pool;
}

async function answers(pool, count) {
  let names = '';
  while (names.length < count) names += await pool.send(SAFE);
  return names;
}

test('round-robin shares calls evenly among the servers that work', async () => {
  const pool = poolOf([await standIn('a'), await closedPort(), await standIn('b')], { order: 'round-robin' });
  await answers(pool, 2);
  expect(await answers(pool, 6)).toMatch(/^(ababab|bababa)$/);
});

test('preferred order leaves a server that fails, and returns to it later', async () => {
  const first = await standIn('a', FAULTS['hangs up']);
  const second = await standIn('b');
  expect(await answers(poolOf([first, second]), 3)).toBe('bbb');
  expect(first.calls).toBe(1);

  const forgiving = poolOf([first, second], { retryAfterMs: 1 });
  expect(await answers(forgiving, 1)).toBe('b');
  first.fault = undefined;
  await sleep(10);
  expect(await answers(forgiving, 3)).toBe('aaa');
});

describe.each(Object.entries(FAULTS))('where a server %s', (title, fault) => {
  test('a safe call goes to the next', async () => {
    expect(await poolOf([await standIn('a', fault), await standIn('b')]).send(SAFE)).toBe('b');
  });

  test('an unsafe call is not repeated', async () => {
    const nodes = [await standIn('a', fault), await standIn('b')];
    await expect(poolOf(nodes).send(UNSAFE)).rejects.toMatchObject({
      code: title === 'stays silent' ? 'SERVER_TIMEOUT' : 'TRANSPORT_ERROR',
      message: expect.stringContaining('may have had its effect'),
    });
    expect(nodes.map(({ calls }) => calls)).toEqual([1, 0]);
  });
});

test('an unsafe call that never left goes to the next server', async () => {
  const notTls = { url: (await standIn('a')).url.replace('http', 'https') };
  expect(await poolOf([await closedPort(), notTls, await standIn('b')]).send(UNSAFE)).toBe('b');
});

test('a kept connection that has died costs no call, even with one server', async () => {
  const used = new Set();
  const node = await standIn('a', (request, response) => {
    if (used.has(request.socket)) return request.socket.destroy();
    used.add(request.socket);
    response.end('{"data":"a"}');
  });
  const pool = poolOf([node]);
  for (const call of [SAFE, UNSAFE, SAFE, SAFE]) expect(await pool.send(call)).toBe('a');
  expect(node.calls).toBe(5);
});

test("a node's trouble moves a safe call on, while a refusal is final", async () => {
  const [first, second] = [await standIn('a', failWith('TRANSPORT_ERROR')), await standIn('b')];
  await expect(poolOf([first, second]).send(UNSAFE)).rejects.toMatchObject({ message: 'It is TRANSPORT_ERROR' });
  expect(await poolOf([first, second]).send(SAFE)).toBe('b');
  first.fault = failWith('NOT_CONNECTED');
  await expect(poolOf([first, second]).send(SAFE)).rejects.toMatchObject({ code: 'NOT_CONNECTED' });
  expect(second.calls).toBe(1);
});

test('names every server when none answers, and still tries them next time', async () => {
  const node = await standIn('a', FAULTS["gives a proxy's error page"]);
  const pool = poolOf([await closedPort(), node]);
  await expect(pool.send(SAFE)).rejects.toMatchObject({
    code: 'NO_AUTH_SERVERS',
    message: expect.stringMatching(/ECONNREFUSED.*HTTP status 502/),
  });
  node.fault = undefined;
  expect(await pool.send(SAFE)).toBe('a');
  pool.close();
  await expect(pool.send(SAFE)).rejects.toMatchObject({ message: 'The client has been closed' });
});

test('learns no address that would expose the key', () => {
  const pool = poolOf([{ url: 'https://one.example.test/' }]);
  pool.learn(['https://gone.example.test']);
  pool.learn([
    'https://one.example.test',
    'https://two.example.test/sso',
    'http://three.example.test',
    'https://127.0.0.1',
    '?',
  ]);
  expect(pool.addresses).toEqual(['https://one.example.test', 'https://two.example.test/sso']);
});

test.each([
  [{ servers: [] }, 'servers must list at least one address'],
  [{ servers: ['localhost:4000'] }, 'servers must be http:// or https:// addresses, not "localhost:4000"'],
  [{ order: 'random' }, 'order must be round-robin or preferred'],
  [{ key: 'secret\n' }, 'key is empty or contains a space or line break'],
  [{ timeoutMs: 0 }, 'timeoutMs must be a whole number from 1 to 2147483647'],
])('refuses %j', (options, message) => {
  expect(() => new Pool({ servers: ['http://127.0.0.1:4000'], ...options })).toThrow(message);
});
