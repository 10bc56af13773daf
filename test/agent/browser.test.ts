import { TOTP } from 'otpauth';
import { CHROMIUM, expectPage, launchChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { NGINX, startNginx } from './proxies/nginx.js';
import { clientOf, passwordOf, startApplication, startOrganisation } from './site.js';

describeWith({ ...NGINX, chromium: CHROMIUM }, 'in Chromium behind nginx, without JavaScript', () => {
  let application, gatehouse, nginx, browser, context, page, intranet, wiki;

  beforeAll(async () => {
    application = await startApplication();
    gatehouse = await startOrganisation({
      agent: {
        title: 'Larkfield Instruments',
        cookie: { domain: 'example.test' },
        webServers: { intranet: { authentication: { '/vault/*': { all: ['BASIC', 'TOTP'] } } } },
      },
    });
    const sites = { 'intranet.example.test': 'intranet', 'wiki.example.test': 'wiki' };
    nginx = await startNginx({ gatehouse, applicationUrl: application.url, sites });
    [intranet, wiki] = Object.keys(sites).map((host) => `http://${host}:${nginx.port}`);
    browser = await launchChromium();
    context = await browser.newContext({ javaScriptEnabled: false });
    page = await context.newPage();
  });

  afterAll(async () => {
    await browser?.close();
    await nginx?.stop();
    await gatehouse?.close();
    await application?.stop();
  });

  async function submit(fields) {
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
    await Promise.all([page.waitForNavigation(), page.getByRole('button').click()]);
  }

  const alert = () => page.getByRole('alert').textContent();
  const echo = async () => JSON.parse(await page.locator('pre').textContent());

  test('a user logs in, reaches a second host, is denied, changes a password, steps up and logs out', async () => {
    const wanted = `${intranet}/reports/?year=2026&name=a%26b`;
    await page.goto(wanted);
    await expectPage(page, 'login', 'Sign in');
    await submit({ 'User name': 'ana', Password: 'wrong' });
    await expectPage(page, 'login-failed', 'Sign in');
    expect(await alert()).toBe('The user name or password is not correct.');
    await submit({ Password: passwordOf('ana') });
    expect(page.url()).toBe(wanted);
    expect((await echo()).headers).toMatchObject({ ctuser: 'ana', 'ct-auth-type': '1' });

    await page.goto(`${wiki}/pages/home`);
    expect((await echo()).headers).toMatchObject({ ctuser: 'ana', 'ct-web-svr-id': 'wiki' });

    expect((await page.goto(`${intranet}/secret/plan`)).status()).toBe(403);
    await expectPage(page, 'denied', 'Access denied');

    await gatehouse.admin.run('mutation { forcePasswordExpiry(user: { name: "ana" }) { name } }');
    await context.clearCookies();
    await page.goto(wanted);
    await submit({ 'User name': 'ana', Password: passwordOf('ana') });
    await expectPage(page, 'password', 'Change your password');
    const change = (password) =>
      submit({ 'Current password': passwordOf('ana'), 'New password': password, 'New password again': password });
    await change('short');
    await expectPage(page, 'password-refused', 'Change your password');
    expect(await alert()).toMatch(/minimum length of 8/);
    await change('a much better password');
    expect(page.url()).toBe(wanted);

    await page.goto(`${intranet}/vault/keys?a=1`);
    await expectPage(page, 'enrolment', 'Set up your authenticator');
    expect(await page.getByRole('img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
    const totp = new TOTP({ secret: (await page.locator('code').textContent()).replaceAll(' ', '') });
    await submit({ 'Six-digit code': totp.generate() });
    expect(await echo()).toMatchObject({ url: '/vault/keys?a=1', headers: { 'ct-auth-type': '17' } });

    await context.clearCookies();
    gatehouse.advance(60_000);
    await page.goto(`${intranet}/vault/keys`);
    await submit({ 'User name': 'ana', Password: 'a much better password' });
    await expectPage(page, 'code', 'Enter your code');
    await submit({ 'Six-digit code': 'abcdef' });
    await expectPage(page, 'code-failed', 'Enter your code');
    await submit({ 'Six-digit code': totp.generate({ timestamp: Date.now() + 60_000 }) });
    expect((await echo()).headers['ct-auth-type']).toBe('17');

    const [cookie] = await context.cookies();
    expect(cookie).toMatchObject({ name: 'CTSESSION', domain: '.example.test', httpOnly: true, sameSite: 'Lax' });
    const withOldCookie = () => clientOf(intranet).send('/page', { cookie: `CTSESSION=${cookie.value}` });
    await page.goto(`http://elsewhere.test:${new URL(application.url).port}/`);
    await page.setContent(`<a href="${wiki}/agent/logout">Out</a>`);
    await Promise.all([page.waitForNavigation(), page.getByRole('link').click()]);
    await expectPage(page, 'logout', 'Sign out?');
    expect((await withOldCookie()).status).toBe(200);
    await submit({});
    await expectPage(page, 'logged-out', 'You are signed out');
    expect(await context.cookies()).toEqual([]);
    expect((await withOldCookie()).status).toBe(302);
  }, 180_000);

  test("another site's form cannot log the browser in", async () => {
    await page.goto(`http://elsewhere.test:${new URL(application.url).port}/`);
    await page.setContent(`<form method="post" action="${intranet}/agent/login">
      <input name="user" value="bo" /><input name="password" value="${passwordOf('bo')}" /><button>Go</button></form>`);
    await submit({});
    await expectPage(page, 'foreign', 'Form not accepted');
    expect(await context.cookies()).toEqual([]);
  });
});

// Browsers treat 127.0.0.1 as they treat TLS, and cache nothing from a host whose certificate they doubt.
describeWith({ chromium: CHROMIUM }, 'in Chromium, on a secure origin', () => {
  test('Back shows no protected page after the logout', async () => {
    const headers = { 'content-type': 'text/html', 'last-modified': 'Mon, 01 Jan 2001 00:00:00 GMT' };
    const application = await startApplication({
      '/payslip': (_request, response) => response.writeHead(200, headers).end('<h1>Payslip</h1>'),
    });
    const intranet = { hosts: ['127.0.0.1'], upstream: application.url };
    const gatehouse = await startOrganisation({ agent: { port: 0, webServers: { intranet } } });
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      const [name, value] = (await clientOf(gatehouse.agentUrl).logIn('ana')).split('=');
      await page.context().addCookies([{ name, value, url: gatehouse.agentUrl }]);
      await page.goto(`${gatehouse.agentUrl}/payslip`);
      expect(await page.locator('h1').textContent()).toBe('Payslip');
      await page.goto(`${gatehouse.agentUrl}/agent/logout`);
      await page.goBack();
      expect(await page.locator('h1').textContent()).toBe('Sign in');
    } finally {
      await browser.close();
      await gatehouse.close();
      await application.stop();
    }
  });
});
