// What real sites and browsers need, through every tested proxy.
import { createHash } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { TOTP } from 'otpauth';
import { settingsSchema } from '../../src/settings/schema.js';
import { packagePath } from '../../src/system/package.js';
import { makeCertificate } from '../support/certificates.js';
import { CHROMIUM, launchChromium } from '../support/chromium.js';
import { describeWith, findProgram } from '../support/programs.js';
import { scratchDirectory } from '../support/server.js';
import { HAPROXY, startBalancer } from './proxies/haproxy.js';
import { PROXIES } from './proxies/index.js';
import { clientOf, passwordOf, startApplication, startOrganisation, user } from './site.js';

const BALANCER = '127.0.0.2';
const SITES = {
  'intranet.example.test': 'intranet',
  'api.example.test': 'api',
  'files.example.test': 'files',
  'portal.example.test': 'portal',
  'shop.example.test': 'shop',
  'shop.elsewhere.test': 'shop',
};
const MORE_WEB_SERVERS = ['api', 'files', 'portal', 'shop'];

const html =
  (body, headers = {}) =>
  (_request, response) =>
    response.writeHead(200, { 'content-type': 'text/html', ...headers }).end(body);
const LAST_MODIFIED = { 'last-modified': 'Mon, 01 Jan 2001 00:00:00 GMT' };
const ROUTES = {
  '/payslip': html('<h1>Payslip</h1>', LAST_MODIFIED),
  '/public/leaflet': html('<h1>Leaflet</h1>', LAST_MODIFIED),
  '/cached': html('', { 'cache-control': 'max-age=60' }),
  '/order': html('<h1>Order</h1><form method="post" action="/order/send"><button>Send</button></form>'),
  '/cors': ({ method, headers }, response) => {
    const allowed = { 'access-control-allow-origin': headers.origin, 'access-control-allow-credentials': 'true' };
    response
      .writeHead(200, { ...allowed, 'access-control-allow-methods': 'PUT' })
      .end(`${method} by ${headers.ctuser}`);
  },
};

const USERS = [
  user('tabs'),
  user('renewer'),
  user('twin1', { email: 'twins@example.test' }),
  user('twin2', { email: 'Twins@example.test' }),
  user('cy@example.test'),
  user('cy', { email: 'cy@example.test' }),
];

function settingsWith({ upstream, loginPort = 1, ...more }) {
  const site = (name, own) => [
    name,
    { hosts: Object.keys(SITES).filter((host) => SITES[host] === name), upstream, ...own },
  ];
  const webServers = Object.fromEntries([
    site('intranet', {
      headers: {
        properties: { department: 'remote-dept' },
        groups: 'remote-groups',
        email: 'remote-email',
        displayName: 'remote-name',
      },
      authentication: { '/vault/*': { all: ['BASIC', 'TOTP'] } },
      loginByEmail: true,
      extensions: [packagePath('test/agent/denying-extension.js')],
    }),
    site('api', {
      headers: { user: ['x-remote-user', 'ctuser'], groups: 'x-groups', groupFilter: ['WIKI-*', 'staff'] },
      allowPreflight: true,
      httpBasic: true,
    }),
    site('files', { allowEncodedSemicolon: true }),
    site('portal', { loginUrl: '/sso/agent/login' }),
    site('shop', { loginUrl: `http://intranet.example.test:${loginPort}/agent/login` }),
  ]);
  const agent = {
    headers: { properties: { role: 'remote-role' } },
    webServers,
    ...more,
    cookie: { domain: 'example.test', ...more.cookie },
  };
  return { agent, trustedProxies: ['127.0.0.1', BALANCER], limits: { failedLoginsPerMinute: 8 } };
}

const OWN_HEADER = {
  nginx: 'add_header Strict-Transport-Security max-age=1 always;',
  apache: 'Header always set Strict-Transport-Security max-age=1',
  haproxy: 'http-response set-header Strict-Transport-Security max-age=1',
};
const OWN_BLOCKS = {
  nginx: `location /either/ { satisfy any; allow 127.0.0.1; deny all; proxy_pass http://application; }
    location /own/ { proxy_set_header X-Script-Name /own; include request-headers.conf; proxy_pass http://application; }`,
  caddy: 'header Strict-Transport-Security max-age=1',
};

let browser, scratch, certificate;

beforeAll(() => void (scratch = scratchDirectory()));

