import { CROWD, downloadCsv, ODD, see, useLibrary } from './library.js';
import { checkView, click, describeConsole, MARKUP, pick } from './support.js';

const row = (page, text) => page.getByRole('row').filter({ hasText: text });
const dialogOf = (page) => page.getByRole('dialog');

/** Picks in a list that stays open for more, and closes it. */
async function pickOne(page, label, name) {
  await pick(page, label, name);
  await dialogOf(page).getByRole('heading').click();
}

async function saveAfter(page, impact, verb = 'Save') {
  await see(dialogOf(page), impact);
  await click(dialogOf(page), verb);
  await dialogOf(page).waitFor({ state: 'detached' });
}

describeConsole('what if in the console', {}, (site) => {
  const library = useLibrary(site);

  test('an entitlement is made, changed and removed, each after its preview', async () => {
    const page = await library.open('applications', 'Archive');
    await click(page, 'Add entitlement');
    await pickOne(page, 'Groups', 'Readers');
    const dialog = dialogOf(page);
    expect(await dialog.getByRole('button', { name: 'Save' }).isDisabled()).toBe(true);
    await click(page, 'Preview');
    await see(dialog, '30 users gain access');
    await see(dialog, '210 gains in all');
    await see(dialog, 'application Archive (conditional: from 192.0.2.0/24) Conditional');
    await checkView(page, 'what-if');
    await dialog.getByRole('button', { name: 'and 20 more' }).first().click();
    await see(dialog, CROWD.join(', '));
    await click(dialog, 'Show more resources (2 left)');
    await dialog.getByRole('listitem').nth(6).waitFor();
    expect((await downloadCsv(page)).trim().split('\n')).toHaveLength(211);
    expect(await library.who('Archive')).toEqual([]);

    // The preview is then no longer of this change.
    await pickOne(page, 'Users', ODD);
    expect(await dialog.getByRole('button', { name: 'Save' }).isDisabled()).toBe(true);
    await click(page, 'Preview');
    await saveAfter(page, '31 users gain access');
    expect(await library.who('Archive')).toEqual([ODD, ...CROWD]);

    await click(row(page, 'Readers'), 'Change to deny');
    await saveAfter(page, '30 users lose access');
    expect(await library.who('Archive')).toEqual([ODD]);
    await row(page, 'Readers').getByText('Change to allow').waitFor();
    await page.getByLabel('Select all on this page').check();
    await click(page, 'Remove selected');
    await saveAfter(page, `1 user loses: ${ODD}`, 'Remove');
    await see(page, 'There are no entitlements.');
  });

  test('a user’s entitlement is added for a function, and replaces the one that was there', async () => {
    const page = await library.open('users', 'maya', 'entitlements');
    for (const [effect, impact] of [
      ['Allow', '1 user gains: maya'],
      ['Deny', '1 user loses: maya'],
    ]) {
      await click(page, 'Add entitlement');
      await page.getByRole('radio', { name: effect }).check();
      await pick(page, 'Application', MARKUP);
      await page.getByRole('combobox', { name: 'URL or function' }).click();
      await page.getByRole('option', { name: `function ${MARKUP}` }).click();
      await click(page, 'Preview');
      await saveAfter(page, impact);
      await row(page, MARKUP).getByText(effect, { exact: true }).waitFor();
    }
    await checkView(page, 'entitlements');
    await click(row(page, MARKUP), 'Remove');
    await saveAfter(page, 'Nobody gains or loses access.', 'Remove');
    await see(page, 'There are no entitlements.');
  });

  test('a rule is made, changed past a conflict and removed, with operators that fit its property', async () => {
    const page = await library.open('applications', MARKUP);
    await click(page, 'Add rule');
    const dialog = dialogOf(page);
    const operators = () => dialog.getByLabel('Operator').locator('option').allTextContents();
    await pick(page, 'Property', 'trained');
    await dialog.locator('option[value=false]').waitFor({ state: 'attached' });
    expect(await operators()).toEqual(['is', 'is not']);
    await pick(page, 'Property', 'age');
    await dialog.getByLabel('Operator').selectOption('is less than');
    expect(await operators()).not.toContain('contains');
    await dialog.getByLabel('Value').fill('young');
    await click(page, 'Preview');
    await dialog.locator('input[aria-invalid=true][value=young]').waitFor();
    await dialog.getByLabel('Value').fill('18');
    await click(page, 'Preview');
    await saveAfter(page, '1 user gains: maya');
    await see(page, 'Allow if age is less than 18');
    await checkView(page, 'access');

    await click(row(page, 'Allow if'), 'Change');
    await pick(page, 'Property', MARKUP);
    await dialog.getByLabel('Operator').selectOption('contains');
    await dialog.getByLabel('Value').fill(MARKUP);
    await click(page, 'Preview');
    await see(dialog, '1 user loses: maya');
    const { smartRules } = await library.run('{ smartRules { page { nodes { id value } } } }');
    const { id } = smartRules.page.nodes.find(({ value }) => value === 18);
    await library.run('mutation ($id: ID) { updateSmartRule(rule: { id: $id }, input: { value: 10 }) { id } }', { id });
    await click(dialog, 'Save');
    await see(dialog, 'Stored now: Allow if age is less than 10');
    await see(dialog, `Yours: Allow if ${MARKUP} contains ${MARKUP}`);
    await click(page, 'Preview');
    await see(dialog, '0 users lose access');
    await checkView(page, 'rule');
    await saveAfter(page, '1 user gains: omar');
    expect(await library.who(MARKUP)).toEqual(['omar', ODD]);

    await click(row(page, 'Allow if'), 'Remove');
    await saveAfter(page, '1 user loses: omar', 'Remove');
    expect(await library.who(MARKUP)).toEqual([ODD]);
  });

  test('memberships are added and removed from a group and from a user', async () => {
    const page = await library.open('groups', 'Members');
    await click(page, 'Add users');
    await pickOne(page, 'Users', 'reader00');
    await pickOne(page, 'Users', 'reader01');
    await click(page, 'Preview');
    await saveAfter(page, '2 users gain: reader00, reader01', 'Add');
    await click(page, 'Add child groups');
    await pickOne(page, 'Groups', ODD);
    await click(page, 'Preview');
    await saveAfter(page, `1 user gains: ${ODD}`, 'Add');
    expect(await library.who('Library')).toEqual(['maya', 'omar', ODD, 'reader00', 'reader01', 'vera']);
    await checkView(page, 'members');

    for (const name of ['reader00', 'reader01']) await row(page, name).getByRole('checkbox').check();
    await click(page, 'Remove selected');
    await saveAfter(page, '2 users lose access', 'Remove');
    await click(row(page, ODD), 'Remove');
    await saveAfter(page, '1 user loses access', 'Remove');
    await click(row(page, 'Town'), 'Remove');
    await saveAfter(page, 'Nobody gains or loses access.', 'Remove');
    await see(page, 'This group is inside no other.');
    expect(await library.who('Library')).toEqual(['maya', 'omar', 'vera']);

    await page.getByText('Effective', { exact: true }).click();
    await page.getByRole('link', { name: 'vera' }).click();
    await page.getByRole('tab', { name: 'Groups' }).click();
    await click(page, 'Add to groups');
    await pickOne(page, 'Groups', ODD);
    await click(page, 'Preview');
    await saveAfter(page, '1 user gains: vera', 'Add');
    await click(row(page, ODD), 'Remove');
    await saveAfter(page, '1 user loses: vera', 'Remove');
    await page.getByText('Effective', { exact: true }).click();
    await row(page, 'Members').waitFor();
    await checkView(page, 'user-groups');
  });

  test('a delegated administrator changes only what the team owns, and is told what was refused', async () => {
    const keeper = await library.asKeeper();
    const page = await library.open('applications', 'Library', '', keeper);
    await row(page, 'Members').waitFor();
    await see(page, 'You cannot change this access.');
    expect(
      await page
        .getByRole('tabpanel')
        .getByRole('button', { name: /Add|Change|Remove/ })
        .count(),
    ).toBe(0);

    await page.goto(`${site.server.url}/console/applications/${await library.idOf('applications', 'Rota')}`);
    await click(page, 'Add entitlement');
    await pickOne(page, 'Groups', 'Branch staff');
    await click(page, 'Preview');
    await saveAfter(page, 'Nobody gains or loses access.');

    await page.goto(`${site.server.url}/console/users/${await library.idOf('users', 'omar')}/groups`);
    await click(page, 'Add to groups');
    await pickOne(page, 'Groups', 'Branch staff');
    await pickOne(page, 'Groups', 'Members');
    await click(page, 'Preview');
    await see(dialogOf(page), '1 user gains: omar');
    await click(dialogOf(page), 'Add');
    await see(dialogOf(page), /Saved 1 of 2, but not:\s+Members: /);
    expect(await library.who('Rota')).toEqual(['omar']);
  });
});

describeConsole('a change too wide to preview', { limits: { previewChecks: 10 } }, (site) => {
  const library = useLibrary(site);

  test('says so, and can be saved knowingly', async () => {
    const page = await library.open('applications', 'Archive');
    await click(page, 'Add entitlement');
    await pickOne(page, 'Groups', 'Readers');
    await click(page, 'Preview');
    await saveAfter(page, 'This change is too wide to preview', 'Save without a preview');
    expect(await library.who('Archive')).toEqual(CROWD);
  });
});
