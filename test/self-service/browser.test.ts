import { NGINX, startReleasedNginx } from '../agent/proxies/nginx.js';
import { passwordOf, startApplication } from '../agent/site.js';
import { CHROMIUM, expectPage, launchChromium } from '../support/chromium.js';
import { describeWith, eventually } from '../support/programs.js';
import { startSmtp } from '../support/smtp.js';
import { CHOSEN, MINUTE, pathOf, startSelfService } from './support.js';

const PHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Version/18.0 Safari/604.1';

describeWith(
  { ...NGINX, chromium: CHROMIUM },
  "in Chromium without JavaScript, behind the release's nginx files",
  () => {
    let application, smtp, site, nginx, browser, intranet;

    beforeAll(async () => {
      [application, smtp] = [await startApplication(), await startSmtp()];
      site = await startSelfService({
        mail: { ...smtp.settings, security: 'none' },
        agent: {
          accountPage: true,
          title: 'Larkfield Instruments',
          webServers: { intranet: { hosts: ['intranet.example.test'] } },
        },
      });
      const sites = { 'intranet.example.test': 'intranet' };
      nginx = await startReleasedNginx({ gatehouse: site, applicationUrl: application.url, sites });
      intranet = `http://intranet.example.test:${nginx.port}`;
      browser = await launchChromium();
    });

    afterAll(async () => {
      await browser?.close();
      await nginx?.stop();
      await Promise.all([site?.close(), smtp?.stop(), application?.stop()]);
    });

    const newPage = (options = {}) => browser.newPage({ javaScriptEnabled: false, ...options });
    const click = (page, role, name?) =>
      Promise.all([page.waitForNavigation(), page.getByRole(role, { name }).click()]);

    async function submit(page, fields) {
      for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
      await click(page, 'button');
    }

    test('a locked-out user recovers by mail, enrols TOTP, sees two sessions and ends one', async () => {
      for (let guess = 0; guess < 10; guess++) await site.loginCode('ana', 'wrong');
      const page = await newPage();
      await page.goto(`${intranet}/reports/`);
      await submit(page, { 'User name': 'ana', Password: passwordOf('ana') });
      await expectPage(page, 'locked-out', 'Sign in');
      await click(page, 'link', 'Forgot your password?');
      await expectPage(page, 'forgot', 'Forgot your password?');
      await submit(page, { 'User name or email address': 'ana@example.test' });
      await expectPage(page, 'forgot-sent', 'Check your email');

      // The settings name the host without this test's port.
      const link = intranet + pathOf((await eventually(() => smtp.mails[0])).link);
      const referers = [];
      page.on('request', (request) => referers.push(request.headers().referer));
      await page.goto(link);
      await submit(page, { 'New password': 'short', 'New password again': 'short' });
      await expectPage(page, 'reset-refused', 'Choose a new password');
      await submit(page, { 'New password': CHOSEN, 'New password again': CHOSEN });
      await expectPage(page, 'reset-done', 'Your password is set');
      await click(page, 'link', 'Sign in');
      expect(referers.filter(Boolean)).toEqual([`${intranet}/`, `${intranet}/`, `${intranet}/`]);
      await submit(page, { 'User name': 'ana', Password: CHOSEN });
      await expectPage(page, 'account-new', 'Your account');

      site.advance(11 * MINUTE);
      await click(page, 'link', 'Set up');
      await expectPage(page, 'account-login', 'Confirm who you are');
      await submit(page, { Password: CHOSEN });
      await expectPage(page, 'account-enrol', 'Set up your authenticator');
      const secret = (await page.locator('code').textContent()).replaceAll(' ', '');
      await submit(page, { 'Six-digit code': site.codeOf(secret) });
      expect(await page.getByRole('status').textContent()).toBe('Your authenticator is set up.');

      const phone = await newPage({ userAgent: PHONE });
      await phone.goto(`${intranet}/agent/account`);
      await submit(phone, { 'User name': 'ana', Password: CHOSEN });
      await expectPage(phone, 'account-code', 'Enter your code');
      await phone.goto(`${intranet}/reports/`);
      expect(await phone.content()).toContain('"ctuser":"ana"');

      await page.reload();
      await expectPage(page, 'account', 'Your account');
      const sessions = page.getByRole('region', { name: 'Sessions' }).getByRole('listitem');
      expect(await sessions.allTextContents()).toEqual([
        expect.stringMatching(/Chrome on Linux\s+\(this session\)/),
        expect.stringContaining('Safari on iOS'),
      ]);
      await click(page, 'button', 'End session');
      expect(await sessions.count()).toBe(1);
      await phone.reload();
      await expectPage(phone, 'session-ended', 'Sign in');

      await click(page, 'link', 'Remove');
      await expectPage(page, 'account-remove', 'Remove your authenticator?');
      await click(page, 'link', 'Cancel');
      await click(page, 'link', 'Intranet');
      expect(await page.content()).toContain('"ctuser":"ana"');
      await page.goto(link);
      await expectPage(page, 'link-dead', 'This link does not work');
    });

    test("a user enrols through an administrator's link", async () => {
      const page = await newPage();
      await page.goto(intranet + (await site.linkFor('bo', { purpose: 'SECOND_FACTOR' })));
      await expectPage(page, 'link-enrol', 'Set up your authenticator');
      await submit(page, {});
      const secret = (await page.locator('code').textContent()).replaceAll(' ', '');
      await submit(page, { 'Six-digit code': site.codeOf(secret) });
      await expectPage(page, 'link-enrolled', 'Your authenticator is set up');
    });
  },
);