afterAll(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

for (const { name, kind, needs, start } of PROXIES) {
  describeWith({ ...needs, ...HAPROXY, chromium: CHROMIUM, openssl: findProgram('openssl') }, `through ${name}`, () => {
    let application, gatehouse, proxy, balancer, intranet, api, ana, context, page, upstream;

    const urlOf = (host, path = '') => `http://${host}:${proxy.port}${path}`;
    const onIntranet = (path) => urlOf('intranet.example.test', path);
    const reload = (more = {}) =>
      gatehouse.reload(settingsSchema.parse(settingsWith({ upstream, loginPort: proxy.port, ...more })));
    const logged = (message) => gatehouse.logLines.map((line) => JSON.parse(line)).filter(({ msg }) => msg === message);

    beforeAll(async () => {
      browser ??= await launchChromium();
      certificate ??= makeCertificate(scratch, 'balancer');
      application = await startApplication(ROUTES);
      upstream = kind === 'built-in' ? application.url : undefined;
      gatehouse = await startOrganisation(settingsWith({ upstream }), USERS);
      await gatehouse.services.transfer.load({
        properties: [{ name: 'role', type: 'STRING', exportable: true }],
        users: [{ name: 'bo', properties: { role: 'clerk' } }],
        webServers: MORE_WEB_SERVERS.map((each) => ({ name: each })),
        applications: [
          {
            name: 'More',
            allow: { groups: ['Staff'] },
            urls: MORE_WEB_SERVERS.map((webServer) => ({ webServer, uri: '/*' })),
          },
        ],
      });
      const own = { http: OWN_HEADER[kind], server: OWN_BLOCKS[kind], root: 'location ^~ /' };
      proxy = await start({ gatehouse, applicationUrl: application.url, sites: SITES, ...own });
      balancer = await startBalancer({ tls: certificate, source: BALANCER, to: proxy.port });
      await reload();
      intranet = clientOf(onIntranet());
      api = clientOf(urlOf('api.example.test'));
      ana = await intranet.logIn('ana');
    });

    afterAll(async () => {
      await balancer?.stop();
      await proxy?.stop();
      await gatehouse?.close();
      await application?.stop();
    });

    beforeEach(() => {
      application.seen.length = 0;
      gatehouse.logLines.length = 0;
    });

    describe('identity headers', () => {
      test("a web server's properties are added to the global ones, and none is ever the client's", async () => {
        const headers = { 'remote-role': 'admin', 'remote-dept': 'admin' };
        const seen = async (cookie) => (await intranet.send('/page', { cookie, headers })).echo.headers;
        const [ofAna, ofBo] = [await seen(ana), await seen(await intranet.logIn('bo'))];
        expect([ofAna['remote-role'] ?? '', ofAna['remote-dept']]).toEqual(['', 'Sales%2C EMEA,B%C3%BCro']);
        expect([ofBo['remote-role'], ofBo['remote-dept'] ?? '']).toEqual(['clerk', '']);
      });

      test("the user's name comes in the header that the settings name, whatever the client puts there", async () => {
        const { echo } = await api.send('/page', {
          cookie: ana,
          headers: { 'x-remote-user': 'bo', 'remote-user': 'bo' },
        });
        expect([echo.headers['x-remote-user'], echo.headers['remote-user']]).toEqual(['ana', undefined]);
      });

      test('groups, email and display name arrive, with no database work', async () => {
        // Uses are written by a timer, apart from any request.
        const maintenance = jest.spyOn(gatehouse.services.runtime, 'runMaintenance').mockResolvedValue();
        const statements = await gatehouse.statementsOf(async () => {
          expect((await intranet.send('/page', { cookie: ana })).echo.headers).toMatchObject({
            'remote-groups': 'B%C3%BCro 100%25,Staff,wiki-editors',
            'remote-email': 'ana@example.test',
            'remote-name': '%C3%85na Ruiz',
          });
          expect((await api.send('/page', { cookie: ana })).echo.headers['x-groups']).toBe('Staff,wiki-editors');
        });
        maintenance.mockRestore();
        expect(statements).toEqual([]);
      });

      test('hundreds of groups arrive whole beside a large upload, and too many are refused with the remedy', async () => {
        const joining = (count) => {
          const names = Array.from(
            { length: count },
            (_, number) => `a group by the number ${String(number).padStart(3, '0')}`,
          );
          const groups = names.map((each) => ({ name: each }));
          return gatehouse.services.transfer.load({ groups, users: [{ name: 'cy', groups: ['Staff', ...names] }] });
        };
        const cookie = await intranet.logIn('cy');
        await joining(300);
        const { echo } = await intranet.send('/page', { cookie, body: 'x'.repeat(100_000) });
        expect([echo.headers['remote-groups'].split(',').length, echo.body.length]).toEqual([301, 100_000]);
        await joining(320);
        expect((await intranet.send('/page', { cookie })).status).toBe(500);
        expect(gatehouse.logLines.join('')).toMatch(/groups of cy take more than 8000 bytes.*groupFilter/);
      });
    });

    describe("the site's own configuration", () => {
      const unchecked = { 'built-in': ['/public/page'], nginx: ['/exempt/page', '/either/page'] }[kind] ?? [
        '/exempt/page',
      ];

      test.each(unchecked)('%s keeps its cookies, and loses only the session', async (path) => {
        const seen = async (cookie) =>
          ((await intranet.send(path, { cookie })).echo.headers.cookie ?? '').split(/\s*;\s*/).filter(Boolean);
        expect(await seen('a=1; XCTSESSION=2')).toEqual(['a=1', 'XCTSESSION=2']);
        expect(await seen(`${ana}; a=CTSESSION=1`)).toEqual(['a=CTSESSION=1']);
        expect(await seen(`a=1; ${ana}; b=2;${ana}; c=3`)).toEqual(['a=1', 'b=2', 'c=3']);
        expect(await seen(`${ana}; ${ana}; ${ana}; ${ana}`)).toEqual([]);
      });

      test('an exempt prefix is no way to a protected page', async () => {
        for (const path of ['/exempt/../secret/', '/exempt/%2e%2e/secret/', '/exempt/..%2fsecret/'])
          await intranet.send(path);
        expect(application.seen).toEqual([]);
      });

      if (kind !== 'built-in') {
        test('its response headers are kept', async () => {
          for (const path of ['/page', '/agent/password']) {
            expect((await intranet.send(path, { cookie: ana })).headers['strict-transport-security']).toBe('max-age=1');
          }
        });
      }

      if (kind === 'nginx') {
        test("a refusal keeps the http block's headers too", async () => {
          for (const cookie of [undefined, ana]) {
            expect((await intranet.send('/secret/', { cookie })).headers['strict-transport-security']).toBe(
              'max-age=1',
            );
          }
        });

        test('a location with request headers of its own includes the identity headers', async () => {
          const { echo } = await intranet.send('/own/', { cookie: ana, headers: { ctuser: 'bo' } });
          expect(echo.headers).toMatchObject({ ctuser: 'ana', 'x-script-name': '/own' });
        });
      }
    });

    describe('behind a TLS load balancer', () => {
      const from = (localAddress, host = 'intranet.example.test') =>
        clientOf(`https://${host}:${balancer.port}`, { localAddress, rejectUnauthorized: false });

      test('the login stays on https, and its cookie is Secure', async () => {
        const client = from('127.0.0.9');
        expect((await client.send('/page')).location).toMatch(/^(https:\/\/intranet.example.test:\d+)?\/agent\/login/);
        const { query } = await from('127.0.0.9', 'shop.example.test').send('/page');
        expect(query.CT_ORIG_URL).toBe(`https://shop.example.test:${balancer.port}/page`);
        const { headers, cookie } = await client.post('ana');
        expect(headers['set-cookie'][0]).toContain('; Secure');
        expect((await client.send('/page', { cookie })).echo.headers['x-forwarded-proto']).toBe('https');
      });

      test("one client's failures stop no other, and a client cannot choose its address", async () => {
        const statuses = [];
        for (let guess = 0; guess < 9; guess++) {
          const headers = { 'x-forwarded-for': `192.0.2.${guess}` };
          statuses.push((await from('127.0.0.10').post(`nobody${guess}`, {}, { headers })).status);
        }
        expect(statuses).toEqual([...Array(8).fill(401), 429]);
        await from('127.0.0.11').logIn('ana');

        const headers = { 'x-forwarded-for': '192.0.2.1', 'x-forwarded-proto': 'https' };
        const direct = await clientOf(onIntranet(), { localAddress: '127.0.0.12', headers }).post('ana');
        expect(direct.headers['set-cookie'][0]).not.toContain('Secure');
        expect(logged('Login accepted').map(({ address }) => address)).toEqual(['127.0.0.11', '127.0.0.12']);
      });
    });

    describe('API clients', () => {
      const PREFLIGHT = { accept: '*/*', origin: 'http://app.example.test', 'access-control-request-method': 'PUT' };
      const basic = (who, password = passwordOf(who)) => ({
        accept: '*/*',
        authorization: `Basic ${btoa(`${who}:${password}`)}`,
      });

      test('a preflight passes under allowPreflight, with no identity, and nothing else does', async () => {
        const { echo } = await api.send('/page', { method: 'OPTIONS', headers: PREFLIGHT, cookie: ana });
        expect([echo.method, echo.headers.ctuser ?? '', echo.headers['x-groups'] ?? '']).toEqual(['OPTIONS', '', '']);
        await intranet.send('/page', { method: 'OPTIONS', headers: PREFLIGHT });
        await api.send('/a/../b', { method: 'OPTIONS', headers: PREFLIGHT });
        await api.send('/page', { method: 'OPTIONS', headers: { origin: PREFLIGHT.origin } });
        await api.send('/page', { method: 'OPTIONS', headers: { ...PREFLIGHT, 'x-http-method-override': 'GET' } });
        await api.send('/page', {
          headers: { ...PREFLIGHT, 'x-original-method': 'OPTIONS', 'x-forwarded-method': 'OPTIONS' },
        });
        expect(application.seen).toEqual(['/page']);
      });

      test('under httpBasic a program is challenged, a browser gets the form, and a script gets neither', async () => {
        const answerTo = async (headers) => {
          const answer = await api.send('/page', { headers });
          return [answer.status, answer.headers['www-authenticate']?.split(' ')[0]];
        };
        expect(await answerTo({ accept: '*/*' })).toEqual([401, 'Basic']);
        expect(await answerTo(basic('ana', 'wrong'))).toEqual([401, 'Basic']);
        expect(await answerTo({ accept: 'text/html' })).toEqual([302, undefined]);
        expect(await answerTo({ accept: '*/*', 'sec-fetch-dest': 'empty' })).toEqual([401, undefined]);
      });

      test('the application gets the user of HTTP Basic and not the password, and keeps a token of its own', async () => {
        const { headers } = (await api.send('/page', { headers: basic('ana') })).echo;
        expect([headers.ctuser, headers.authorization]).toEqual(['ana', undefined]);
        const { echo } = await api.send('/page', { cookie: ana, headers: { authorization: 'Bearer its-own' } });
        expect(echo.headers.authorization).toBe('Bearer its-own');
      });
    });

    test('an email address logs in, unless users share it, it is a user name, or the site does not take it', async () => {
      const client = clientOf(onIntranet(), { localAddress: '127.0.0.13' });
      const loggedInAs = async (typed, owner, site = client) => {
        const { cookie } = await site.post(owner, { user: typed });
        return cookie && (await client.send('/page', { cookie })).echo.headers.ctuser;
      };
      expect(await loggedInAs('ANA@example.test', 'ana')).toBe('ana');
      expect(await loggedInAs('twins@example.test', 'twin1')).toBeUndefined();
      expect(await loggedInAs('twins@example.test', 'twin2')).toBeUndefined();
      expect(await loggedInAs('cy@example.test', 'cy')).toBeUndefined();
      expect(await loggedInAs('cy@example.test', 'cy@example.test')).toBe('cy@example.test');
      expect(await loggedInAs('ana@example.test', 'ana', api)).toBeUndefined();
    });

    describe('refusals', () => {
      test('a path that cannot be decoded gets a page, and never raw JSON', async () => {
        for (const path of ['/f/100%.txt', '/caf%E9.pdf']) {
          const { status, text } = await intranet.send(path, { cookie: ana });
          // The other proxies refuse a stray percent sign themselves.
          const isOurs = kind === 'built-in' || kind === 'haproxy' || path === '/caf%E9.pdf';
          expect([status, text.includes('Address not accepted')]).toEqual(isOurs ? [403, true] : [400, false]);
        }
        expect(logged('Access denied').at(-1).reason).toMatch(/does not percent-decode as UTF-8.*%25/);
      });

      if (kind === 'built-in') {
        test('an unknown host gets a page', async () => {
          const unknown = clientOf(urlOf('unknown.test'));
          expect(await unknown.send('/page')).toMatchObject({
            status: 404,
            text: expect.stringContaining('<h1>Not found'),
          });
          expect(await unknown.send('/100%')).toMatchObject({
            status: 400,
            text: expect.stringContaining('<h1>Address not'),
          });
        });
      }

      test('the log names why a path is refused and the remedy, and the remedy works', async () => {
        const paths = ['/wiki/Acme_Inc.', '/files/Smith%3B%20Jones.pdf'];
        for (const path of paths) expect((await intranet.send(path, { cookie: ana })).status).toBe(403);
        expect(logged('Access denied').map(({ reason }) => reason)).toEqual([
          expect.stringMatching(/ends in a dot.*set caseSensitive/),
          expect.stringMatching(/%3B.*set allowEncodedSemicolon/),
        ]);
        await gatehouse.admin.run(
          'mutation { updateWebServer(webServer: { name: "files" }, input: { caseSensitive: true }) { id } }',
        );
        const files = clientOf(urlOf('files.example.test'));
        for (const path of paths) expect((await files.send(path, { cookie: ana })).echo.url).toBe(path);
      });

      test("an extension's denial is logged and counted once, and it can read groups, email and name", async () => {
        const { decisions } = gatehouse.services.runtime.activity;
        const before = { ...decisions };
        expect((await intranet.send('/frozen', { cookie: ana })).text).toContain('Not for Åna Ruiz.');
        expect(decisions).toEqual({ ...before, ACCESS_DENIED: (before.ACCESS_DENIED ?? 0) + 1 });
        expect(logged('Access denied')).toMatchObject([
          {
            user: 'ana',
            path: '/frozen',
            returnCode: 'ACCESS_DENIED',
            reason: expect.stringContaining('denying-extension.js'),
          },
        ]);
        expect((await intranet.send('/editors', { cookie: ana })).status).toBe(200);
        expect((await intranet.send('/editors', { cookie: await intranet.logIn('bo') })).status).toBe(403);
      });
    });

    test('a reload changes the pages and keeps the sessions, and one that fails changes nothing', async () => {
      writeFileSync(join(scratch, 'denied.html'), 'A page of our own');
      await reload({ pages: scratch });
      await expect(reload({ extensions: ['absent.js'] })).rejects.toThrow('absent.js');
      const { text } = await intranet.send('/secret/', { cookie: ana });
      await reload();
      expect(text).toContain('A page of our own');
    });

    test('only a protected answer without a caching policy gets one', async () => {
      const policyOf = async (path) => (await intranet.send(path, { cookie: ana })).headers['cache-control'];
      expect(await policyOf('/payslip')).toContain('no-cache');
      expect(await policyOf('/cached')).toBe('max-age=60');
      // Caddy sets its headers before the check, so it cannot tell.
      if (kind !== 'caddy') expect(await policyOf('/public/leaflet')).toBeUndefined();
    });

    describe('in Chromium', () => {
      beforeEach(async () => {
        context = await browser.newContext({ ignoreHTTPSErrors: true });
        page = await context.newPage();
      });
      afterEach(() => context.close());

      const heading = (tab = page) => tab.locator('h1').textContent();
      const echo = async (tab = page) => JSON.parse(await tab.locator('pre').textContent());
      const click = (locator, tab = page) => Promise.all([tab.waitForNavigation(), locator.click()]);

      async function submit(fields, tab = page) {
        for (const [field, value] of Object.entries(fields)) await tab.locator(`#${field}`).fill(value);
        await click(tab.getByRole('button'), tab);
      }

      const signIn = (who, tab = page) => submit({ user: who, password: passwordOf(who) }, tab);

      async function open(url, who) {
        await page.goto(url);
        await signIn(who);
      }

      test('the cache shows no protected page after the logout', async () => {
        await open(onIntranet('/payslip'), 'ana');
        expect(await heading()).toBe('Payslip');
        await page.goto(onIntranet('/agent/logout'));
        await page.goto(onIntranet('/payslip'));
        expect(await heading()).toBe('Sign in');
      });

      test('a fragment survives a wrong password and an expired one', async () => {
        await gatehouse.admin.run('mutation { forcePasswordExpiry(user: { name: "renewer" }) { id } }');
        const wanted = onIntranet('/dash?a=1#/view/42');
        await page.goto(wanted);
        await submit({ user: 'renewer', password: 'wrong' });
        await signIn('renewer');
        const chosen = 'a much better password';
        await submit({ password: passwordOf('renewer'), new_password: chosen, confirm_password: chosen });
        expect([page.url(), (await echo()).headers.ctuser]).toEqual([wanted, 'renewer']);
      });

      test('a long query of many parameters survives', async () => {
        const pair = (number) => `f${number}=${createHash('sha1').update(String(number)).digest('hex').slice(0, 3)}`;
        const query = Array.from({ length: 700 }, (_, number) => pair(number)).join('&');
        expect(query.length).toBeGreaterThan(6000);
        await open(onIntranet(`/report?${query}#top`), 'ana');
        expect(page.url()).toBe(onIntranet(`/report?${query}#top`));
      });

      test('a live session goes on from a second tab or Back, with its second factor', async () => {
        const [reloaded, posted] = [await context.newPage(), await context.newPage()];
        for (const tab of [reloaded, posted]) await tab.goto(onIntranet('/vault/other'));
        await open(onIntranet('/vault/keys#a'), 'tabs');
        const totp = new TOTP({ secret: (await page.locator('code').textContent()).replaceAll(' ', '') });
        await submit({ password: totp.generate() });
        expect(page.url()).toBe(onIntranet('/vault/keys#a'));

        await reloaded.reload();
        await signIn('tabs', posted);
        await page.goBack();
        for (const tab of [reloaded, posted, page]) expect((await echo(tab)).headers['ct-auth-type']).toBe('17');
      });

      test('"Use another account" still shows the form', async () => {
        await open(onIntranet('/secret/plan'), 'ana');
        await click(page.getByRole('link', { name: 'Use another account' }));
        await signIn('bo');
        expect(await echo()).toMatchObject({ url: '/secret/plan', headers: { ctuser: 'bo' } });
      });

      test("a form that is posted after the session ended is explained, and the user returns to the form's page", async () => {
        await open(onIntranet('/order'), 'ana');
        await context.clearCookies();
        await submit({});
        expect(await page.getByRole('alert').textContent()).toContain('What you sent was not saved');
        await signIn('ana');
        expect([await heading(), application.seen.includes('/order/send')]).toEqual(['Order', false]);
      });

      test('a post back from a payment site is explained, and arrives under sameSite: none', async () => {
        const site = `https://intranet.example.test:${balancer.port}`;
        const pay = async () => {
          await context.clearCookies();
          await open(`${site}/page`, 'ana');
          await page.goto(`http://payments.test:${new URL(application.url).port}/`);
          await page.setContent(
            `<form method="post" action="${site}/paid"><input name="a" value="1"><button>Back</button></form>`,
          );
          await submit({});
        };
        await pay();
        expect(await heading()).toBe('Your form was not saved');
        await reload({ cookie: { sameSite: 'none' } });
        await pay().finally(reload);
        expect(await echo()).toMatchObject({ url: '/paid', body: 'a=1', headers: { ctuser: 'ana' } });
      });

      test("another host's script calls the API after a preflight", async () => {
        await open(onIntranet('/order'), 'ana');
        const put = async (url) => (await fetch(url, { method: 'PUT', credentials: 'include' })).text();
        expect(await page.evaluate(put, urlOf('api.example.test', '/cors'))).toBe('PUT by ana');
        expect(application.seen.filter((path) => path === '/cors')).toHaveLength(2);
      });

      test('a host in the cookie domain uses the central login, and one outside it its own', async () => {
        for (const [host, loginHost] of [
          ['shop.example.test', 'intranet.example.test'],
          ['shop.elsewhere.test', 'shop.elsewhere.test'],
        ]) {
          await page.goto(urlOf(host, '/basket#1'));
          expect(new URL(page.url()).hostname).toBe(loginHost);
          await signIn('ana');
          expect([page.url(), (await echo()).headers.ctuser]).toEqual([urlOf(host, '/basket#1'), 'ana']);
        }
      });

      test('the pages work under a prefix', async () => {
        const paths = new Set();
        page.on('request', (request) => paths.add(new URL(request.url()).pathname));
        await page.goto(urlOf('portal.example.test', '/home'));
        await click(page.getByRole('link', { name: 'Change your password' }));
        await page.goBack();
        await signIn('ana');
        expect((await echo()).url).toBe('/home');
        await page.goto(urlOf('portal.example.test', '/sso/agent/logout'));
        await click(page.getByRole('link', { name: 'Sign in again' }));
        expect(await heading()).toBe('Sign in');
        expect([...paths].filter((path) => path.includes('agent'))).toEqual(
          ['login', 'password', 'logout'].map((each) => `/sso/agent/${each}`),
        );
      });
    });
  });
}
