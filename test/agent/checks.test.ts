import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { jest } from '@jest/globals';
import { eventually } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';
import { clientOf, startOrganisation, user } from './site.js';

const MINUTE = 60_000;

const SETTINGS = {
  agent: {
    port: 0,
    cookie: { domain: 'example.test' },
    webServers: {
      WIKI: {
        loginUrl: 'https://login.example.test/agent/login',
        headers: {
          user: ['X-User'],
          times: true,
          userData: true,
          sessionCookie: true,
          properties: { Department: 'ct-department', salary: 'ct-salary' },
        },
      },
    },
  },
};

let gatehouse, agent;

beforeAll(async () => {
  gatehouse = await startOrganisation(SETTINGS, [user('leaver'), user('locked')]);
  agent = clientOf(gatehouse.agentUrl);
});

afterAll(() => gatehouse.close());

test('the agent has a port of its own, without the APIs', async () => {
  expect((await agent.send('/graphql')).status).toBe(404);
  expect((await clientOf(gatehouse.url).send('/agent/login')).status).toBe(404);
});

test.each([
  ['intranet', '/page', 401, 302],
  ['intranet', '/public/page', 200, 200],
  ['intranet', '/public/../page', 403, 403],
  ['intranet', 'page', 403, 403],
  ['intranet', `/public/${'x'.repeat(8192)}`, 403, 403],
  ['wiki', '/unlisted', 403, 403],
  ['open', '/unlisted', 200, 200],
  ['nowhere', '/page', 403, 403],
  ['__proto__', '/page', 403, 403],
])('without a session, case %#: %s gives nginx and Caddy their answers', async (webServer, uri, nginx, forward) => {
  expect((await agent.check(uri, { webServer })).status).toBe(nginx);
  expect((await agent.forward(uri, { webServer })).status).toBe(forward);
});

test('a URI that is too long is told the limit', async () => {
  expect((await agent.forward(`/public/${'x'.repeat(8192)}`)).text).toContain('limits.uriBytes');
});

test('a denial comes with its page only if nginx asks for that', async () => {
  const cookie = await agent.logIn('ana');
  const headersOf = async (uri, options) => (await agent.check(uri, options)).headers;
  const sameId = { 'x-request-id': 'r-1' };
  const asking = { 'ct-accept-page': '1', ...sameId };
  const denied = await headersOf('/secret/', { cookie, headers: asking });
  expect(denied['ct-page']).toBe((await agent.forward('/secret/', { cookie, headers: sameId })).text.trim());
  expect(denied['content-security-policy']).toContain("default-src 'none'");
  for (const headers of [await headersOf('/secret/', { cookie }), await headersOf('/secret/', { headers: asking })]) {
    expect([headers['ct-page'], headers['ct-refusal']]).toEqual([undefined, expect.any(String)]);
  }
});

test('checks that arrive together each get their own answer, even if the proxy has stopped sending', async () => {
  const [ana, bo] = [await agent.logIn('ana'), await agent.logIn('bo')];
  const request = (cookie) =>
    `GET /agent/nginx/intranet HTTP/1.1\r\nhost: x\r\nx-original-uri: /secret/\r\ncookie: ${cookie}\r\n\r\n`;
  const cookies = Array.from({ length: 20 }, (_, place) => (place % 3 === 0 ? bo : ana));
  const answers = await Promise.all(
    cookies.map((cookie) => text(connect(new URL(gatehouse.agentUrl).port, '127.0.0.1').end(request(cookie)))),
  );
  expect(answers.map((answer) => [answer.slice(9, 12), /^ctuser: (\w+)/m.exec(answer)?.[1]])).toEqual(
    cookies.map((cookie) => (cookie === bo ? ['200', 'bo'] : ['403', undefined])),
  );
});

test("each route ignores the other's header", async () => {
  expect((await agent.send('/agent/nginx/intranet', { headers: { 'x-forwarded-uri': '/public/' } })).status).toBe(403);
  expect((await agent.send('/agent/forward/intranet', { headers: { 'x-original-uri': '/public/' } })).status).toBe(403);
});

test('raw UTF-8 in a path is read as such', async () => {
  const uri = Buffer.from('/ТАЙНА/plan').toString('latin1');
  expect((await agent.check(uri, { cookie: await agent.logIn('ana') })).status).toBe(403);
  expect((await agent.check(uri, { cookie: await agent.logIn('bo') })).status).toBe(200);
});

test('an unprotected page gets every header, empty', async () => {
  const { headers } = await agent.check('/public/');
  expect(headers).toMatchObject({ ctuser: '', 'ct-auth-type': '0', 'ct-web-svr-id': 'intranet', cookie: '' });
});

