import { existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { limitsSettings } from '../../src/model/limits.js';
import { runCli, serveInProcess } from '../support/cli.js';
import { eventually } from '../support/programs.js';
import { graphqlClient, logIn, scratchDirectory, startGatehouse } from '../support/server.js';
import { AUTHENTICATE, AUTHORIZE, decide, PASSWORD, POLICY, tokenOf } from './support.js';

const LIMITS = limitsSettings.parse({});
const MB = 1024 * 1024;
const CAPPED = { env: { NODE_OPTIONS: '--max-old-space-size=192' } };
/** Buffers lie outside the capped heap, so the whole process is watched too. */
const MOST_RESIDENT_MB = 512;

const times = (count, make) => Array.from({ length: count }, (_, place) => make(place));
const refusal = (limit, code = 'LIMIT_EXCEEDED') => ({ code, message: expect.stringContaining(`(limits.${limit})`) });

// `staleSeconds` is tested with the outage of the database.
describe('with its default limits and its memory capped, a server refuses', () => {
  let data, server, admin, anonymous;

  beforeAll(async () => {
    data = scratchDirectory();
    const seeding = await startGatehouse({ data });
    await seeding.services.transfer.load(POLICY);
    await seeding.services.transfer.load({
      version: 1,
      groups: [{ name: 'Crowd' }],
      users: times(1000, (n) => ({ name: `u${n}`, groups: ['Crowd'] })),
    });
    await seeding.close();
    server = await serveInProcess(['--data', data], CAPPED);
    [admin, anonymous] = [await logIn(server.url), graphqlClient(server.url)];
  });

  afterEach(async () => {
    expect(await decide(admin, { name: 'ana' })).toBe('ACCESS_ALLOWED');
    const status = `/proc/${server.child.pid}/status`;
    if (!existsSync(status)) return;
    expect(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]) / 1024).toBeLessThan(MOST_RESIDENT_MB);
  });

  afterAll(async () => {
    await server.stop();
    rmSync(data, { recursive: true });
  });

  /** Sends the head of a POST and `body`, never its end, and gives the answer. */
  function postUnfinished(path, type, framing, body = '') {
    const socket = connect(new URL(server.url).port, '127.0.0.1').on('error', () => {});
    socket.write(`POST ${path} HTTP/1.1\r\nhost: x\r\ncontent-type: ${type}\r\n${framing}\r\n\r\n${body}`);
    let answer = '';
    socket.on('data', (bytes) => (answer += bytes));
    return new Promise((done) => socket.on('close', () => done(answer)));
  }

  test.each([
    ['/graphql', 'application/json'],
    ['/soap/admin', 'text/xml'],
    ['/soap/runtime', 'text/xml'],
  ])('a body too large for %s, announced or not, without waiting for its end', async (path, type) => {
    const chunk = `${(1024 * MB).toString(16)}\r\n${' '.repeat(LIMITS.bodyBytes + 1)}`;
    for (const answer of [
      await postUnfinished(path, type, `content-length: ${1024 * MB}`),
      await postUnfinished(path, type, 'transfer-encoding: chunked', chunk),
    ]) {
      expect(answer).toMatch(/^HTTP\/1.1 413 .*\(limits\.bodyBytes\)/s);
    }
  });

  test('a login form that is too large', async () => {
    const type = 'application/x-www-form-urlencoded';
    expect(await postUnfinished('/agent/login', type, `content-length: ${1024 * MB}`)).toMatch(/^HTTP\/1.1 413 /);
  });

  test('a query that is too deep, however deep', async () => {
    const nested = (pairs) =>
      `{ groups { ${'byIndex(index: 0) { parents { '.repeat(pairs)} size ${'} }'.repeat(pairs)} } }`;
    expect(await admin.error(nested(6))).toBeUndefined();
    expect(await anonymous.error(nested(7))).toMatchObject(refusal('graphqlDepth'));
    expect(await anonymous.error(`${'{a'.repeat(15_000)}${'}'.repeat(15_000)}`)).toMatchObject(refusal('graphqlDepth'));
  });

  test('too many aliases, also when fragments multiply them', async () => {
    const aliases = (count) => times(count, (n) => `a${n}: version`).join(' ');
    expect(await admin.error(`{ ${aliases(LIMITS.graphqlAliases)} }`)).toBeUndefined();
    expect(await anonymous.error(`{ ${aliases(LIMITS.graphqlAliases + 1)} }`)).toMatchObject(refusal('graphqlAliases'));
    const doubling = times(40, (n) => `fragment f${n} on Query { ...f${n + 1} ...f${n + 1} }`).join(' ');
    const bomb = `{ ...f0 } ${doubling} fragment f40 on Query { a: version }`;
    expect(await anonymous.error(bomb)).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  test('too many password checks in one request', async () => {
    const check = (n) => `a${n}: authenticate(user: { name: "ana" }, credentials: "${PASSWORD}") { returnCode }`;
    const { errors } = await admin.send(`mutation { ${times(LIMITS.passwordChecks + 1, check).join(' ')} }`);
    const { code, message } = refusal('passwordChecks');
    expect(errors).toMatchObject([{ path: [`a${LIMITS.passwordChecks}`], message, extensions: { code } }]);
  });

  test('a list of too many names', async () => {
    const query = 'query ($names: [String!]!) { users { byNames(names: $names) { name } } }';
    const names = times(LIMITS.rangeObjects + 1, (n) => `u${n}`);
    expect(await admin.error(query, { names: names.slice(1) })).toBeUndefined();
    expect(await admin.error(query, { names })).toMatchObject(refusal('rangeObjects', 'RANGE_EXCEEDS_LIMIT'));
  });

  test('an answer of too many objects, here a thousand million', async () => {
    const all = (fields) => `{ byRange(start: 0, end: 2147483647) { ${fields} } }`;
    const query = `{ users ${all(`groups ${all(`users ${all(`groups ${all(`users ${all('name')}`)}`)}`)}`)} }`;
    expect(await admin.error(query)).toMatchObject(refusal('answerObjects', 'RANGE_EXCEEDS_LIMIT'));
  });

  test('too many checks in one authorizeMany', async () => {
    const query = 'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed } }';
    const checks = (count) => times(count, () => ({ user: { name: 'ana' }, resource: { application: 'Intranet' } }));
    expect(await admin.error(query, { checks: checks(LIMITS.authorizeMany) })).toBeUndefined();
    for (const count of [LIMITS.authorizeMany + 1, 50_000]) {
      expect(await admin.error(query, { checks: checks(count) })).toMatchObject(refusal('authorizeMany'));
    }
  });

  test('XML that is too deep, or has a DOCTYPE', async () => {
    const post = async (body) =>
      (
        await fetch(`${server.url}/soap/admin`, { method: 'POST', headers: { 'content-type': 'text/xml' }, body })
      ).text();
    const envelope = '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Header>';
    expect(await post(envelope + '<a>'.repeat(MB))).toContain('(limits.xmlDepth)');
    const entities = times(30, (n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`).join('');
    expect(await post(`<!DOCTYPE a [<!ENTITY e0 "x">${entities}]>${envelope}&e30;`)).toMatch(/DOCTYPE.*BAD_ARGS/s);
  });

  test('a URI that is too long, at the API and at the agent', async () => {
    const uriOf = (bytes) => '/staff/'.padEnd(bytes, 'a');
    const ask = (bytes) => admin.error(AUTHORIZE, { user: { name: 'ana' }, uri: uriOf(bytes) });
    expect(await ask(LIMITS.uriBytes)).toBeUndefined();
    for (const bytes of [LIMITS.uriBytes + 1, 3 * MB]) expect(await ask(bytes)).toMatchObject(refusal('uriBytes'));

    const cookie = `CTSESSION=${await tokenOf(admin, 'ana')}`;
    const forward = (bytes) =>
      fetch(`${server.url}/agent/forward/www`, { headers: { cookie, 'x-forwarded-uri': uriOf(bytes) } });
    expect((await forward(LIMITS.uriBytes)).status).toBe(200);
    const refused = await forward(LIMITS.uriBytes + 1);
    expect([refused.ok, await refused.text()]).toEqual([false, expect.stringContaining('(limits.uriBytes)')]);
  });

  test('a password that is too long', async () => {
    const logInWith = (bytes) => admin.error(AUTHENTICATE, { name: 'bo', password: 'p'.repeat(bytes) });
    expect(await logInWith(LIMITS.passwordBytes)).toBeUndefined();
    for (const bytes of [LIMITS.passwordBytes + 1, 3 * MB]) {
      expect(await logInWith(bytes)).toMatchObject(refusal('passwordBytes'));
    }
  });

  test('too many failed logins from one address', async () => {
    const attempt = async (n, address = '192.0.2.1') => {
      const headers = { origin: server.url, 'x-forwarded-for': address };
      const body = new URLSearchParams({ user: `nobody${n}`, password: 'wrong' });
      const response = await fetch(`${server.url}/agent/login`, { method: 'POST', headers, body, redirect: 'manual' });
      return { status: response.status, page: await response.text() };
    };
    const answers = await Promise.all(times(LIMITS.failedLoginsPerMinute + 5, attempt));
    const page = expect.stringContaining('(limits.failedLoginsPerMinute)');
    expect(answers.filter(({ status }) => status === 429)).toEqual(times(5, () => ({ status: 429, page })));
    expect((await attempt(0, '192.0.2.2')).status).not.toBe(429);
  });

  test('a file that is too large to import', async () => {
    const file = join(data, 'huge.ldif');
    writeFileSync(file, 'version: 1\n');
    truncateSync(file, LIMITS.importBytes + 1);
    const { code, stderr } = await runCli(['import', file, '--data', data], CAPPED);
    expect([code, stderr]).toEqual([1, expect.stringContaining('(limits.importBytes)')]);
  });
});

test('a flood of logins fills the queue of hashes and is refused past it, while decisions go on', async () => {
  const [QUEUE, FLOOD] = [8, 60];
  const node = await startGatehouse({ limits: { queuedPasswordHashes: QUEUE } });
  const { hasher, transfer } = node.services;
  let release;
  try {
    await transfer.load(POLICY);
    const token = await tokenOf(node.admin, 'ana');
    // Stands for hashes that take for ever, so that nothing here depends on speed.
    const slowHash = new Promise((done) => (release = done));
    while (hasher.queued === 0) void hasher.limited(() => slowHash);

    const answers = [];
    const logIn = async (n) => answers.push(await node.admin.error(AUTHENTICATE, { name: `x${n}`, password: 'wrong' }));
    const flood = Promise.all(times(FLOOD, logIn));
    const refused = FLOOD - (QUEUE - 1);
    await eventually(() => answers.length === refused);
    expect(answers).toMatchObject(times(refused, () => refusal('queuedPasswordHashes')));

    expect(await decide(node.admin, { token })).toBe('ACCESS_ALLOWED');
    const headers = { cookie: `CTSESSION=${token}`, 'x-original-uri': '/staff/a' };
    expect((await fetch(`${node.url}/agent/nginx/www`, { headers })).status).toBe(200);
    expect(hasher.queued).toBe(QUEUE);

    release();
    await flood;
    expect(await tokenOf(node.admin, 'bo')).toEqual(expect.any(String));
  } finally {
    release?.();
    await node.close();
  }
});
