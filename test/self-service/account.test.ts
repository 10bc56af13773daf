import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientOf, passwordOf } from '../agent/site.js';
import { makeAuthority } from '../support/authority.js';
import { named } from '../support/fields.js';
import { scratchDirectory } from '../support/server.js';
import { alertOf, CHOSEN, headingOf, hrefOf, MINUTE, secretOf, startSelfService } from './support.js';

const ACCOUNT = '/agent/account';
const [ENROL, REMOVE] = [`${ACCOUNT}?action=enrol-totp`, `${ACCOUNT}?action=remove-totp`];
const FIREFOX = 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0';

let site, folder, authority;

beforeAll(async () => {
  folder = scratchDirectory();
  writeFileSync(join(folder, 'account.html'), '<p>Ours: {{#applications}}{{name}};{{/applications}}</p>');
  writeFileSync(join(folder, 'code.html'), '<form method="post" action="/agent/login"></form>');
  authority = makeAuthority(folder);
  site = await startSelfService({
    runtime: { tokens: { idleMinutes: 120 }, certificateIssuers: [authority.certFile] },
    agent: {
      certificateHeader: 'x-client-certificate',
      authentication: { '/lab/*': { all: ['CERT'] } },
      webServers: {
        wiki: { hosts: ['wiki.example.test'], pages: folder },
        legacy: { hosts: ['legacy.example.test'], loginUrl: '/ct/logon.asp' },
      },
    },
  });
});
afterAll(async () => {
  await site.close();
  rmSync(folder, { recursive: true });
});

/** Keeps its cookie and follows redirects. A form goes to the address of the last page. */
function browserOn({ agent }, headers = {}) {
  const browser = {
    cookie: undefined,
    path: undefined,
    async open(path, form?) {
      const answer = await agent.send(path, { cookie: browser.cookie, form, headers });
      Object.assign(browser, { path, cookie: answer.cookie ?? browser.cookie });
      return answer.location ? browser.open(answer.location) : answer;
    },
    submit: (form) => browser.open(browser.path, form),
    logIn: (user, password = passwordOf(user)) => browser.open('/agent/login', { user, password, orig_url: ACCOUNT }),
  };
  return browser;
}

async function enrolled(on = site) {
  const [name, browser] = [await on.newUser(), browserOn(on)];
  await browser.logIn(name);
  const secret = secretOf(await browser.open(ENROL));
  expect((await browser.submit({ password: on.codeOf(secret) })).text).toContain('Your authenticator is set up.');
  return { name, browser, secret };
}

const sessionsOn = ({ text }) => [...text.matchAll(/name="end_session"\s+value="([^"]*)"/g)].map(([, id]) => id);

test('leads through the login page and back, and is not for a token without a login or a user who has left', async () => {
  const [name, browser] = [await site.newUser(), browserOn(site)];
  expect(headingOf(await browser.open(ACCOUNT))).toBe('Sign in');
  const page = await browser.submit({ user: name, password: passwordOf(name) });
  expect([browser.path, headingOf(page), page.headers['cache-control']]).toEqual([ACCOUNT, 'Your account', 'no-store']);

  const { token } = await site.root.createToken({ user: named(name) }, 'token');
  expect((await site.agent.send(ACCOUNT, { cookie: `CTSESSION=${token}` })).status).toBe(303);
  await site.root.updateUser({ user: named(name), input: { endDate: '2001-01-01T00:00:00Z' } });
  expect(headingOf(await browser.open(ACCOUNT))).toBe('Account not active');
});

