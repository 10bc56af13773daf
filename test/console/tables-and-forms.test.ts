import { enrol } from '../admin/teams.js';
import { apiOf, named, NAMES, namesIn } from '../support/fields.js';
import { checkView, click, describeConsole, MARKUP, pick } from './support.js';

const nameOf = (number) => `user${String(number).padStart(2, '0')}`;
const row = (page, name) => page.getByRole('row').filter({ has: page.getByRole('link', { name, exact: true }) });
const firstRowIs = (page, name) =>
  page.locator('tbody tr:first-child').getByRole('link', { name, exact: true }).waitFor();

async function actOn(page, names, verb) {
  for (const name of names) await row(page, name).getByRole('checkbox').check();
  await click(page, verb);
  return page.getByRole('dialog');
}

describeConsole('the console’s tables, forms and search', {}, (site) => {
  let api;
  const usersWhere = async (where) => namesIn(await api.users({ where }, NAMES));
  beforeAll(async () => {
    api = apiOf(site.server.admin);
    for (let number = 1; number <= 30; number++) await api.createUser({ input: named(nameOf(number)) });
  });

  test('a table pages, sorts and filters, and keeps that in its address', async () => {
    const page = await site.open('users');
    await page.getByText('25 of 30').waitFor();
    await click(page, 'Next');
    await firstRowIs(page, 'user26');
    await click(page, 'Previous');
    await firstRowIs(page, 'user01');
    await click(page, 'Name');
    await page.locator('[aria-sort=ascending]').waitFor();
    await click(page, 'Name');
    await firstRowIs(page, 'user30');
    await page.getByLabel('Filter users').fill('user1');
    await firstRowIs(page, 'user19');
    await page.reload();
    await firstRowIs(page, 'user19');
    expect(await page.locator('tbody tr').count()).toBe(10);
    await page.getByRole('navigation').getByRole('link', { name: 'Users' }).click();
    await firstRowIs(page, 'user01');
    expect(await page.getByLabel('Filter users').inputValue()).toBe('');
  });

  test('selected rows are locked, transferred and deleted together', async () => {
    const owner = await api.createAdminGroup({ input: named('Annex') });
    const page = await site.open('users');
    await click(await actOn(page, ['user02', 'user03'], 'Lock'), 'Lock');
    await page.getByText('Lock: done for 2 users.').waitFor();
    expect(await usersWhere({ locked: true })).toEqual(['user02', 'user03']);

    await page.getByLabel('Status').selectOption('locked');
    await firstRowIs(page, 'user02');
    const dialog = await actOn(page, ['user02', 'user03'], 'Transfer');
    await pick(page, 'New team', 'Annex');
    await checkView(page, 'bulk-transfer');
    await click(dialog, 'Transfer');
    await page.getByText('2 objects moved to Annex.').waitFor();
    expect(await usersWhere({ owner })).toEqual(['user02', 'user03']);

    await click(await actOn(page, ['user02', 'user03'], 'Delete'), 'Delete');
    await page.getByText('No users match.').waitFor();
    expect(await usersWhere({ owner })).toEqual([]);
  });

  test('a bulk action names the rows that were refused', async () => {
    await api.createAdminGroup({ input: named('Empty') });
    await api.createUser({ input: { name: 'kept', owner: await api.createAdminGroup({ input: named('Busy') }) } });
    const page = await site.open('teams');
    const dialog = await actOn(page, ['Busy', 'Empty'], 'Delete');
    await click(dialog, 'Delete');
    await dialog.getByRole('heading', { name: 'Delete 1 team?' }).waitFor();
    expect(await dialog.getByRole('alert').innerText()).toMatch(/Done for 1, but not for these:\nBusy: /);
  });

  test('deleting a group first shows who loses access, through its parents too', async () => {
    const [parent, group] = [
      await api.createGroup({ input: named('Staff') }),
      await api.createGroup({ input: named('Clerks') }),
    ];
    await api.addMembers({ group: parent, groups: [group], users: [named('user06')] });
    await api.addMembers({ group, users: [named('user05'), named('user06')] });
    const resource = await api.createApplication({ input: named('Ledger') });
    await api.createEntitlement({ input: { principal: { group: parent }, resource, accessible: true } });
    const own = await api.createApplication({ input: named('Till') });
    await api.createEntitlement({ input: { principal: { group }, resource: own, accessible: true } });
    const page = await site.open(`groups/${group.id}/settings`);
    await click(page, 'Delete');
    const items = page.getByRole('dialog').getByRole('listitem');
    expect(await items.filter({ hasText: 'Ledger' }).innerText()).toMatch(/: user05\s*$/);
    expect(await items.filter({ hasText: 'Till' }).innerText()).toContain('user05, user06');
    await checkView(page, 'group-deletion');
  });

  test('an error appears at its field, and nothing typed is lost', async () => {
    const page = await site.open('applications/new');
    await page.getByLabel('Name').fill('Wiki');
    await page.getByLabel('Networks').fill('not a network');
    await click(page, 'Create');
    await page.locator('[data-field=networks] [aria-invalid=true]:focus').waitFor();
    expect(await page.locator('[data-field=networks]').innerText()).toContain('"not a network"');
    await checkView(page, 'field-error');

    await page.getByRole('navigation').getByRole('link', { name: 'Users' }).click();
    await click(page.getByRole('dialog', { name: 'Leave without saving?' }), 'Cancel');
    expect(await page.getByLabel('Name').inputValue()).toBe('Wiki');
  });

  test('a version conflict shows both values, and saving keeps the other’s changes to other fields', async () => {
    const user = await api.createUser({ input: named('contested') });
    const page = await site.open(`users/${user.id}/settings`);
    await page.getByLabel('First name').fill('Mine');
    await api.updateUser({ user, input: { firstName: 'Theirs', lastName: 'Also theirs' } });
    await click(page, 'Save');
    await page.getByRole('row', { name: 'First name Theirs Mine' }).waitFor();
    await page.getByRole('row', { name: 'Last name Also theirs (not changed)' }).waitFor();
    await checkView(page, 'conflict');
    await click(page, 'Save mine');
    await page.getByText('Saved.').waitFor();
    expect(await api.node(user, '... on User { firstName lastName }')).toEqual({
      firstName: 'Mine',
      lastName: 'Also theirs',
    });
  });

  test('a delegated administrator is offered only what the role allows', async () => {
    const { token } = await enrol(site.server, 'clerk', 'Branch', { permissions: ['MODIFY_USER', 'CREATE_GROUP'] });
    const own = await api.createUser({ input: { name: 'local', owner: named('Branch') } });
    const other = await api.createUser({ input: { name: 'visitor', public: true } });
    const page = await site.open('users', { token });
    await row(page, 'local').getByRole('checkbox').check();
    expect(await page.locator('tbody').getByRole('link').allInnerTexts()).toEqual(['local', 'visitor']);
    const links = await page.getByRole('navigation').getByRole('link').allInnerTexts();
    expect(links).toEqual(expect.arrayContaining(['Users', 'Groups']));
    const hidden = /Applications|Web servers|Runtime clients|Teams|Roles|Administrators|Password policies|Token key/;
    expect(links.filter((link) => hidden.test(link))).toEqual([]);
    await page.getByRole('button', { name: 'Lock', exact: true }).waitFor();
    expect(await page.getByText(/^(New user|Delete|Transfer)$/).count()).toBe(0);

    await page.goto(`${site.server.url}/console/users/${own.id}/settings`);
    expect(await page.getByLabel('Email').isEnabled()).toBe(true);
    expect(await page.getByLabel('Distinguished name').isEnabled()).toBe(false);
    await page.goto(`${site.server.url}/console/users/${other.id}/settings`);
    await page.getByText('You cannot change this user.').waitFor();
    expect(await page.getByLabel('Email').isEnabled()).toBe(false);
    await checkView(page, 'read-only');
    await page.goto(`${site.server.url}/console/runtime-clients`);
    await page.getByRole('heading', { name: 'Not available' }).waitFor();
  });

  test('the search box finds any kind, by keyboard alone', async () => {
    await api.createWebServer({ input: { name: MARKUP, hostname: 'needle.example.com' } });
    const page = await site.open('groups');
    await page.getByRole('heading', { name: 'Groups' }).waitFor();
    await page.keyboard.press('/');
    await page.keyboard.type('needle');
    await page.getByRole('option', { name: MARKUP }).waitFor();
    await checkView(page, 'search-box');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: MARKUP }).waitFor();

    await page.keyboard.press('Control+k');
    await page.keyboard.type('user2');
    await page.keyboard.press('Enter');
    await page.getByRole('row', { name: 'user29 User' }).waitFor();
    await checkView(page, 'search');
  });

  test('on a phone, the navigation takes the focus only while it is open', async () => {
    const page = await site.open('groups', { viewport: { width: 390, height: 800 } });
    const tabFromHeader = async () => {
      await page.getByRole('button', { name: 'admin', exact: true }).press('Tab');
      return page.evaluate(() => document.activeElement.closest('nav, main').tagName);
    };
    await page.getByRole('heading', { name: 'Groups' }).waitFor();
    expect(await tabFromHeader()).toBe('MAIN');
    await click(page, 'Navigation');
    expect(await tabFromHeader()).toBe('NAV');
  });
});
