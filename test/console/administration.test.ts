import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { makeCertificate } from '../support/certificates.js';
import { apiOf, named, NAMES, namesIn } from '../support/fields.js';
import { graphqlClient } from '../support/server.js';
import { checkView, click, describeConsole, pick } from './support.js';

async function confirm(page, verb, fill?) {
  await click(page, verb);
  const dialog = page.getByRole('dialog');
  await fill?.(dialog);
  await click(dialog, verb);
  await dialog.getByRole('button', { name: verb, exact: true }).waitFor({ state: 'detached' });
}

async function save(page) {
  await Promise.all([
    page.waitForResponse((response) => /mutation/.test(response.request().postData())),
    click(page, 'Save'),
  ]);
}

describeConsole('administration in the console', {}, (site) => {
  let api;
  beforeAll(() => void (api = apiOf(site.server.admin)));

  test('a runtime client’s key is shown once and rotated, and its certificate is set and removed', async () => {
    const works = async (key) => !(await graphqlClient(site.server.url, key).error('{ serverNodes { id } }'));
    const pem = readFileSync(makeCertificate(site.server.data, 'shop').certFile, 'utf8');
    const page = await site.open('runtime-clients/new');
    const takeKey = async () => {
      const key = await page.getByLabel('Key', { exact: true }).inputValue();
      await click(page, 'I have saved it');
      return key;
    };
    await page.getByLabel('Name').fill('Shop');
    await page.getByLabel('Client certificate').fill(pem);
    await click(page, 'Create');
    await page.getByRole('dialog').waitFor();
    await checkView(page, 'client-key');
    const first = await takeKey();
    expect(await works(first)).toBe(true);

    await confirm(page, 'Rotate the key', (dialog) => dialog.getByLabel('Minutes').fill('0'));
    const second = await takeKey();
    expect([await works(first), await works(second)]).toEqual([false, true]);

    expect(await page.getByLabel('Client certificate').inputValue()).toBe(
      new X509Certificate(pem).fingerprint256.replaceAll(':', '').toLowerCase(),
    );
    await click(page, 'Replace or remove');
    await save(page);
    expect((await api.runtimeClients({}, 'byName(name: "Shop") { certificateFingerprint }')).byName).toEqual({
      certificateFingerprint: null,
    });
  });

  test('a policy becomes the default, and only its own tab fetches its dictionary', async () => {
    const { id } = await api.createPasswordPolicy({ input: { name: 'Strict', dictionary: ['swordfish'] } });
    const page = await site.open('password-policies');
    const asked = [];
    page.on('request', (request) => asked.push(request.postData()));
    await page.getByRole('link', { name: 'Strict' }).click();
    await page.getByLabel('Minimum length').waitFor();
    await confirm(page, 'Make default');
    expect(await api.defaultPasswordPolicy()).toEqual({ id });
    expect(asked.join()).not.toContain('dictionary');
    await page.getByRole('tab', { name: 'Forbidden words' }).click();
    await page.getByRole('textbox', { name: 'Forbidden words' }).fill('swordfish\nmarlin');
    await save(page);
    expect((await api.defaultPasswordPolicy({}, 'dictionary')).dictionary.sort()).toEqual(['marlin', 'swordfish']);
    await checkView(page, 'dictionary');
  });

  test('an administrator gets a role of their team, a password and an expiry', async () => {
    const owner = await api.createAdminGroup({ input: named('Branch') });
    await api.createAdminRole({ input: named('Desk') });
    const role = await api.createAdminRole({ input: { name: 'Desk', owner } });
    const admin = await api.createAdminUser({ input: { name: 'kim', owner } });
    const read = (selection) => api.node(admin, `... on AdminUser { ${selection} }`);
    const page = await site.open(`administrators/${admin.id}`);
    await pick(page, 'Roles', 'Desk');
    await page.keyboard.press('Escape');
    await save(page);
    expect(await read('roles { byIndex(index: 0) { id } }')).toEqual({ roles: { byIndex: role } });

    await page.getByRole('button', { name: 'Save', disabled: true }).waitFor();
    await page.getByRole('tab', { name: 'Password and second factor' }).click();
    await confirm(page, 'Set password', (dialog) => dialog.getByLabel('New password').fill('a first long password'));
    await expect(site.server.logIn('kim', 'a first long password')).rejects.toThrow('EXPIRED_PASSWORD');
    await confirm(page, 'Set expiry date', (dialog) => dialog.getByLabel('Expires at').fill('2099-01-02T03:04'));
    expect(new Date((await read('passwordExpiresAt')).passwordExpiresAt)).toEqual(new Date('2099-01-02T03:04Z'));
    await checkView(page, 'admin-credentials');
    await confirm(page, 'Expire now');
    expect(await read('passwordExpiry')).toEqual({ passwordExpiry: 'FORCED' });
    await confirm(page, 'Follow the policy');
    await site.server.logIn('kim', 'a first long password');
  });

  test('all that a team owns goes to another', async () => {
    const [from, to] = [
      await api.createAdminGroup({ input: named('Old') }),
      await api.createAdminGroup({ input: named('New') }),
    ];
    await api.createGroup({ input: { name: 'Moved', owner: from } });
    const page = await site.open(`teams/${from.id}`);
    await click(page, 'Transfer its objects');
    await pick(page, 'New team', 'New');
    await click(page.getByRole('dialog'), 'Transfer');
    await page.getByText('1 object moved to New.').waitFor();
    expect(namesIn((await api.node(to, `... on AdminGroup { groups { ${NAMES} } }`)).groups)).toEqual(['Moved']);
  });

  test('rotating the token key keeps users logged in, unless the old keys are retired', async () => {
    await api.createUser({ input: named('ana') });
    const { token } = await api.createToken({ user: named('ana') }, 'token');
    const page = await site.open('token-key');
    await checkView(page, 'token-key');
    await confirm(page, 'Rotate');
    expect(await api.tokenValues({ token }, 'user')).toEqual({ user: 'ana' });
    await confirm(page, 'Rotate and log everyone out');
    expect(await api.tokenValues({ token }, 'user')).toBeNull();
  });

  test('realms are offered only where there are some', async () => {
    const page = await site.open('groups');
    await page.waitForLoadState('networkidle');
    expect(await page.getByRole('link', { name: 'Realms' }).count()).toBe(0);
    await api.createRealm({ input: named('Europe') });
    await page.reload();
    await page.getByRole('link', { name: 'Realms' }).click();
    await page.getByRole('link', { name: 'Europe' }).waitFor();
  });
});