test("lists the user's applications alone, with a link where the host is known and trusted", async () => {
  const [name, allow] = [await site.newUser(), { groups: ['Staff'] }];
  await site.services.transfer.load({
    webServers: [{ name: 'crm', hostname: 'crm.example.test', port: 443 }, { name: 'nameless' }],
    applications: [
      {
        name: '<b>CRM</b>',
        allow,
        urls: ['/*.pdf', '/sales/deals/*', '/sales/*'].map((uri) => ({ webServer: 'crm', uri })),
      },
      { name: 'Tool', urls: [{ webServer: 'nameless', uri: '/*', allow }] },
      { name: 'Board', urls: [{ webServer: 'crm', uri: '/board/*', allow: { users: ['bo'] } }] },
      { name: 'Brochure', urls: [{ webServer: 'crm', uri: '/brochure', anonymous: true }] },
    ],
  });
  const browser = browserOn(site);
  const page = await browser.logIn(name);
  expect(['&lt;b&gt;CRM', 'Intranet', 'Tool'].map((words) => hrefOf(page, words))).toEqual([
    'https://crm.example.test/sales/',
    'http://wiki.example.test/pages/',
    undefined,
  ]);
  const own = await site.agent.send(ACCOUNT, { cookie: browser.cookie, headers: { host: 'wiki.example.test' } });
  expect(own.text).toContain('Ours: &lt;b&gt;CRM&lt;/b&gt;;Intranet;Tool;</p>');
});

test("ends one of the user's sessions, but not another user's and not for another site", async () => {
  const [name, stranger] = [await site.newUser(), await site.newUser()];
  const [here, there] = [browserOn(site), browserOn(site, { 'user-agent': FIREFOX, 'x-forwarded-for': '192.0.2.7' })];
  await there.logIn(name);
  const page = await here.logIn(name);
  expect(page.text).toMatch(/this session.*Firefox on Windows.*from 192\.0\.2\.7/);
  const form = { end_session: sessionsOn(page)[0] };

  await site.agent.send(ACCOUNT, { cookie: await site.agent.logIn(stranger), form });
  const foreign = { cookie: here.cookie, form, headers: { origin: 'https://elsewhere.test' } };
  expect([(await site.agent.send(ACCOUNT, foreign)).status, await site.isLive(there.cookie)]).toEqual([403, true]);
  expect(sessionsOn(await here.submit(form))).toEqual([]);
  expect([await site.isLive(here.cookie), await site.isLive(there.cookie)]).toEqual([true, false]);
});

test('changes the password, and comes back', async () => {
  const [name, browser] = [await site.newUser(), browserOn(site)];
  await browser.open(hrefOf(await browser.logIn(name), 'Change your password'));
  const page = await browser.submit({ user: name, password: passwordOf(name), new_password: CHOSEN });
  expect(page.text).toContain('Your password is changed.');
  expect(await site.loginCode(name, CHOSEN)).toBe('VALID_USER');
});

test('shows and changes nothing for the password alone, and counts wrong codes', async () => {
  const { name, browser, secret } = await enrolled();
  const thief = browserOn(site);
  expect(headingOf(await thief.logIn(name))).toBe('Enter your code');
  const [ownSession] = sessionsOn(await browser.open(ACCOUNT));
  for (const [path, form] of [[ENROL], [ENROL, {}], [REMOVE, {}], [ACCOUNT, { end_session: ownSession }]]) {
    const page = await thief.open(path, form);
    expect([headingOf(page), secretOf(page)]).toEqual(['Enter your code', undefined]);
  }
  for (let n = 0; n < 10; n++) expect(alertOf(await thief.open(REMOVE, { password: 'x' }))).toMatch(/not correct/);
  expect((await thief.submit({ password: site.codeOf(secret, 1) })).status).toBe(401);
  expect((await site.auditOf(name)).map(({ action }) => action).slice(-2)).toEqual(['ENROL_TOTP', 'LOCK_OUT']);
});

