import { CHROMIUM, launchChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { ADMIN_PASSWORD, startGatehouse } from '../support/server.js';

describeWith({ chromium: CHROMIUM }, 'GraphiQL', () => {
  let gatehouse, browser;
  beforeAll(async () => {
    [gatehouse, browser] = await Promise.all([startGatehouse({ demo: true }), launchChromium()]);
  });
  afterAll(() => Promise.all([browser.close(), gatehouse.close()]));

  test('runs its examples, login first, without a request to anywhere else', async () => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    const origins = new Set();
    const complaints = [];
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    await page.goto(`${gatehouse.url}/graphql`);

    await page
      .locator('.graphiql-query-editor .CodeMirror')
      .first()
      .evaluate(
        ({ CodeMirror: editor }, password) => editor.setValue(editor.getValue().replace('PASSWORD', password)),
        ADMIN_PASSWORD,
      );
    const run = async (operation, shown) => {
      await page.locator('.graphiql-execute-button').click();
      await page.getByRole('menuitem', { name: operation }).click();
      await page.locator('.result-window').getByText(shown).first().waitFor();
      expect(await page.locator('.result-window').innerText()).not.toContain('errors');
    };
    await run('Login', 'gha_');
    await run('Users', '"ana"');
    await run('Applications', '"uri"');
    await run('MayAnaSeePayroll', 'ACCESS_ALLOWED');

    origins.delete('null');
    expect([...origins]).toEqual([gatehouse.url]);
    expect(complaints).toEqual([]);
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain(ADMIN_PASSWORD);
  });

  test('shows the answer below the query on a phone', async () => {
    const page = await browser.newPage({ viewport: { width: 360, height: 700 } });
    await page.goto(`${gatehouse.url}/graphql`);
    const query = await page.locator('.graphiql-editors').boundingBox();
    const answer = await page.locator('.graphiql-response').boundingBox();
    expect(answer.y).toBeGreaterThanOrEqual(query.y + query.height);
    expect(Math.min(answer.width, answer.height)).toBeGreaterThan(200);
  });
});
