import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PROXIES, RELEASED } from '../agent/proxies/index.js';
import { clientOf, startApplication } from '../agent/site.js';
import { describeWith, eventually } from '../support/programs.js';
import { scratchDirectory } from '../support/server.js';
import { CHOSEN, headingOf, hrefOf, pathOf, secretOf, startSelfService } from './support.js';

const HOST = 'intranet.example.test';

const LOGGING = {
  nginx: (file) => ({ server: `access_log ${file};` }),
  caddy: (file) => ({ server: `log {\noutput file ${file}\n}` }),
  apache: (file) => ({ server: `CustomLog ${file} "%r"` }),
  haproxy: () => ({ http: 'log stderr format raw local0\noption httplog' }),
};

for (const { name, kind, isReleased, needs, start } of [...PROXIES, ...RELEASED]) {
  describeWith(needs, `through ${name}`, () => {
    const running = [];
    afterEach(async () => {
      for (const stop of running.splice(0).reverse()) await stop();
    });

    async function startBehindProxy(agent = {}, directives = {}) {
      const application = await startApplication();
      running.push(application.stop);
      const intranet = { hosts: [HOST], upstream: kind === 'built-in' ? application.url : undefined };
      const site = await startSelfService({ agent: { ...agent, webServers: { intranet } } });
      running.push(site.close);
      const proxy = await start({
        gatehouse: site,
        applicationUrl: application.url,
        sites: { [HOST]: 'intranet' },
        ...directives,
      });
      running.push(() => proxy.stop());
      return { application, site, proxy, client: clientOf(`http://${HOST}:${proxy.port}`) };
    }

    test('a link and the account page work, and the application sees neither', async () => {
      const { application, site, client } = await startBehindProxy({ accountPage: true });
      const done = await client.send(await site.linkFor('ana'), { form: { new_password: CHOSEN } });
      expect([headingOf(done), done.headers['referrer-policy']]).toEqual(['Your password is set', 'strict-origin']);

      const cookie = await client.logIn('ana', { password: CHOSEN });
      let page = await client.send('/agent/account', { cookie });
      if (page.location) page = await client.send(pathOf(page.location), { cookie });
      const enrol = hrefOf(page, 'Set up');
      const password = site.codeOf(secretOf(await client.send(enrol, { cookie })));
      const enrolled = await client.send(enrol, { cookie, form: { password } });
      const account = await client.send(pathOf(enrolled.location), { cookie: enrolled.cookie });
      expect([hrefOf(account, 'Replace'), application.seen]).toEqual([enrol, []]);
    });

    if (isReleased || kind === 'built-in') {
      test("by default an application keeps /agent/account, and the page is under the password page's path", async () => {
        const { client } = await startBehindProxy();
        const cookie = await client.logIn('ana');
        expect((await client.send('/agent/account', { cookie })).echo.url).toBe('/agent/account');
        expect(headingOf(await client.send('/agent/password?page=account', { cookie }))).toBe('Your account');
      });
    } else {
      test('the access log holds no link, and still the other requests', async () => {
        const folder = scratchDirectory();
        running.push(() => rmSync(folder, { recursive: true }));
        const file = join(folder, 'access.log');
        const { site, client, proxy } = await startBehindProxy({}, LOGGING[kind](file));
        const link = await site.linkFor('ana');
        expect(headingOf(await client.send(link))).toBe('Choose a new password');
        expect(headingOf(await client.send(link, { form: { new_password: CHOSEN } }))).toBe('Your password is set');
        const others = ['/news?page=link', '/agent/password?page=forgot'];
        for (const path of others) await client.send(path);
        const log = () => (kind === 'haproxy' ? proxy.daemon.output : readFileSync(file, 'utf8'));
        await eventually(() => others.every((path) => log().includes(path)));
        expect(log()).not.toContain('ghl_');
      });
    }

    test("with accountPage: false, its path is the application's", async () => {
      const { client } = await startBehindProxy({ accountPage: false });
      const cookie = await client.logIn('ana');
      expect((await client.send('/agent/account', { cookie })).echo.url).toBe('/agent/account');
      expect((await client.send('/agent/password?page=account', { cookie })).status).toBe(404);
    });
  });
}