test('replaces the app after a fresh login with both factors, which ends the other sessions', async () => {
  const { name, browser, secret } = await enrolled();
  const other = await site.agent.logIn(name);
  const begun = secretOf(await browser.open(ENROL));
  site.advance(10 * MINUTE);
  const login = await browser.submit({ password: site.codeOf(begun) });
  expect([headingOf(login), login.field('user')]).toEqual(['Confirm who you are', name]);
  expect(headingOf(await browser.submit({ user: name, password: passwordOf(name) }))).toBe('Enter your code');
  const next = secretOf(await browser.submit({ password: site.codeOf(secret) }));
  expect(secretOf(await browser.submit({ password: site.codeOf(secret, 1) }))).toBe(next);
  const page = await browser.submit({ password: site.codeOf(next) });
  expect([page.text.includes('Your new authenticator is set up.'), await site.isLive(other)]).toEqual([true, false]);

  const later = browserOn(site);
  await later.logIn(name);
  expect((await later.submit({ password: site.codeOf(secret, 1) })).status).toBe(401);
  expect(headingOf(await later.submit({ password: site.codeOf(next, 1) }))).toBe('Your account');
});

test('removes the app only on a POST, and that makes the login no fresher', async () => {
  const { name, browser } = await enrolled();
  const before = browser.cookie;
  site.advance(9 * MINUTE);
  expect(headingOf(await browser.open(REMOVE))).toBe('Remove your authenticator?');
  expect((await browser.submit({})).text).toContain('Not set up');
  expect([await site.isLive(before), await site.isLive(browser.cookie)]).toEqual([false, true]);
  expect((await site.auditOf(name)).at(-1)).toMatchObject({ action: 'REMOVE_TOTP', actor: name });
  site.advance(MINUTE);
  expect(headingOf(await browser.open(ENROL))).toBe('Confirm who you are');
});

test("gets a fresh login from a site's own form, which posts back only the address to return to", async () => {
  const [name, legacy] = [await site.newUser(), clientOf(site.agentUrl, { headers: { host: 'legacy.example.test' } })];
  const stale = await legacy.logIn(name);
  site.advance(10 * MINUTE);
  const { location, query } = await legacy.send(ENROL, { cookie: stale });
  expect(location).toMatch(/^\/ct\/logon\.asp\?/);
  const login = await legacy.post(name, { orig_url: query.CT_ORIG_URL }, { cookie: stale });
  expect(secretOf(await legacy.send(login.location, { cookie: login.cookie }))).toHaveLength(32);
});

test('gets a fresh login from a certificate, and shows its user no password', async () => {
  await site.newUser({ password: undefined, dn: 'CN=holder' });
  const headers = { 'x-client-certificate': encodeURIComponent(authority.issue('holder').cert) };
  const browser = browserOn(site, headers);
  browser.cookie = (await site.agent.check('/lab/', { headers })).cookie;
  const page = await browser.open(ACCOUNT);
  expect([headingOf(page), hrefOf(page, 'Change your password')]).toEqual(['Your account', undefined]);
  site.advance(10 * MINUTE);
  const [, action] = /action="([^"]*)"/.exec((await browser.open(ENROL)).text);
  expect(secretOf(await browser.open(action.replaceAll('&amp;', '&'), {}))).toHaveLength(32);
});

test("enrols without a site's own code.html, which may post to the login page", async () => {
  const browser = browserOn(site, { host: 'wiki.example.test' });
  await browser.logIn(await site.newUser());
  expect((await browser.open(ENROL)).text).toMatch(/<form method="post">.*<code>/);
});

test('without totpEnrolment, a user replaces an app that a link gave, but neither adds nor removes one', async () => {
  const strict = await startSelfService({ agent: { totpEnrolment: false } });
  try {
    const browser = browserOn(strict);
    await browser.logIn('ana');
    expect((await browser.open(ENROL)).text).toContain('Your administrator can help');
    await browser.open(await strict.linkFor('ana', { purpose: 'SECOND_FACTOR' }));
    const page = await browser.submit({});
    await browser.submit({ state: page.field('state'), password: strict.codeOf(secretOf(page)) });
    await browser.logIn('ana');
    await browser.submit({ password: strict.codeOf(secretOf(page), 1) });
    const account = await browser.open(REMOVE, {});
    expect([hrefOf(account, 'Replace'), hrefOf(account, 'Remove')]).toEqual([ENROL, undefined]);
  } finally {
    await strict.close();
  }
});
