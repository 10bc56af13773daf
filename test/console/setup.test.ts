import { once } from 'node:events';
import { createServer } from 'node:http';
import { NGINX, runNginx } from '../agent/proxies/nginx.js';
import { describeWith, freePort } from '../support/programs.js';
import { checkView, click, describeConsole } from './support.js';

const PASSWORD = 'a "long" <password>';
const SIZES = '{ users { size } groups { size } webServers { size } applications { size } }';

describeWith(NGINX, 'with nginx', () => {
  describeConsole('the guide to a first site', {}, (site) => {
    const sizes = async () => Object.values(await site.server.admin.run(SIZES)).map(({ size }) => size);
    let application, nginx;
    beforeAll(async () => {
      application = createServer(({ url, headers }, response) => {
        response.setHeader('content-type', 'text/plain');
        response.end(`${url} for ${headers['ct-remote-user'] ?? 'anyone'}`);
      });
      await once(application.listen(0, '127.0.0.1'), 'listening');
    });
    afterAll(async () => {
      await nginx?.stop();
      application.close();
    });

    test('leads from an empty store to a page behind nginx, and writes nothing on an error', async () => {
      const page = await site.open('');
      const type = (label, text) => page.getByRole('textbox', { name: label }).fill(text);
      const isRefusedAt = async (label) => {
        await click(page, 'Create the site');
        await page.getByLabel(label).and(page.locator('[aria-invalid=true]')).waitFor();
        expect(await sizes()).toEqual([0, 0, 0, 0]);
      };
      await type("The site's host", 'http://intranet.test');
      await type('Path to protect', '/st*ff');
      await type('Group that may enter', "R&D's");
      await type('First user', 'a<b>');
      await page.getByLabel("The user's password").fill('ab');
      await isRefusedAt("The site's host");
      await type("The site's host", 'Intranet.test');
      await click(page, 'Create the site');
      await page.getByText('The password must have at least').waitFor();
      await page.getByLabel("The user's password").fill(PASSWORD);
      await isRefusedAt('First user');
      await type('First user', 'ana');
      await isRefusedAt('Path to protect');
      await type('Path to protect', '/staff');
      await click(page, 'Create the site');

      const port = await freePort();
      const configuration = page.getByRole('region', { name: 'Configuration' });
      await type("Your application's address", `http://127.0.0.1:${application.address().port}`);
      await type('Port that the proxy listens on', `127.0.0.1:${port}`);
      await page.keyboard.press('Enter');
      await configuration.getByText(`listen 127.0.0.1:${port};`).waitFor();
      await checkView(page, 'setup-proxy');
      const http = await configuration.textContent();
      nginx = await runNginx(() => ({ http }), port);

      const visitor = await page.context().newPage();
      await visitor.goto(`http://intranet.test:${port}/open`);
      await visitor.getByText('/open for anyone').waitFor();
      await visitor.goto(await page.getByText(/^http:\/\/intranet\.test:/).textContent());
      await visitor.locator('input[type=text], input:not([type])').first().fill('ana');
      await visitor.locator('input[type=password]').fill(PASSWORD);
      await visitor.keyboard.press('Enter');
      await visitor.getByText('/staff/ for ana').waitFor();

      await page.getByRole('link', { name: 'intranet.test' }).click();
      await page.getByRole('tab', { name: 'Reverse proxy' }).click();
      await page.getByLabel('Proxy', { exact: true }).selectOption('Traefik');
      await page.getByRole('note').getByText('This follows the documentation of Traefik').waitFor();
      await checkView(page, 'proxy-tab');
    });

    test('at its own address, it changes no user that exists and takes a group that does', async () => {
      await site.server.services.transfer.load({ version: 1, groups: [{ name: 'Staff' }], users: [{ name: 'bo' }] });
      const [users, groups, webServers, applications] = await sizes();
      const page = await site.open('setup');
      await page.getByLabel("The site's host").fill('wiki.test');
      await page.getByLabel('First user').fill('BO');
      await click(page, 'Create the site');
      await page.getByText('This user exists').waitFor();
      await checkView(page, 'setup');
      await page.getByLabel('First user').fill('');
      await click(page, 'Create the site');
      await page.getByText('server_name wiki.test;').waitFor();
      expect(await sizes()).toEqual([users, groups, webServers + 1, applications + 1]);
    });
  });
});
