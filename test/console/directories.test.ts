import { describeWith } from '../support/programs.js';
import { group, person, personDn, SLAPD, startSlapd } from '../support/slapd.js';
import { checkView, click, describeConsole, MARKUP } from './support.js';

const NAMES = Array.from({ length: 16 }, (_, index) => `u${index}`);

describeWith(SLAPD, 'with OpenLDAP', () => {
  const settings = {};
  let slapd;
  beforeAll(async () => {
    slapd = await startSlapd([...NAMES.map((name) => person(name)), group('staff', NAMES.map(personDn))]);
    const passwordsOnly = { ...slapd.settings, name: 'partners', sync: false };
    settings.directories = [{ ...slapd.settings, name: MARKUP, syncMinutes: 0 }, passwordsOnly];
  });
  afterAll(() => slapd?.stop());

  describeConsole('directories in the console', settings, (site) => {
    const userCount = async () => (await site.server.admin.run('{ users { size } }')).users.size;

    test('a synchronisation is previewed first, and one past the removal limit takes consent', async () => {
      const page = await site.open('directories');
      await page.getByText('Not synchronised yet').waitFor();
      await page.getByRole('link', { name: 'Preview a synchronisation' }).click();
      await page.getByRole('heading', { name: `Synchronise ${MARKUP}` }).waitFor();
      await page.getByText('create user "u0"').waitFor();
      expect(await userCount()).toBe(0);
      await click(page, 'Synchronise now');
      await page.getByText('The directory is synchronised.').waitFor();
      expect(await userCount()).toBe(16);

      const applications = [{ name: MARKUP, allow: { groups: ['staff'] } }];
      await site.server.services.transfer.load({ version: 1, applications });
      for (const name of NAMES.slice(0, 11)) await slapd.remove(personDn(name));
      await click(page, 'Preview again');
      await page.getByText('11 users lose access').waitFor();
      expect(await page.getByRole('button', { name: 'Synchronise now' }).isDisabled()).toBe(true);
      await checkView(page, 'sync-preview');

      await slapd.remove(personDn('u11'));
      await page.getByLabel('Remove 11 users and 0 groups').check();
      await click(page, 'Synchronise now');
      await page.getByText('Even more would be removed now').waitFor();
      expect(await userCount()).toBe(16);
      await click(page, 'Preview again');
      await page.getByLabel('Remove 12 users and 0 groups').check();
      await click(page, 'Synchronise now');
      await page.getByText('The directory is synchronised.').waitFor();
      expect(await userCount()).toBe(4);
    });

    test('a directory that is down shows as failing, on the overview too', async () => {
      await slapd.kill();
      await site.server.admin.error('mutation ($name: String!) { syncDirectory(name: $name) { dryRun } }', {
        name: MARKUP,
      });
      const page = await site.open('');
      await page.getByText('Failing').waitFor();
      await checkView(page, 'overview-new');
      await page.getByRole('link', { name: MARKUP }).click();
      await page.getByText('The last synchronisation failed').waitFor();
      await checkView(page, 'directories');
    });
  });
});
