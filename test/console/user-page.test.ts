import { Secret, TOTP } from 'otpauth';
import { SYSTEM } from '../../src/model/caller.js';
import { apiOf, named } from '../support/fields.js';
import { addUser, confirm, expectRows, helpDeskToken, logInUser, PASSWORD, rowsOf, submit } from './desk-support.js';
import { checkView, click, describeConsole, MARKUP, pick } from './support.js';

describeConsole('a user’s page', { demo: true }, (site) => {
  let token, api;
  beforeAll(async () => {
    token = await helpDeskToken(site.server);
    api = apiOf(site.server.admin);
  });
  const idOf = async (name) =>
    (await api.run('query ($name: String!) { users { byName(name: $name) { id } } }', { name })).users.byName.id;
  const verdict = (page, title) => page.getByRole('status', { name: title, exact: true });
  const codeOf = async (name, password?) => (await logInUser(site.server, name, password)).returnCode;

  test('tells the help desk of a lockout, what the user reaches and what happened, and unlocks', async () => {
    const page = await site.open(`users/${await idOf('tom.thunder')}`, { token });
    await verdict(page, 'Cannot log in').getByText('Too many logins failed').waitFor();
    await page.getByRole('link', { name: 'Customer Records', exact: true }).waitFor();
    await rowsOf(page, 'events').first().getByText('Lockout', { exact: true }).waitFor();
    await checkView(page, 'user-locked-out');
    await confirm(page, 'Unlock');
    await verdict(page, 'Cannot log in with a password').waitFor();
    expect(await api.users({ where: { lockedOut: true } })).toEqual({ size: 0 });
  });

  test('names every barrier at once', async () => {
    const { id } = await addUser(site.server, 'barred', { locked: true, endDate: '2020-02-03', firstName: MARKUP });
    await api.setPasswordExpiry({ user: { id }, date: '2019-01-02' });
    const page = await site.open(`users/${id}`);
    await page.getByText(MARKUP, { exact: true }).waitFor();
    expect(await verdict(page, 'Cannot log in').locator('p').allTextContents()).toEqual([
      'The account is locked.',
      'The account ended on 3 Feb 2020, 00:00.',
      'The password expired on 2 Jan 2019, 00:00.',
    ]);
    await api.updateUser({ user: { id }, input: { endDate: null, startDate: '2999-01-01' } });
    await confirm(page, 'Unlock');
    await verdict(page, 'Cannot log in').getByText('does not start until 1 Jan 2999').waitFor();
  });

  test('a directory’s user has no password to reset here', async () => {
    const { id } = await addUser(site.server, 'synchronised', { password: null });
    await site.server.services.store.write(SYSTEM, async (tx) =>
      tx.update('user', await tx.first('user', { nameKey: 'synchronised' }), { directory: 'corp' }),
    );
    const page = await site.open(`users/${id}`, { token });
    await verdict(page, 'Can log in').getByText('The directory corp checks the password').waitFor();
    await page.getByRole('button', { name: 'Set up second factor' }).waitFor();
    expect(await page.getByRole('button', { name: /password/i }).count()).toBe(0);
  });

  test('the help desk resets a password, by typing one and by a link, and sets its expiry', async () => {
    const { id } = await addUser(site.server, 'forgetful');
    const page = await site.open(`users/${id}`, { token, permissions: ['clipboard-read', 'clipboard-write'] });
    await verdict(page, 'Can log in').waitFor();
    await click(page, 'Reset password');
    await page.getByLabel('Type a password').check();
    await page.getByLabel('New password').fill('short');
    await click(page, 'Set password');
    await page.getByRole('dialog').getByRole('alert').getByText('8').waitFor();
    expect(await page.getByLabel('New password').inputValue()).toBe('short');
    await checkView(page, 'user-reset');
    await page.getByLabel('New password').fill(`${PASSWORD} again`);
    await submit(page, 'Set password');
    await verdict(page, 'Must change the password to log in').waitFor();
    expect(await codeOf('forgetful', `${PASSWORD} again`)).toBe('EXPIRED_PASSWORD_FORCED');

    await click(page, 'Password expiry');
    await page.getByLabel('On a date').check();
    await page.getByLabel('Expires at').fill('2999-03-04T05:06');
    await submit(page, 'Set expiry');
    await page.getByText('Expires 4 Mar 2999, 05:06').waitFor();
    await click(page, 'Password expiry');
    await page.getByLabel('As the password policy says').check();
    await submit(page, 'Set expiry');
    await page.getByText('Never expires').waitFor();
    await click(page, 'Password expiry');
    await page.getByLabel('Now', { exact: true }).check();
    await submit(page, 'Set expiry');
    await verdict(page, 'Must change the password to log in').getByText('An administrator has demanded').waitFor();

    await confirm(page, 'Reset password', 'Make link');
    await click(page, 'Copy');
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    const link = await page.evaluate(() => navigator.clipboard.readText());
    await checkView(page, 'user-link');
    expect(await (await fetch(site.server.url + link)).text()).toContain('forgetful');
  });

  test('the help desk ends sessions, removes a second factor and offboards', async () => {
    const { id } = await addUser(site.server, "o'leaver & co");
    const logIn = () => logInUser(site.server, "o'leaver & co");
    const session = { token: (await logIn()).token };
    const { secret } = await api.beginTotpEnrolment(session, 'secret');
    await api.confirmTotpEnrolment(
      { ...session, code: new TOTP({ secret: Secret.fromBase32(secret) }).generate() },
      'returnCode',
    );
    await logIn();
    await logIn();
    const page = await site.open(`users/${id}`, { token });
    await expectRows(page, 'sessions', 3);
    await rowsOf(page, 'sessions').first().getByText(MARKUP).waitFor();
    await checkView(page, 'user-active');
    await click(rowsOf(page, 'sessions').first(), 'End');
    await submit(page, 'End session');
    await expectRows(page, 'sessions', 2);
    await confirm(page, 'End all sessions');
    await page.getByText('The user is not logged in.').waitFor();
    expect(await api.tokenValues(session, 'user')).toBeNull();

    await confirm(page, 'Remove second factor');
    await confirm(page, 'Set up second factor', 'Make link');
    expect(await page.getByRole('textbox', { name: 'Link' }).inputValue()).toMatch(/^\/agent\//);
    await submit(page, 'Done');

    const last = { token: (await logIn()).token };
    await confirm(page, 'Offboard');
    await verdict(page, 'Cannot log in').waitFor();
    expect([await api.tokenValues(last, 'user'), (await logIn()).returnCode]).toEqual([null, 'ADMIN_LOCKOUT']);
  });

  test('a superuser ends all sessions, and another team’s administrator is offered nothing', async () => {
    const { id } = await addUser(site.server, 'elsewhere', { owner: named('Workshop IT'), public: true });
    const session = { token: (await logInUser(site.server, 'elsewhere')).token };
    const stranger = await site.open(`users/${id}`, { token });
    await stranger.getByText('You cannot reset this account').waitFor();
    expect(await stranger.getByRole('tabpanel').getByRole('button').allTextContents()).toEqual([]);
    await confirm(await site.open(`users/${id}`), 'End all sessions');
    expect(await api.tokenValues(session, 'user')).toBeNull();
  });

  test('properties are edited by their type, with several values', async () => {
    const properties = [
      { name: 'hired', values: ['2019-03-01'] },
      { name: 'department', values: ['Finance'] },
    ];
    const { id } = await addUser(site.server, 'described', { properties });
    const page = await site.open(`users/${id}/properties`, { timezoneId: 'America/Denver' });
    await click(page, 'Change department');
    await click(page, 'Add a value');
    await page.getByLabel('Value 2', { exact: true }).fill(MARKUP);
    await checkView(page, 'user-property');
    await submit(page, 'Save');
    await click(page, 'Change hired');
    await click(page, 'Add a value');
    await page.getByLabel('Value 2 (UTC)').fill('2020-05-06T07:08');
    await submit(page, 'Save');
    for (const [name, type] of [
      ['spendingLimit', (input) => input.fill('1234.5')],
      ['mastCourses', (input) => input.fill('3')],
      ['safetyTrained', (input) => input.selectOption('No')],
    ] as const) {
      await click(page, 'Set a property');
      await pick(page, 'Property', name);
      await type(page.getByLabel('Value 1', { exact: true }));
      await submit(page, 'Save');
    }
    await click(page, 'Change mastCourses');
    await click(page, 'Remove value 1');
    await submit(page, 'Save');
    await expectRows(page, 'properties', 4);
    await checkView(page, 'user-properties');
    const { node } = await api.run(
      'query ($id: ID!) { node(id: $id) { ... on User { properties { page { nodes { name values } } } } } }',
      { id },
    );
    expect(Object.fromEntries(node.properties.page.nodes.map(({ name, values }) => [name, values]))).toEqual({
      department: ['Finance', MARKUP],
      hired: ['2019-03-01T00:00:00.000Z', '2020-05-06T07:08:00.000Z'],
      spendingLimit: [1234.5],
      safetyTrained: [false],
    });
    await page.getByLabel('Filter properties').fill('hir');
    await expectRows(page, 'properties', 1);

    const desk = await site.open(`users/${id}/properties`, { token });
    await rowsOf(desk, 'properties').filter({ hasText: 'department' }).getByText('Read-only').waitFor();
  });
});
