import { apiOf, named } from '../support/fields.js';
import { addUser, confirm, expectRows, helpDeskToken, logInUser, rowsOf } from './desk-support.js';
import { checkView, click, describeConsole, MARKUP } from './support.js';

describeConsole('the overview, sessions, events and the audit log', { demo: true }, (site) => {
  let token, api;
  beforeAll(async () => {
    token = await helpDeskToken(site.server);
    api = apiOf(site.server.admin);
  });
  const filter = async (page, label, text) => {
    await page.getByRole('search', { name: 'Filters' }).getByLabel(label, { exact: true }).fill(text);
    await page.keyboard.press('Enter');
  };

  test('the overview’s numbers are those of the lists that they lead to', async () => {
    const page = await site.open();
    const denials = page.getByRole('link', { name: /^\d+ denials$/ });
    const since = new URL(await denials.getAttribute('href'), page.url()).searchParams.get('since');
    const { size } = await api.events({ where: { kinds: ['DENIAL'], since } });
    expect(await denials.textContent()).toBe(`${size} denials`);
    await page.getByRole('img', { name: `${size} denials` }).waitFor();
    await page.getByRole('link', { name: `${(await api.users()).size} Users` }).waitFor();
    await page.getByRole('link', { name: '1 Account or password expires' }).waitFor();
    await page.getByText('This node').waitFor();
    await expectRows(page, 'events', 5);
    await checkView(page, 'overview');

    await page.getByLabel('Period').selectOption('Last 24 hours');
    await page.getByText('Show as a table').click();
    await page.waitForFunction(() => document.querySelectorAll('details tbody tr').length === 24);
    await page.getByRole('link', { name: '1 Locked out' }).click();
    await expectRows(page, 'users', 1);
    await page.getByRole('link', { name: 'tom.thunder' }).waitFor();
  });

  test('a delegated administrator gets the overview and events of their own team, and no error', async () => {
    const page = await site.open('', { token });
    await page.getByRole('link', { name: '1 Locked out' }).waitFor();
    await checkView(page, 'overview-delegated');
    expect(await page.getByRole('alert').allTextContents()).toEqual([]);
    await page.getByRole('link', { name: 'Events', exact: true }).click();
    await page.getByLabel('Kind').selectOption('Login');
    await filter(page, 'User', 'ana');
    await page.getByText('No events match.').waitFor();
    await filter(page, 'User', 'tom.thunder');
    await rowsOf(page, 'events').first().getByRole('link', { name: 'tom.thunder' }).waitFor();
  });

  test('events are paged and filtered in the address, and a denial leads to its explanation', async () => {
    const path = `/demo/payroll/a&b=<i>`;
    await api.run(
      'query ($url: UrlRef) { authorize(user: { name: "bo" }, resource: { url: $url }, address: "203.0.113.9") { allowed } }',
      {
        url: { webServer: 'demo', uri: path, method: 'POST' },
      },
    );
    const page = await site.open('events');
    await checkView(page, 'events');
    await click(page, 'Next');
    await page.getByRole('button', { name: 'First' }).waitFor();
    await filter(page, 'IP address', '203.0');
    await page.getByRole('alert').getByText('203.0').waitFor();
    await filter(page, 'IP address', '203.0.113.9');
    await page.getByLabel('Period').selectOption('Last hour');
    expect(new URL(page.url()).search).toBe('?address=203.0.113.9&period=1h');
    await page.reload();
    await expectRows(page, 'events', 1);
    await page.getByText(`POST ${path} on demo`).waitFor();
    const why = new URL(await page.getByRole('link', { name: 'Why?' }).last().getAttribute('href'), page.url());
    expect([why.pathname, Object.fromEntries(why.searchParams)]).toEqual([
      '/console/why',
      { user: 'bo', webServer: 'demo', path, method: 'POST', address: '203.0.113.9' },
    ]);

    const { events } = await api.run('{ events(where: { kinds: [LOCKOUT] }) { byIndex(index: 0) { requestId } } }');
    await click(page, 'Clear');
    await filter(page, 'Request ID', events.byIndex.requestId);
    await page.getByText('Too many logins failed').waitFor();
    await expectRows(page, 'events', 1);
    await page.getByLabel('Period').selectOption('Between…');
    await filter(page, 'Until', '2020-01-01T00:00');
    await page.getByText('No events match.').waitFor();
  });

  test('the help desk sees its own users’ sessions, and ends them in bulk', async () => {
    await addUser(site.server, "o'busy & co");
    await logInUser(site.server, "o'busy & co");
    await logInUser(site.server, "o'busy & co");
    await logInUser(site.server, 'ana', 'ana-demo-password');
    const page = await site.open('sessions', { token });
    await expectRows(page, 'sessions', 2);
    await rowsOf(page, 'sessions').first().getByText(MARKUP).waitFor();
    await page.getByLabel('Select all on this page').check();
    await checkView(page, 'sessions');
    await confirm(page, 'End selected');
    await page.getByText('Nobody is logged in.').waitFor();
    expect(await api.ssoSessions()).toEqual({ size: 1 });
    await filter(page, 'User', 'nobody');
    await page.getByRole('alert').getByText('nobody').waitFor();
  });

  test('the audit log and an object’s history show what changed, as text', async () => {
    const { id } = await api.createApplication({
      input: { name: MARKUP, description: 'Old', owner: named('Service Desk') },
    });
    await api.updateApplication({ application: { id }, input: { description: MARKUP } });
    await api.setUserProperties({
      user: named('bo'),
      properties: [{ name: 'department', values: ['Quality', 'Stores'] }],
    });
    const page = await site.open('audit');
    await page.getByText('Property department: Engineering → Quality, Stores').waitFor();
    await checkView(page, 'audit');
    await filter(page, 'Changed by', 'admin');
    await filter(page, 'Object’s name', MARKUP);
    await expectRows(page, 'audit records', 2);

    const history = await site.open(`applications/${id}/history`, { token });
    await expectRows(history, 'audit records', 2);
    await rowsOf(history, 'audit records').first().getByText(`Description: Old → ${MARKUP}`).waitFor();
    await history.getByText(/^\d+ fields$/).click();
    await rowsOf(history, 'audit records').getByRole('link', { name: 'Service Desk' }).waitFor();
    await checkView(history, 'history');
  });

  test('events that a flood has pushed aside are counted on the page', async () => {
    const checks = Array(100).fill({ user: named('chidi'), resource: { application: 'Payroll' } });
    await api.authorizeMany({ checks }, 'allowed');
    const [{ count }] = await api.droppedEvents({}, 'count');
    const page = await site.open('events?user=chidi');
    await page.getByRole('note').getByText(`${count} denials`).waitFor();
    expect(await rowsOf(page, 'events').first().getByRole('link', { name: 'Why?' }).getAttribute('href')).toContain(
      '/why?user=chidi&application=Payroll',
    );
    await rowsOf(page, 'events').first().getByRole('link', { name: 'Why?' }).click();
    await rowsOf(page, 'events').first().waitFor({ state: 'detached' });
    await page.getByText('No entitlement or rule applies').first().waitFor();
  });
});
