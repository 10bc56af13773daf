import { PROXIES, RELEASED } from '../agent/proxies/index.js';
import { clientOf, startApplication } from '../agent/site.js';
import { describeWith } from '../support/programs.js';
import { CHOSEN, headingOf, hrefOf, pathOf, secretOf, startSelfService } from './support.js';

const HOST = 'intranet.example.test';

for (const { name, kind, needs, start } of [...PROXIES, ...RELEASED]) {
  describeWith(needs, `through ${name}`, () => {
    const running = [];
    afterEach(async () => {
      for (const stop of running.splice(0).reverse()) await stop();
    });

    async function startBehindProxy(agent = {}) {
      const application = await startApplication();
      running.push(application.stop);
      const intranet = { hosts: [HOST], upstream: kind === 'built-in' ? application.url : undefined };
      const site = await startSelfService({ agent: { ...agent, webServers: { intranet } } });
      running.push(site.close);
      const proxy = await start({ gatehouse: site, applicationUrl: application.url, sites: { [HOST]: 'intranet' } });
      running.push(() => proxy.stop());
      return { application, site, client: clientOf(`http://${HOST}:${proxy.port}`) };
    }

    test('a link and the account page work, and the application sees neither', async () => {
      const { application, site, client } = await startBehindProxy();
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

    test("without accountPage, its path is the application's", async () => {
      const { client } = await startBehindProxy({ accountPage: false });
      const cookie = await client.logIn('ana');
      expect((await client.send('/agent/account', { cookie })).echo.url).toBe('/agent/account');
      expect((await client.send('/agent/password?page=account', { cookie })).status).toBe(404);
    });
  });
}