test("a web server's own settings choose its headers, and only exportable properties leave", async () => {
  const cookie = await agent.logIn('ana');
  const { headers } = await agent.check('/pages/', { webServer: 'wiki', cookie });
  expect(headers).toMatchObject({
    'x-user': 'ana',
    'ct-department': 'Sales%2C EMEA,B%C3%BCro',
    'ct-salary': '',
    'ct-user-data': '',
    'ct-last-touch-time': headers['ct-session-init-time'],
    cookie,
  });
  expect(headers.ctuser).toBeUndefined();
  const lifetime = Date.parse(headers['ct-session-expiration-time']) - Date.parse(headers['ct-session-init-time']);
  expect(lifetime).toBe(8 * 60 * MINUTE);
});

test('a login page on another host is told the whole address', async () => {
  const headers = { 'x-forwarded-host': 'wiki.example.test', 'x-forwarded-proto': 'https' };
  const { location, query } = await agent.forward('/pages/?a=1', { webServer: 'wiki', headers });
  expect(location).toMatch(/^https:\/\/login.example.test\/agent\/login\?/);
  expect(query.CT_ORIG_URL).toBe('https://wiki.example.test/pages/?a=1');
});

test('a false cookie is no session, and does not hide a true one', async () => {
  const cookie = await agent.logIn('ana');
  const altered = cookie.slice(0, 30) + (cookie[30] === 'A' ? 'B' : 'A') + cookie.slice(31);
  for (const bad of [altered, cookie.slice(0, -2), 'CTSESSION=', 'CTSESSION=%ff;;=', `X${cookie}`]) {
    expect((await agent.check('/page', { cookie: bad })).status).toBe(401);
    expect((await agent.check('/page', { cookie: `${bad}; ${cookie}` })).status).toBe(200);
  }
});

test('a change to an account counts at the next request', async () => {
  const [leaver, locked] = [await agent.logIn('leaver'), await agent.logIn('locked')];
  await gatehouse.admin.run(`mutation {
    a: updateUser(user: { name: "leaver" }, input: { endDate: "2001-01-01" }) { id }
    b: updateUser(user: { name: "locked" }, input: { locked: true }) { id }
  }`);
  expect((await agent.forward('/page', { cookie: leaver })).text).toContain('Account not active');
  expect((await agent.check('/page', { cookie: leaver })).status).toBe(403);
  expect((await agent.check('/page', { cookie: locked })).status).toBe(401);
});

test("another node takes this one's cookie, until the logout", async () => {
  const other = await startGatehouse({ data: gatehouse.data });
  try {
    const cookie = await agent.logIn('ana');
    const statusThere = async () => (await clientOf(other.agentUrl).check('/page', { cookie })).status;
    expect(await statusThere()).toBe(200);
    await agent.send('/agent/logout', { cookie });
    await eventually(async () => (await statusThere()) === 401);
  } finally {
    await other.close();
  }
});

test('a node that has lost contact with its database allows nothing', async () => {
  const cookie = await agent.logIn('ana');
  const age = jest.spyOn(gatehouse.services.store.feed, 'ageMs', 'get').mockReturnValue(61_000);
  try {
    for (const uri of ['/page', '/public/']) {
      expect((await agent.check(uri, { cookie })).status).toBe(403);
      expect((await agent.forward(uri, { cookie })).status).toBe(503);
    }
    expect((await agent.post('ana')).status).toBe(503);
  } finally {
    age.mockRestore();
  }
});

test('an allowed request does no database work, and only now and then renews the cookie', async () => {
  let cookie = await agent.logIn('ana');
  let renewals = 0;
  // Uses are written by a timer, apart from any request.
  const maintenance = jest.spyOn(gatehouse.services.runtime, 'runMaintenance').mockResolvedValue();
  const statements = await gatehouse.statementsOf(async () => {
    for (let round = 0; round < 60; round++) {
      gatehouse.advance(MINUTE / 2);
      const answer = await agent.check('/page', { cookie });
      expect(answer.status).toBe(200);
      if (answer.cookie) renewals++;
      cookie = answer.cookie ?? cookie;
    }
  });
  maintenance.mockRestore();
  expect(statements).toEqual([]);
  expect(renewals).toBeGreaterThanOrEqual(7);
  expect(renewals).toBeLessThanOrEqual(8);
});

test('a session ends by age however much it is used', async () => {
  const cookie = await agent.logIn('ana');
  const statuses = [];
  for (let minutes = 0; minutes < 8 * 60; minutes += 14) {
    gatehouse.advance(14 * MINUTE);
    statuses.push((await agent.check('/page', { cookie })).status);
  }
  expect(statuses).toEqual([...Array(34).fill(200), 401]);
});
