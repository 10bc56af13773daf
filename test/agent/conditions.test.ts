// Methods and networks, through every proxy that can run here, and as the others would ask.
import { describeWith } from '../support/programs.js';
import { PROXIES, RELEASED } from './proxies/index.js';
import { clientOf, startApplication, startOrganisation } from './site.js';

const HOST = 'wiki.example.test';
const [OFFICE, ELSEWHERE] = ['127.0.8.1', '127.0.9.1'];
const OVERRIDES = ['x-http-method-override', 'x-http-method', 'x-method-override'];
const CLAIMS_GET = { 'x-original-method': 'GET', 'x-forwarded-method': 'GET' };

const url = (uri, more) => ({ webServer: 'wiki', uri, ...more });
const POLICY = {
  applications: [
    {
      name: 'Wiki',
      urls: [
        url('/articles/*', { methods: ['GET'], anonymous: true }),
        url('/articles/*', { allow: { groups: ['wiki-editors'] } }),
        url('/articles/search', { methods: ['POST'], anonymous: true }),
        url('/api/*', { methods: ['PUT'], allow: { groups: ['Staff'] } }),
        url('/menu', { anonymous: true, networks: ['127.0.8.0/24'] }),
        url('/payroll', { allow: { groups: ['Staff'] }, networks: [OFFICE] }),
        url('/local', { anonymous: true, networks: ['127.0.0.0/8'] }),
        url('/open', { anonymous: true }),
      ],
    },
  ],
};

let application, gatehouse, agent, editor, reader;

async function startWiki(upstream?) {
  const started = await startOrganisation({
    trustedProxies: ['127.0.0.1'],
    agent: { allowPreflight: true, webServers: { wiki: { hosts: [HOST], upstream } } },
  });
  await started.services.transfer.load(POLICY);
  return started;
}

const lastDenial = () => JSON.parse(gatehouse.logLines.findLast((line) => line.includes('Access denied')));

beforeAll(async () => {
  application = await startApplication();
  gatehouse = await startOrganisation({ agent: { allowPreflight: true } });
  await gatehouse.services.transfer.load(POLICY);
  agent = clientOf(gatehouse.agentUrl);
  [editor, reader] = [await agent.logIn('ana'), await agent.logIn('bo')];
});

afterAll(() => Promise.all([gatehouse.close(), application.stop()]));

for (const { name, kind, needs, start, isReleased } of [...PROXIES, ...RELEASED]) {
  describeWith(needs, `behind ${name}`, () => {
    let own, proxy, site, cookies;
    const statusOf = async (path, options) => (await site.send(path, options)).status;

    beforeAll(async () => {
      own = kind === 'built-in' ? await startWiki(application.url) : undefined;
      proxy = await start({ gatehouse: own ?? gatehouse, applicationUrl: application.url, sites: { [HOST]: 'wiki' } });
      site = clientOf(`http://${HOST}:${proxy.port}`, { localAddress: ELSEWHERE });
      cookies = own ? { editor: await site.logIn('ana'), reader: await site.logIn('bo') } : { editor, reader };
    });

    afterAll(async () => {
      await proxy?.stop();
      await own?.close();
    });

    test('anyone may read, and editors may write', async () => {
      expect([await statusOf('/articles/a'), await statusOf('/articles/a', { method: 'HEAD' })]).toEqual([200, 200]);
      for (const method of ['POST', 'PUT', 'DELETE', 'PROPFIND']) {
        const send = (cookie) => site.send('/articles/a', { method, cookie, headers: { accept: 'application/json' } });
        expect([(await send(undefined)).status, (await send(cookies.reader)).status]).toEqual([401, 403]);
        expect((await send(cookies.editor)).echo).toMatchObject({ method, headers: { ctuser: 'ana' } });
      }
    });

    test("a client's own copy of a method header does not count", async () => {
      for (const more of [{}, { connection: 'x-forwarded-method, x-original-method' }]) {
        const options = { method: 'DELETE', cookie: cookies.reader, headers: { ...CLAIMS_GET, ...more } };
        expect(await statusOf('/articles/a', options)).toBe(403);
      }
      const headers = { 'x-original-method': 'PUT', 'x-forwarded-method': 'PUT' };
      expect(await statusOf('/articles/a', { headers })).toBe(200);
    });

    test('a method override is denied where the method matters, and passes elsewhere', async () => {
      for (const header of OVERRIDES) {
        const options = { cookie: cookies.editor, headers: { [header]: 'DELETE' } };
        expect([await statusOf('/articles/a', options), await statusOf('/open', options)]).toEqual([403, 200]);
      }
      expect([await statusOf('/articles/a?_method=PUT'), await statusOf('/open?_method=PUT')]).toEqual([403, 200]);
    });

    test('an override that is spelled otherwise, or named in Connection, never reaches the application', async () => {
      for (const headers of [
        { x_http_method_override: 'DELETE' },
        { 'x-http-method-override': 'DELETE', connection: 'x-http-method-override' },
      ]) {
        const { status, echo } = await site.send('/articles/a', { headers });
        expect(status === 403 || !echo.rawHeaders.includes('DELETE')).toBe(true);
      }
    });

    test('networks hold for anonymous and protected URLs, before any login', async () => {
      const from = async (localAddress) => [
        await statusOf('/menu', { localAddress }),
        await statusOf('/payroll', { localAddress }),
        await statusOf('/payroll', { localAddress, cookie: cookies.reader }),
      ];
      expect([await from(OFFICE), await from(ELSEWHERE)]).toEqual([
        [200, 302, 200],
        [403, 403, 403],
      ]);
    });

    test("a client's own copy of an address header does not count", async () => {
      const headers = { 'x-forwarded-for': OFFICE, 'x-real-ip': OFFICE, forwarded: `for=${OFFICE}` };
      expect(await statusOf('/menu', { headers })).toBe(403);
    });

    if (isReleased) return;
    test('an anonymous page for some networks is not left to shared caches', async () => {
      const { headers } = await site.send('/menu', { localAddress: OFFICE });
      expect(headers['cache-control']).toMatch(/no-cache/);
    });
  });
}

