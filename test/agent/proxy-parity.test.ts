// The same promises through every proxy, and through the files of the first release.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { packagePath } from '../../src/system/package.js';
import { describeWith } from '../support/programs.js';
import { PROXIES, RELEASED } from './proxies/index.js';
import { clientOf, passwordOf, startApplication, startOrganisation, user } from './site.js';

const MINUTE = 60_000;
const MARKUP = `"'><script>alert(1)</script>`;
const sites = { 'intranet.example.test': 'intranet', 'wiki.example.test': 'wiki' };

// A site's own blocks must not get ahead of the check.
const ownBlocks = ({ kind, isReleased }, applicationUrl) =>
  ({
    caddy: ['handle /secret/*', 'route /docs/*', 'handle /a*']
      .map((block) => `${block} {\nreverse_proxy ${applicationUrl}\n}`)
      .join('\n'),
    nginx: `add_header Strict-Transport-Security max-age=1 always;
      ${isReleased ? '' : 'include response-headers.conf;'}
      location /secret/ { proxy_pass http://application; }
      location ~ pdf { proxy_pass http://application; }
      location /uploads/ { client_max_body_size 0; proxy_pass http://application; }`,
    apache: `ProxyPass /a ${applicationUrl}/a nocanon
      RewriteEngine On
      RewriteRule ^/docs/(.*) ${applicationUrl}/docs/$1 [P]`,
  })[kind];

