import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, get, request } from 'node:http';
import { nodesPerTest } from '../operations/support.js';
import { serveInProcess } from '../support/cli.js';
import { apiOf, named } from '../support/fields.js';
import { scratchDirectory } from '../support/server.js';
import { describeConsole, logInAt } from './support.js';

const start = nodesPerTest();

/** Unlike fetch, it sends any Host header, and follows no redirect. */
async function ask(url, headers = {}) {
  const [response] = await once(get(url, { headers, agent: false }), 'response');
  return { status: response.statusCode, headers: response.headers, text: (await response.toArray()).join('') };
}

async function listening(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => (server.closeAllConnections(), server.close()),
  };
}

test('the page has a strict content security policy with a new nonce each time, and its files are cached', async () => {
  const { url } = await start();
  const [first, second] = [await ask(`${url}/console/users/1`), await ask(`${url}/console/`)];
  expect(first.headers).toMatchObject({
    'cache-control': 'no-store',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  });
  const policy = first.headers['content-security-policy'];
  expect(policy.split('; ')).toEqual(
    expect.arrayContaining(["default-src 'none'", "script-src 'self'", "connect-src 'self'", "frame-ancestors 'none'"]),
  );
  expect(policy).not.toContain('unsafe');
  const [, nonce] = /'nonce-(.+?)'/.exec(policy);
  expect(first.text).toContain(`nonce="${nonce}"`);
  expect(second.text).not.toContain(nonce);

  const script = await ask(`${url}/console/${/assets\/[^"]+\.js/.exec(first.text)[0]}`, { 'accept-encoding': 'gzip' });
  expect(script.headers).toMatchObject({ 'content-encoding': 'gzip', 'cache-control': 'max-age=31536000, immutable' });
  expect((await ask(`${url}/console/assets/missing.js`)).status).toBe(404);
});

test('/ leads to the console, and to GraphiQL when the console is turned off', async () => {
  expect((await ask((await start()).url)).headers.location).toBe('console/');
  const { url } = await start({ console: { enabled: false } });
  expect((await ask(url)).headers.location).toBe('graphql');
  expect((await ask(`${url}/console/`)).status).toBe(404);
});

test('the agent’s own port does not serve it', async () => {
  const { url, agentUrl } = await start({ agent: { port: 0 } });
  expect([(await ask(`${url}/console/`)).status, (await ask(`${agentUrl}/console/`)).status]).toEqual([200, 404]);
  expect((await ask(agentUrl)).headers.location).toBeUndefined();
});

test('on a host of the built-in proxy, its paths are the application’s', async () => {
  const upstream = await listening(({ url }, response) => response.end(`upstream ${url}`));
  try {
    const { url, admin } = await start({
      agent: { webServers: { www: { hosts: ['shop.test'], upstream: upstream.url } } },
    });
    await apiOf(admin).createWebServer({ input: { ...named('www'), mode: 'ACTIVE' } });
    for (const path of ['/', '/console', '/console/', '/console/users', '/console/assets/a.js']) {
      expect((await ask(url + path, { host: 'shop.test' })).text).toBe(`upstream ${path}`);
    }
  } finally {
    upstream.close();
  }
});

test('the demo prints its address before the other addresses', async () => {
  const data = scratchDirectory();
  const server = await serveInProcess(['--demo', '--data', data]);
  const { stdout } = await server.stop();
  rmSync(data, { recursive: true });
  const [listeningOn, next] = stdout.slice(stdout.indexOf('Gatehouse listening')).split('\n');
  expect(listeningOn).toBe(`Gatehouse listening on ${server.url}`);
  expect(next).toContain(`${server.url}/console/`);
});

describeConsole('loading the console', {}, (site) => {
  test('the first load, up to the overview, is under 300 kB', async () => {
    const page = await site.open('');
    await page.locator('h1').waitFor();
    await page.waitForLoadState('networkidle');
    const bytes = await page.evaluate(() =>
      performance.getEntries().reduce((sum, entry) => sum + (entry.encodedBodySize ?? 0), 0),
    );
    expect(bytes).toBeGreaterThan(100_000);
    expect(bytes).toBeLessThan(300_000);
  });

  test('it works under a reverse proxy’s path prefix, from a deep link too', async () => {
    const outside = [];
    const proxy = await listening((incoming, response) => {
      const { url, method, headers } = incoming;
      if (!url.startsWith('/gate/')) return (outside.push(url), response.writeHead(404).end());
      const forward = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      incoming.pipe(request(site.server.url + url.slice('/gate'.length), { method, headers, agent: false }, forward));
    });
    try {
      const page = await (await site.open('', { token: null })).context().newPage();
      await page.goto(`${proxy.url}/gate/`);
      await logInAt(page);
      await page.getByRole('navigation').getByRole('link', { name: 'Administrators' }).click();
      await page.getByRole('table').getByRole('link', { name: 'admin', exact: true }).click();
      await page.getByRole('heading', { name: 'admin', exact: true }).waitFor();
      await page.reload();
      await page.getByRole('heading', { name: 'admin', exact: true }).waitFor();
      expect(page.url()).toContain(`${proxy.url}/gate/console/administrators/`);
      expect(outside).toEqual([]);
    } finally {
      proxy.close();
    }
  });
});
