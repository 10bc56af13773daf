import { downloadCsv, ODD, see, useLibrary } from './library.js';
import { checkView, describeConsole, MARKUP } from './support.js';

const weighed = (page) => page.getByRole('list', { name: 'What was weighed' }).getByRole('listitem').allTextContents();
const verdict = (page, name) => page.getByRole('heading', { name, exact: true }).waitFor();
const field = (page, label) => page.locator('form').getByLabel(label).and(page.locator('input:not([type=radio])'));
const question = (page) => Object.fromEntries(new URL(page.url()).searchParams);
const firstColumn = async (page) => {
  await page.locator('table[aria-busy=false]').waitFor();
  return page.locator('tbody td:first-child').allTextContents();
};

describeConsole('why and who in the console', {}, (site) => {
  const library = useLibrary(site);

  test('a pasted URL is explained as a graph and as a list, with what was overridden', async () => {
    const page = await site.open('why');
    await field(page, 'User').fill('vera');
    await field(page, 'URL or path').fill('https://Library.example.com/desk/loans?token=secret#top');
    await page.keyboard.press('Enter');
    await verdict(page, 'vera is denied');
    expect(question(page)).toEqual({ user: 'vera', webServer: 'www', path: '/desk/loans' });
    await see(page, 'At the URL /desk/* on www, group Volunteers is denied.');
    expect(await weighed(page)).toEqual([
      expect.stringMatching(/^DecidesDeny Volunteers on the URL \/desk\/\*.*vera is in Volunteers\.$/),
      expect.stringMatching(/^OverriddenAllow Staff.*which is in Staff\.A group comes before the groups above it\.$/),
      expect.stringMatching(/^OverriddenAllow Members on the application Library.*comes before its application\.$/),
    ]);
    const graph = page.getByRole('figure');
    await graph.locator('.react-flow__edge').nth(8).waitFor({ state: 'attached' });
    const titles = (emphasis) => graph.locator(`[data-emphasis=${emphasis}] .graph-title`).allTextContents();
    expect(await titles('strong')).toEqual(['Deny Volunteers', '/desk/*']);
    expect((await titles('struck')).sort()).toEqual(['Allow Members', 'Allow Staff']);
    expect(await titles('plain')).toEqual(['vera', 'Volunteers', 'Staff', 'Members']);
    await checkView(page, 'why');
    // The window has changed its width, and the graph fits again.
    await page.waitForFunction(() => {
      const [frame, last] = ['figure', '[data-id=resource]'].map((part) =>
        document.querySelector(part)?.getBoundingClientRect(),
      );
      return last?.width > 0 && last.right <= frame.right;
    });

    await field(page, 'URL or path').fill('https://other.example.com/hours/../desk');
    await page.keyboard.press('Enter');
    await see(page, 'No web server has the hostname other.example.com');
    await field(page, 'Web server').fill('www');
    await page.keyboard.press('Enter');
    await see(page, 'INVALID_RESOURCE');
    await page.goBack();
    await see(page, 'ACCESS_DENIED');
    expect(await field(page, 'URL or path').inputValue()).toBe('/desk/loans');
  });

  test('rules, networks, unknown users and markup are explained', async () => {
    const page = await site.open('why?user=maya&application=Library&function=borrowFilms');
    const ask = async (values) => {
      for (const [label, value] of Object.entries(values)) await field(page, label).fill(value);
      await page.keyboard.press('Enter');
    };
    await verdict(page, 'maya is denied');
    expect((await weighed(page))[0]).toMatch(/^DecidesRequire that age is at least 16.*The condition fails/);
    await ask({ Function: '', Application: 'Archive', 'Client address': '203.0.113.9' });
    await see(page, 'Only from 192.0.2.0/24');
    await ask({ 'Client address': 'the office' });
    await see(page.locator('form'), 'is not an IP address');
    await ask({ 'Client address': '192.0.2.7' });
    await see(page, 'No entitlement or rule applies');
    await ask({ User: 'nobody' });
    await see(page, 'UNKNOWN_USER');
    await ask({ User: ODD, Application: MARKUP, Function: MARKUP });
    await verdict(page, `${ODD} is allowed`);
    await page.getByRole('figure').getByRole('link', { name: MARKUP }).waitFor();
    await checkView(page, 'why-markup');
  });

  test('a resource lists who can reach it, as CSV too, and each user leads to why', async () => {
    const { applicationUrls } = await library.run('{ applicationUrls { page { nodes { id description } } } }');
    // Another URL of this pattern takes GET, and is open to all.
    const { id } = applicationUrls.page.nodes.find(({ description }) => description === 'writing');
    const page = await site.open(`urls/${id}/who`);
    expect(await firstColumn(page)).toEqual(['omar', 'vera']);
    expect(await downloadCsv(page)).toMatch(/^\uFEFFuser,.*\r?\nomar,.*group Staff is allowed.*\r?\nvera,.*\s*$/);
    await checkView(page, 'who');
    await page.getByRole('link', { name: 'Why vera?' }).click();
    await verdict(page, 'vera is allowed');
    expect(question(page)).toEqual({ user: 'vera', webServer: 'wiki', path: '/*', method: 'POST' });
  });

  test('a user lists what they can reach, as CSV too, and each resource leads to why', async () => {
    const page = await library.open('users', 'maya', 'access');
    expect((await firstColumn(page)).map((text) => text.trim()).sort()).toEqual([
      expect.stringMatching(/^URL \/\* \(GET\) on wiki +No login needed$/),
      'URL /* on www',
      'URL /desk/* on www',
      'application Library',
    ]);
    expect(await downloadCsv(page)).toContain('group Members is allowed');
    await checkView(page, 'reach');
    await page.getByRole('link', { name: 'Why the URL /desk/* on www?' }).click();
    await verdict(page, 'maya is allowed');
  });

  test('the graph of groups is bounded, can be walked, and bears realms and cycles', async () => {
    const page = await library.open('groups', 'Staff', 'graph');
    const graph = page.getByRole('figure');
    await see(graph, 'Realm');
    expect(await graph.getByRole('link').filter({ hasNotText: 'React Flow' }).allTextContents()).toEqual([
      'Volunteers',
      'Members',
      'Town',
    ]);
    await checkView(page, 'group-graph');
    await graph.getByRole('link', { name: 'Town' }).click();
    await verdict(page, 'Town');
    await see(graph, 'has 1 child group');
    await page.getByRole('tab', { name: 'Members' }).click();
    await page.getByRole('table', { name: 'users of its groups' }).getByText('vera').waitFor();

    await page.goto(`${site.server.url}/console/groups/${await library.idOf('groups', 'Loop A')}/graph`);
    await graph.locator('.react-flow__edge').nth(1).waitFor({ state: 'attached' });
    await page.goto(`${site.server.url}/console/groups/${await library.idOf('groups', 'Readers')}/graph`);
    await graph.getByRole('link', { name: '3 child groups' }).click();
    await see(page, 'Circle of reader08');
  });

  test('a delegated administrator learns nothing of hidden groups and users', async () => {
    const keeper = await library.asKeeper();
    const page = await site.open('why?user=omar&webServer=www&path=/desk/loans', keeper);
    await see(page.getByRole('figure'), 'An entitlement or rule that you may not see decides');
    expect(await page.locator('main').textContent()).not.toContain('Staff');
    expect(await firstColumn(await library.open('applications', 'Library', 'who', keeper))).toEqual(['maya', 'omar']);
  });
});
