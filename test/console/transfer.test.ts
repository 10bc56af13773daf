import { readFileSync } from 'node:fs';
import { checkView, click, describeConsole, MARKUP } from './support.js';

const POLICY = {
  version: 1,
  properties: [{ name: 'office', type: 'STRING' }],
  groups: [{ name: 'Staff' }],
  users: [{ name: 'leaver', groups: ['Staff'] }],
  applications: [{ name: MARKUP, allow: { groups: ['Staff'] } }],
};
const USERS = '{ users { byRange(start: 0, end: 99) { name lastName } } }';

const choose = (page, name, text, encoding = 'utf8') =>
  page.locator('input[type=file]').setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(text, encoding) });

async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((given) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(given)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.getByText('Drop files here').dispatchEvent('drop', { dataTransfer });
}

async function confirmImport(page) {
  await click(page, 'Import');
  await click(page.getByRole('dialog'), 'Import');
  await page.getByText('The import is done.').waitFor();
}

describeConsole('import and export in the console', { limits: { bodyBytes: 300_000 } }, (site) => {
  const users = async () => (await site.server.admin.run(USERS)).users.byRange;
  beforeEach(() => site.server.services.transfer.load(POLICY, { prune: true }));

  test('a CSV in a code page has its columns mapped, is previewed, and is then imported', async () => {
    const page = await site.open('import');
    await page.getByText('Drop files here').waitFor();
    await checkView(page, 'import-empty');
    await choose(page, 'new.csv', 'Kennung;Surname;Groups;<b>Ort\nana;Núñez <i>;Staff;Köln\n', 'latin1');
    await page.getByRole('alert').getByText('no header row with a column of login names').waitFor();
    await page.getByLabel('Kennung').selectOption('Login name');
    await page.getByText('These columns are left out: "<b>Ort"').waitFor();
    await page.getByText('1 user gains access').waitFor();
    await page.getByRole('list', { name: 'Resources whose access changes' }).getByText(MARKUP).waitFor();
    await checkView(page, 'import-preview');

    await page.getByLabel('<b>Ort').selectOption('Property office');
    await page.getByText('These columns are left out').waitFor({ state: 'detached' });
    const [csv] = await Promise.all([page.waitForEvent('download'), click(page, 'Download CSV')]);
    expect(readFileSync(await csv.path(), 'utf8')).toContain('ana');
    expect(await users()).toEqual([{ name: 'leaver', lastName: null }]);

    await confirmImport(page);
    expect(await users()).toContainEqual({ name: 'ana', lastName: 'Núñez <i>' });
    expect((await site.server.admin.run('{ exportPolicy }')).exportPolicy).toContain('office: Köln');
  });

  test('errors name their file and line, a corrected file replaces the bad one, and pruning shows who loses', async () => {
    const page = await site.open('import');
    const good = 'version: 1\nusers:\n  - name: bo\n';
    await drop(page, { 'a.yaml': good, '<b>.csv': 'name,endDate\ncy,2090-01-01\ndi,<i>soon\n' });
    await page.getByRole('alert').getByText('<b>.csv:3: ').waitFor();
    expect(await page.getByRole('button', { name: 'Import', exact: true }).count()).toBe(0);
    await checkView(page, 'import-error');

    await drop(page, { '<b>.csv': 'name,endDate\ncy,03/04/2090\n' });
    await page.getByRole('alert').getByText('under Options, as the date order').waitFor();
    await page.getByLabel('Date order').selectOption('DMY');
    await page.getByLabel('Prune').check();
    await page.getByText('1 user loses access').waitFor();
    await confirmImport(page);
    expect((await users()).map(({ name }) => name)).toEqual(['bo', 'cy']);
  });

  test('a file over the body limit gets the limit and the ways past it', async () => {
    const page = await site.open('import');
    await choose(page, 'big.csv', `name\n${'someone\n'.repeat(40_000)}`);
    const message = await page.getByRole('alert').textContent();
    expect(message).toMatch(/have 313 kB, and this server takes about 220 kB.*limits\.bodyBytes.*gatehouse import/);
  });

  test('the export is a download', async () => {
    const page = await site.open('import');
    await page.getByLabel('Format').selectOption('JSON');
    const [file] = await Promise.all([page.waitForEvent('download'), click(page, 'Export')]);
    expect(file.suggestedFilename()).toMatch(/^gatehouse-[\d-]{10}\.json$/);
    const { exportPolicy } = await site.server.admin.run('{ exportPolicy(format: JSON) }');
    expect(readFileSync(await file.path(), 'utf8')).toBe(exportPolicy);
  });
});