for (const proxy of [...PROXIES, ...RELEASED]) {
  const { name, kind, needs } = proxy;
  describeWith(needs, `through ${name}`, () => {
    let application, gatehouse, door, intranet, wiki, ana, bo;

    beforeAll(async () => {
      application = await startApplication();
      const upstream = kind === 'built-in' ? application.url : undefined;
      const agent = {
        extensionTimeoutMs: 50,
        authentication: { '/vault/*': { all: ['BASIC', 'TOTP'] }, '/keys/*': { any: ['CUSTOM'] } },
        extensions: [packagePath('test/agent/misbehaving-extension.js')],
        webServers: {
          intranet: { hosts: ['intranet.example.test'], upstream },
          wiki: {
            hosts: ['wiki.example.test'],
            upstream,
            forms: false,
            title: 'Wiki',
            extensions: [packagePath('examples/extensions/error-pages.js')],
          },
        },
      };
      const limits = { failedLoginsPerMinute: 1000 };
      gatehouse = await startOrganisation({ agent, limits }, [user('Юлия'), user("100% 'b'")]);
      door = await proxy.start({
        gatehouse,
        applicationUrl: application.url,
        sites,
        server: ownBlocks(proxy, application.url),
      });
      intranet = clientOf(`http://intranet.example.test:${door.port}`);
      wiki = clientOf(`http://wiki.example.test:${door.port}`);
      [ana, bo] = [await intranet.logIn('ana'), await intranet.logIn('bo')];
    });

    afterAll(async () => {
      await door?.stop();
      await gatehouse?.close();
      await application?.stop();
    });

    beforeEach(() => void (application.seen.length = 0));

    test('sends a browser to log in, and back to the page with its query', async () => {
      const uri = '/reports/a%20b?year=2026&q=a%26b+c';
      const asked = await intranet.send(uri);
      expect(asked).toMatchObject({ status: 302, query: { CT_ORIG_URL: uri, CTAuthMode: 'BASIC' } });
      const page = await intranet.send(asked.location.replace(/^http:\/\/intranet.example.test:\d+/, ''));
      const login = await intranet.post('ana', { orig_url: page.field('orig_url').replaceAll('&amp;', '&') });
      expect(login.location).toBe(uri);
      expect(application.seen).toEqual([]);

      const { echo } = await intranet.send(uri, { cookie: login.cookie });
      expect(echo.url).toBe(uri);
      expect(echo.headers).toMatchObject({
        'ct-remote-user': 'ana',
        'remote-user': 'ana',
        ctuser: 'ana',
        'ct-web-svr-id': 'intranet',
        'ct-auth-type': '1',
        host: `intranet.example.test:${door.port}`,
      });
    });

    test('gives a script 401 in place of a redirect', async () => {
      const answer = await intranet.send('/api', { headers: { accept: 'application/json' }, body: '{}' });
      expect([answer.status, answer.location, application.seen]).toEqual([401, undefined, []]);
    });

    test('shows a denial as a page, also after a POST', async () => {
      for (const body of [undefined, 'a=1']) {
        const answer = await intranet.send('/secret/plan', { cookie: ana, body });
        expect(answer.status).toBe(403);
        expect(answer.text).toContain('You are signed in as <strong>ana</strong>');
      }
      expect(application.seen).toEqual([]);
      expect((await intranet.send('/secret/plan', { cookie: bo, body: 'a=1' })).echo.body).toBe('a=1');
    });

    test('a denial is the same page under the same headers, whatever was asked for', async () => {
      for (const [method, path] of [
        ['GET', '/docs/a.pdf'],
        ['GET', '/secret/$host.svg'],
        ['DELETE', '/secret/a.js'],
      ]) {
        const { status, headers, text } = await intranet.send(path, { cookie: ana, method });
        expect([status, text]).toEqual([403, expect.stringMatching(/^<!doctype html>.*<\/html>\s*$/)]);
        expect(text).toContain(`CT_ORIG_URL=${encodeURIComponent(method === 'GET' ? path : '/')}"`);
        expect(headers).toMatchObject({
          'content-type': 'text/html; charset=utf-8',
          'content-security-policy': expect.stringContaining("default-src 'none'"),
          'x-content-type-options': 'nosniff',
          'referrer-policy': 'same-origin',
          'cache-control': 'no-store',
        });
        expect(headers).not.toHaveProperty('ct-page');
      }
    });

    test("a denial's headers stay off the application's answers", async () => {
      const { headers } = await intranet.send('/page', { cookie: ana });
      const names = ['content-security-policy', 'x-content-type-options', 'referrer-policy'];
      expect(names.filter((each) => each in headers)).toEqual([]);
      expect(headers['cache-control'] ?? '').not.toContain('no-store');
    });

    if (kind === 'nginx') {
      test("a refusal keeps the site's own headers", async () => {
        for (const cookie of [undefined, ana]) {
          expect((await intranet.send('/secret/', { cookie })).headers['strict-transport-security']).toBe('max-age=1');
        }
      });

      test("a stranger's upload is refused before it is taken in", async () => {
        const headers = { 'content-length': '30000000' };
        expect((await intranet.send('/uploads/', { headers, body: 'the start' })).status).toBe(413);
      });
    }

    const utf8 = (text) => Buffer.from(text).toString('latin1');
    // prettier-ignore
    const SPELLINGS = [
      '/secret', '/secret/', '/SECRET/plan', '/%73ecret/plan', '/%53%45cret/plan', '//secret/plan', '/secret//plan',
      '///secret', '/./secret/plan', '/public/../secret/plan', '/public/%2e%2e/secret/plan', '/public/.%2E/secret/plan',
      '/public/..%2fsecret/plan', '/public%2f..%2fsecret/plan', '/public/..%5csecret/plan', '/public\\..\\secret\\plan',
      '/\\secret/plan', '/%2fsecret/plan', '/secret%2fplan', '/secret\\plan', '/secret;x=1/plan', '/;x/secret/plan',
      '/public/..;/secret/plan', '/public/..;x=1/secret/plan', '/secret%3bx/plan', '/public;%2f..%2fsecret/plan',
      '/secret./plan', '/secret%20/plan', '/secret%00/plan', '/secret%09/plan', '/public/%c0%ae%c0%ae/secret/plan',
      '/public/%u002e%u002e/secret/plan', '/public/...//secret/plan', '/secret/plan?/../../public/', '/secret#/../public/',
      '/public/#/../../secret/plan', '/secret::$INDEX_ALLOCATION/plan', '/docs/a.PDF', '/docs/a.pd%66', '/docs/a.pdf;.txt',
      '/docs/a.pdf.', '/docs/a.pdf/', '/docs/a.pdf::$DATA', '/docs/a.pdf?.txt', '/docs/Board.ASP', '/docs/board.asp%20',
      '/docs//board.asp', '/public/%0d%0aX-Original-URI:%20/public/', encodeURI('/ТАЙНА/plan'), utf8('/тайна/plan'),
      encodeURI('/тайна/plan'.normalize('NFD')), 'http://intranet.example.test/secret/plan',
      '/agent/login/../../secret/plan', '/agent/login/..%2f..%2fsecret/plan', '/secret/../agent/login',
      '/AGENT/login', '//agent/login', '/agent/%6cogin', '/agent/login/', '/agent/login;x', '/secret/..%2fagent/login',
    ];

    test('no spelling of a path reaches a denied page', async () => {
      const headers = { 'x-original-uri': '/public/', 'x-forwarded-uri': '/public/' };
      for (const path of SPELLINGS) {
        await intranet.send(path, { headers });
        // Near misses of the login page are pages of the site, and ana may have those.
        if (!/^\/+agent\/[^.]*$/i.test(path)) await intranet.send(path, { cookie: ana, headers });
      }
      expect(application.seen).toEqual([]);
    });

    test('other spellings of an allowed page arrive as they were sent', async () => {
      for (const path of ['/SECRET/plan', '/%73ecret/plan', '/secret;x=1/plan', encodeURI('/ТАЙНА/plan')]) {
        expect((await intranet.send(path, { cookie: bo })).echo.url).toBe(path);
      }
    });

    test('no spelling of a path avoids a second factor', async () => {
      for (const path of ['/vault', '/VAULT/x', '//vault/x', '/%76ault/x', '/vault;a/x', '/vault%2fx']) {
        expect(await intranet.send(path, { cookie: ana })).toMatchObject({ query: { CTAuthMode: 'TOTP' } });
      }
      expect(application.seen).toEqual([]);
    });

    test('a forged identity header never arrives', async () => {
      const names = ['ct-remote-user', 'remote-user', 'ctuser', 'ct-web-svr-id', 'ct-auth-type', 'ct-user-data']
        .concat('ct-session-init-time', 'ct-last-touch-time', 'x-original-url', 'x-rewrite-url', 'x-forwarded-for')
        .flatMap((name) => [
          name,
          name.replaceAll('-', '_').toUpperCase(),
          name.replace('-', '_'),
          name.replace('-', '.'),
        ])
        .filter((name) => name !== 'x-forwarded-for');
      const headers = Object.fromEntries(names.map((name) => [name, ['forged', 'forged too']]));
      for (const [path, cookie, who] of [
        ['/page', ana, 'ana'],
        ['/public/page', ana, ''],
        ['/public/page', undefined, ''],
      ]) {
        const { echo } = await intranet.send(path, { cookie, headers });
        expect(echo.rawHeaders.join('\n')).not.toMatch(/forged|\{http/);
        expect(echo.headers['ct-remote-user'] ?? '').toBe(who);
      }
    });

    test('the application is told the host whose policy was checked', async () => {
      const headers = { host: `wiki.example.test:${door.port}` };
      const { echo } = await intranet.send(`http://intranet.example.test:${door.port}/page`, { cookie: ana, headers });
      expect([undefined, `intranet.example.test:${door.port}`]).toContain(echo?.headers.host);
      expect((await intranet.send('/page', { cookie: ana })).echo.headers.host).toBe(
        `intranet.example.test:${door.port}`,
      );
    });

    test('a client cannot have an identity header dropped', async () => {
      const headers = { connection: 'close, ctuser, ct-auth-type' };
      const { echo } = await intranet.send('/page', { cookie: ana, headers });
      expect(echo.headers).toMatchObject({ ctuser: 'ana', 'ct-auth-type': '1' });
    });

    test('the application gets its own cookies, and not the session', async () => {
      const cookieSeen = async (path, cookie) => (await intranet.send(path, { cookie })).echo.headers.cookie ?? '';
      expect(await cookieSeen('/page', `a=1; ${ana}; b="x y"; ${ana}`)).toBe('a=1; b="x y"');
      expect(await cookieSeen('/page', ana)).toMatch(/^;?$/);
      expect(await cookieSeen('/public/page', `${ana};a=1`)).toBe('a=1');
      expect(await cookieSeen('/page', `${ana}; big=${'x'.repeat(7000)}`)).toHaveLength(7004);
    });

    test("nothing of Gatehouse but its pages shows on the site's host", async () => {
      for (const path of ['/graphql', '/metrics', '/healthz', '/agent/nginx/intranet', '/agent/refusal/intranet']) {
        expect((await intranet.send(path, { cookie: ana })).echo.url).toBe(path);
        expect((await intranet.send(path)).status).toBe(302);
      }
    });

    test('a return URL never leaves the registered hosts', async () => {
      const returnsTo = async (orig_url) => (await intranet.post('bo', { orig_url })).location;
      for (const url of ['//evil.test/', 'http://evil.test/', '/\\evil.test', 'http://wiki.example.test@evil.test/']) {
        expect(await returnsTo(url)).toBe('/');
      }
      expect(await returnsTo('https://wiki.example.test/pages/?a=1')).toBe('https://wiki.example.test/pages/?a=1');
      expect((await intranet.send('//evil.test/page')).query.CT_ORIG_URL).toBe('/evil.test/page');
    });

    test('a long address still leads to the login page, or to the denial', async () => {
      // It cannot be compressed to fit.
      const noise = createHash('shake256', { outputLength: 5900 }).digest('base64url');
      const { status, query } = await intranet.send(`/page?${noise}`);
      expect([status, query.CT_ORIG_URL]).toEqual([302, '/page']);
      const denied = await intranet.send(`/secret/?${noise}`, { cookie: ana });
      expect([denied.status, denied.text]).toEqual([403, expect.stringContaining('CT_ORIG_URL=%2Fsecret%2F"')]);
    });

    test('a name in Cyrillic, or with a percent sign, arrives encoded', async () => {
      for (const [name, header] of [
        ['Юлия', '%D0%AE%D0%BB%D0%B8%D1%8F'],
        ["100% 'b'", "100%25 'b'"],
      ]) {
        const cookie = await intranet.logIn(name, { user: name.toUpperCase() });
        expect((await intranet.send('/page', { cookie })).echo.headers.ctuser).toBe(header);
        expect((await intranet.send('/secret/', { cookie })).text).toContain(name.replaceAll("'", '&#39;'));
      }
    });

    test('markup in any parameter stays text', async () => {
      const names = ['CTAuthMode', 'CTOtherModes', 'CTWebServer', 'CTLoginErrorMsg', 'user', 'password', 'state'];
      const all = {
        ...Object.fromEntries([...names, 'new_password', 'web_server'].map((name) => [name, MARKUP])),
        CT_ORIG_URL: `/${MARKUP}`,
        orig_url: `/${MARKUP}`,
      };
      const pages = [await wiki.send(`/${encodeURIComponent(MARKUP)}`)];
      for (const path of ['/agent/login', '/agent/password', '/agent/logout']) {
        pages.push(
          await intranet.send(`${path}?${new URLSearchParams(all)}`, { headers: { referer: 'http://x.test' } }),
        );
      }
      pages.push(await intranet.send('/agent/login', { form: all }));
      pages.push(await intranet.send('/agent/login', { form: { ...all, auth_mode: 'BASIC' } }));
      pages.push(await intranet.send('/agent/password', { form: all }));
      for (const { text } of pages) {
        expect(text).not.toContain('<script');
        expect(text).toContain('&quot;&#39;&gt;&lt;script&gt;');
      }
    });

    test('an extension that throws, hangs or talks nonsense denies', async () => {
      const acts = ['throw', 'reject', 'hang', 'no-status', 'made-up-status', 'circle', 'allow-and-throw'];
      for (const hook of [
        'pathCheck',
        'session',
        'preAuthentication',
        'authentication',
        'authorization',
        'cookie',
        'status',
      ]) {
        for (const act of acts.filter((each) => each !== 'circle' || !['pathCheck', 'authentication'].includes(hook))) {
          const path = hook === 'authentication' ? '/keys/' : '/page';
          const { status, text } = await intranet.send(path, {
            cookie: ana,
            headers: { 'x-hook': hook, 'x-act': act },
          });
          expect([hook, act, status]).toEqual([hook, act, 500]);
          expect(text).not.toContain('secret');
        }
      }
      expect(application.seen).toEqual([]);
      expect(gatehouse.logLines.join('')).toContain('misbehaving-extension.js failed');
    });

    test("shows an extension's error page", async () => {
      const { status, text } = await wiki.send('/elsewhere');
      expect(status).toBe(403);
      expect(text).toContain('Ask the help desk for access to /elsewhere.');
    });

    test('no auth_mode logs in without a credential', async () => {
      const modes = [
        'BASIC',
        'USER_CHECK',
        'SC_USER_CHECK',
        'CERT',
        'TOTP',
        'CUSTOM',
        'NT',
        'LDAP',
        'SECURID',
        'UID',
        '',
      ];
      for (const auth_mode of [...modes, '__proto__', 'user_check']) {
        for (const form of [{ user: 'bo' }, { user: 'bo', password: '' }]) {
          for (const cookie of [undefined, ana]) {
            const answer = await intranet.send('/agent/login', { form: { ...form, auth_mode }, cookie });
            expect([auth_mode, answer.cookie, answer.location]).toEqual([auth_mode, undefined, undefined]);
          }
        }
      }
      for (const auth_mode of modes.slice(1, -1))
        expect((await intranet.post('bo', { auth_mode })).cookie).toBe(undefined);
    });

    test('asks by HTTP Basic where forms are off', async () => {
      const basic = (name, password) => ({ headers: { authorization: `Basic ${btoa(utf8(`${name}:${password}`))}` } });
      for (const options of [{}, basic('ana', 'wrong'), basic('nobody', 'wrong'), basic('ana', '')]) {
        const { status, headers } = await wiki.send('/pages/', options);
        expect([status, headers['www-authenticate']]).toEqual([401, 'Basic realm="Wiki", charset="UTF-8"']);
      }
      const { echo } = await wiki.send('/pages/', basic('Юлия', passwordOf('Юлия')));
      expect(echo.headers).toMatchObject({ ctuser: encodeURIComponent('Юлия'), 'ct-web-svr-id': 'wiki' });
      expect((await intranet.send('/page', basic('ana', passwordOf('ana')))).status).toBe(302);
    });

    test('carries a WebSocket, but not to a denied page', async () => {
      const connect = (path, cookie = '') =>
        new WebSocket(`ws://127.0.0.1:${door.port}${path}`, { headers: { host: 'intranet.example.test', cookie } });
      await expect(once(connect('/chat'), 'open')).rejects.toThrow('401');
      await expect(once(connect('/secret/chat', ana), 'open')).rejects.toThrow('403');
      expect(application.seen).toEqual([]);

      const socket = connect('/chat', ana);
      expect(String(await once(socket, 'message').then(([data]) => data))).toBe('hello ana');
      socket.send('ping');
      expect(String(await once(socket, 'message').then(([data]) => data))).toBe('echo ping');
      socket.close();
    });

    test('logout ends the cookie', async () => {
      const cookie = await intranet.logIn('bo');
      expect((await intranet.send('/agent/logout', { cookie })).cookie).toBe('CTSESSION=');
      expect((await intranet.send('/page', { cookie })).status).toBe(302);
    });

    test('an active user does not idle out, even if no renewed cookie arrives; an idle one does', async () => {
      const renewals = [];
      for (let round = 0; round < 4; round++) {
        gatehouse.advance(10 * MINUTE);
        const { status, cookie, headers } = await intranet.send('/page', { cookie: ana });
        expect(status).toBe(200);
        if (cookie) renewals.push(headers['cache-control']);
      }
      expect(renewals).toEqual(kind === 'caddy' ? [] : Array(4).fill(expect.stringContaining('private')));
      expect((await intranet.send('/page', { cookie: bo })).query.CTLoginErrorMsg).toMatch(/session has ended/);
    });
  });
}