/** Each route's own headers for a request, without the method. */
const ROUTES = {
  nginx: (uri) => ({ 'x-original-uri': uri }),
  forward: (uri) => ({ 'x-forwarded-uri': uri }),
  'ingress-nginx': (uri) => ({ 'x-original-url': `https://${HOST}${uri}` }),
};

describe.each(Object.keys(ROUTES))('on /agent/%s/', (route) => {
  const [own, foreign] = route === 'forward' ? Object.keys(CLAIMS_GET).reverse() : Object.keys(CLAIMS_GET);
  const ask = async (uri, headers = {}, options = {}) =>
    (await agent.send(`/agent/${route}/wiki`, { headers: { ...ROUTES[route](uri), ...headers }, ...options })).status;

  test('a check without a method is denied only where the method matters, and says why', async () => {
    expect([await ask('/open'), await ask('/articles/a', { [own]: 'GET' })]).toEqual([200, 200]);
    for (const headers of [{}, { [foreign]: 'GET' }, { [own]: '' }, { [own]: ['GET', 'PUT'] }]) {
      expect(await ask('/articles/a', headers, { cookie: editor })).toBe(403);
      expect(lastDenial().reason).toMatch(/depends on the method, and the proxy gave none/);
    }
  });

  test("the proxy's own address never stands in for the client's", async () => {
    expect(await ask('/local', { 'x-forwarded-for': ELSEWHERE })).toBe(200);
    for (const [headers, why] of [
      [{}, 'the proxy sent no X-Forwarded-For'],
      [{ 'x-forwarded-for': ' , ' }, 'the proxy sent no X-Forwarded-For'],
      [{ 'x-forwarded-for': 'unix:' }, 'X-Forwarded-For holds no IP address'],
    ]) {
      expect(await ask('/local', headers)).toBe(403);
      expect(lastDenial().reason).toBe(
        `The URL is limited to the networks 127.0.0.0/8, and the request has no client address: ${why}.`,
      );
    }
  });
});

test('a proxy that is not trusted gives no address', async () => {
  const strict = await startWiki();
  try {
    const options = { webServer: 'wiki', headers: { 'x-forwarded-for': OFFICE } };
    const statusFrom = async (localAddress) =>
      (await clientOf(strict.agentUrl, { localAddress }).check('/local', options)).status;
    expect([await statusFrom('127.0.0.1'), await statusFrom(ELSEWHERE)]).toEqual([200, 403]);
    expect(strict.logLines.join()).toContain('the proxy is not in trustedProxies');
  } finally {
    await strict.close();
  }
});

test("Envoy's check goes by its own method and the address that it forwards", async () => {
  const ask = async (method, uri, from = ELSEWHERE) => {
    const headers = { ...CLAIMS_GET, 'x-forwarded-for': from };
    return (await agent.send(`/agent/envoy/wiki${uri}`, { method, cookie: reader, headers })).status;
  };
  expect([await ask('GET', '/articles/a'), await ask('DELETE', '/articles/a')]).toEqual([200, 403]);
  expect([await ask('GET', '/menu', `::ffff:${OFFICE}`), await ask('GET', '/menu')]).toEqual([200, 403]);
  expect(lastDenial().reason).toContain(`127.0.8.0/24, and the request comes from ${ELSEWHERE}`);
});

test('a preflight goes by the method that it asks about, and obeys networks', async () => {
  const ask = async (uri, method) => {
    const preflight = { origin: 'https://app.example.test', 'access-control-request-method': method };
    const headers = { ...preflight, 'x-original-method': 'OPTIONS', 'x-forwarded-for': ELSEWHERE };
    return (await agent.check(uri, { webServer: 'wiki', headers })).status;
  };
  const statuses = [await ask('/api/a', 'PUT'), await ask('/api/a', 'DELETE'), await ask('/payroll', 'PUT')];
  expect(statuses).toEqual([200, 403, 403]);
});

test.each([
  ['GET', '%5Fmethod=PUT', 403],
  ['GET', 'a=1&.method=PUT', 403],
  ['GET', 'method=PUT&payment_method=card', 200],
  ['POST', '_method=PUT', 200],
])('%s with the query %s gives an editor %i', async (method, query, status) => {
  const options = { webServer: 'wiki', cookie: editor, headers: { 'x-original-method': method } };
  expect((await agent.check(`/articles/a?${query}`, options)).status).toBe(status);
});

test.each([
  ['q=a', 200],
  ['_method=post', 200],
  ['_method=DELETE', 403],
  ['_method[]=delete', 403],
  ['_method=POST&_method=DELETE', 403],
])('an anonymous POST with the query %s gives %i, where only editors may delete', async (query, status) => {
  const options = { webServer: 'wiki', headers: { 'x-original-method': 'POST' } };
  expect((await agent.check(`/articles/search?${query}`, options)).status).toBe(status);
});
