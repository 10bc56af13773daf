import { TOTP } from 'otpauth';
import { enrol, PASSWORD } from '../admin/teams.js';
import { apiOf, named } from '../support/fields.js';
import { checkView, click, describeConsole, logInAt } from './support.js';

describeConsole('logging in to the console', { demo: true }, (site) => {
  test('a browser at / reaches it, and the token stays out of cookies, the address and localStorage', async () => {
    const page = await site.open('../', { token: null });
    expect(page.url()).toBe(`${site.server.url}/console/`);
    await logInAt(page, 'admin', 'wrong');
    await page.getByRole('alert').getByText('Login incorrect').waitFor();
    await checkView(page, 'login');

    await logInAt(page);
    await page.getByRole('heading', { name: 'Overview' }).waitFor();
    await page.reload();
    await page.getByRole('heading', { name: 'Overview' }).waitFor();
    await checkView(page, 'shell');
    const [token, elsewhere] = await page.evaluate(() => [
      sessionStorage['gatehouse-token'],
      JSON.stringify([localStorage, location.href]),
    ]);
    expect(elsewhere).not.toContain(token);
    expect(await page.context().cookies()).toEqual([]);

    await click(page, 'admin');
    await page.getByRole('menuitem', { name: 'Log out' }).click();
    await page.getByRole('heading', { name: 'Gatehouse console' }).waitFor();
    const answer = await fetch(`${site.server.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
      body: JSON.stringify({ query: '{ session { adminUser { name } } }' }),
    });
    expect(await answer.text()).toContain('NOT_CONNECTED');
  });
});

const STEP_MS = 30_000;
const NEW_PASSWORD = 'another long password';

async function chooseInMenu(page, name, item) {
  await click(page.getByRole('banner'), name);
  await page.getByRole('menuitem', { name: item }).click();
}

async function changePassword(page, password, repeated = password) {
  await page.getByLabel('New password', { exact: true }).fill(password);
  await page.getByLabel('Repeat the new password').fill(repeated);
  await click(page, 'Change password');
}

/** Reads the secret off the page and confirms it. Gives a function that types the app's next code. */
async function enrolApp(page, server) {
  await page.getByRole('img', { name: 'QR code' }).waitFor();
  const app = new TOTP({ secret: await page.locator('form code').innerText() });
  const typeCode = () => {
    server.advance(STEP_MS);
    return page.getByLabel(/^Code from/).fill(app.generate({ timestamp: server.services.clock() }));
  };
  await typeCode();
  await click(page, 'Confirm');
  await page.getByRole('img', { name: 'QR code' }).waitFor({ state: 'detached' });
  return typeCode;
}

describeConsole('an administrator’s own account', { admin: { idleMinutes: 24 * 60 } }, (site) => {
  test('a password is changed and an app is set up from the account menu, and another administrator removes it', async () => {
    const { token } = await enrol(site.server, 'kim', 'Branch');
    const page = await site.open('groups', { token });
    await chooseInMenu(page, 'kim', 'Change your password');
    await page.getByLabel('Current password').fill(PASSWORD);
    await changePassword(page, NEW_PASSWORD, 'a slip');
    await page.getByText('The two passwords differ.').waitFor();
    await checkView(page, 'own-password');
    await changePassword(page, NEW_PASSWORD);
    await page.getByText('Your password is changed.').waitFor();

    await chooseInMenu(page, 'kim', 'Set up an authenticator app');
    await page.getByLabel('Password', { exact: true }).fill(NEW_PASSWORD);
    await click(page, 'Continue');
    const typeCode = await enrolApp(page, site.server);
    const dialog = page.getByRole('dialog', { name: 'Your login has ended' });
    await logInAt(dialog, '', NEW_PASSWORD);
    await typeCode();
    await click(dialog, 'Log in');
    await dialog.waitFor({ state: 'hidden' });

    const { byName } = await apiOf(site.server.admin).adminUsers({}, 'byName(name: "kim") { id }');
    const other = await site.open(`administrators/${byName.id}/credentials`);
    await click(other, 'Remove the app');
    await click(other.getByRole('dialog'), 'Remove the app');
    await other.getByText('Saved.').waitFor();
    await site.server.logIn('kim', NEW_PASSWORD);
  });

  test('a login ends after 12 hours, and the view and what was typed are kept', async () => {
    const page = await site.open('groups/new', { token: null });
    await logInAt(page);
    await page.getByLabel('Name').fill('Typed before');
    site.server.advance(12 * 3_600_000 + 1000);
    await click(page, 'Create');
    const dialog = page.getByRole('dialog', { name: 'Your login has ended' });
    await dialog.waitFor();
    await checkView(page, 'login-ended');
    await logInAt(dialog, '');
    await page.getByRole('heading', { name: 'Typed before' }).waitFor();
  });
});

describeConsole('a first login where a second factor is required', {}, (site) => {
  test('it leads through a new password, enrolment and the choice of role', async () => {
    const api = apiOf(site.server.admin);
    const roles = [
      await api.createAdminRole({ input: named('Audit') }),
      await api.createAdminRole({ input: named('Desk') }),
    ];
    const adminUser = await api.createAdminUser({ input: { name: 'lee', password: PASSWORD, roles } });
    await api.forceAdminPasswordExpiry({ adminUser });
    site.server.services.logins.settings.requireSecondFactor = true;

    const page = await site.open('groups', { token: null });
    await logInAt(page, 'lee', PASSWORD);
    await page.getByText('Your password has expired.').waitFor();
    await changePassword(page, 'short');
    await page.locator('[aria-invalid=true], [data-error]').first().waitFor();
    await checkView(page, 'login-expired-password');
    await changePassword(page, NEW_PASSWORD);
    await page.getByRole('img', { name: 'QR code' }).waitFor();
    await checkView(page, 'login-enrolment');
    const typeCode = await enrolApp(page, site.server);
    await typeCode();
    await click(page, 'Log in');
    await page.getByLabel('Role').selectOption('Desk');
    await checkView(page, 'login-role');
    await click(page, 'Log in');
    await click(page.getByRole('banner'), 'lee');
    await page.getByText(/^Desk in /).waitFor();
  });
});
