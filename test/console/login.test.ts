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
