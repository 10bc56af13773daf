import { enrol } from '../admin/teams.js';
import { clientOf, passwordOf } from '../agent/site.js';
import { soapClient } from '../bridge/support/client.js';
import { named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { alertOf, BASE_URL, CHOSEN, headingOf, MINUTE, pathOf, secretOf, startSelfService } from './support.js';

const FACTOR = { purpose: 'SECOND_FACTOR' };
let site;

beforeAll(async () => void (site = await startSelfService({ logLevel: 'debug' })));
afterAll(() => site.close());

const statusOf = async (link) => (await site.agent.send(link)).status;
const update = (name, input) => site.root.updateUser({ user: named(name), input });
const isEnrolled = async (name) =>
  (await site.root.users({}, `byName(name: "${name}") { totpEnrolled }`)).byName.totpEnrolled;

async function enrolBy(link) {
  const page = await site.agent.send(link, { form: {} });
  const form = { state: page.field('state'), password: site.codeOf(secretOf(page)) };
  return { secret: secretOf(page), answer: await site.agent.send(link, { form }) };
}

describe('a link for a password', () => {
  test('outlasts a scanner and a refused password, works once, and ends the sessions and the lockout', async () => {
    const name = await site.newUser();
    const cookie = await site.agent.logIn(name);
    for (let guess = 0; guess < 10; guess++) await site.loginCode(name, 'wrong');
    expect(await site.loginCode(name, passwordOf(name))).toBe('ADMIN_LOCKOUT');
    const link = await site.linkFor(name);

    for (const method of ['HEAD', 'GET', 'GET']) expect((await site.agent.send(link, { method })).status).toBe(200);
    expect(alertOf(await site.choose(link, 'short'))).toMatch(/shorter than the minimum/);
    const differing = { new_password: CHOSEN, confirm_password: 'another' };
    expect(alertOf(await site.agent.send(link, { form: differing }))).toBe('The two new passwords differ.');
    expect(await site.isLive(cookie)).toBe(true);

    const done = await site.choose(link);
    expect([headingOf(done), done.cookie]).toEqual(['Your password is set', undefined]);
    expect([await site.loginCode(name, CHOSEN), await site.isLive(cookie)]).toEqual(['VALID_USER', false]);
    expect([await statusOf(link), (await site.choose(link, `${CHOSEN} 2`)).status]).toEqual([410, 410]);
    expect((await site.auditOf(name)).slice(-3)).toMatchObject([
      { action: 'CREATE_LINK', actor: 'admin' },
      { action: 'USE_LINK', actor: name, door: 'agent' },
      { action: 'SET_PASSWORD', actor: name },
    ]);
  });

  test('is in neither the store, the log nor a Referer, and takes no form from another site', async () => {
    const link = await site.linkFor(await site.newUser());
    const [, token] = link.split('token=');
    const foreign = await site.agent.send(link, {
      form: { new_password: CHOSEN },
      headers: { origin: 'https://elsewhere.test' },
    });
    const answers = [foreign, await site.agent.send(link, { body: '{}' }), await site.agent.send(link)];
    expect(answers.map(({ status }) => status)).toEqual([403, 415, 200]);
    for (const { headers, text } of answers) {
      expect(headers).toMatchObject({ 'referrer-policy': 'strict-origin', 'cache-control': 'no-store' });
      expect(headers['content-security-policy']).toContain("frame-ancestors 'none'");
      expect(text).not.toContain(token);
    }
    const { db } = site.services.store;
    const rows = await Promise.all(['oneTimeLinks', 'auditRecords'].map((t) => db.selectFrom(t).selectAll().execute()));
    await site.choose(link);
    expect(JSON.stringify([rows, site.logLines])).not.toContain(token.slice(4));
  });

  test('expires when it said it would', async () => {
    const user = named(await site.newUser());
    const { url, expiresAt } = await site.root.createOneTimeLink({ user, lifetimeMinutes: 5 }, 'url expiresAt');
    expect(url.startsWith(`${BASE_URL}/agent/`)).toBe(true);
    expect(Math.round((Date.parse(expiresAt) - site.services.clock()) / MINUTE)).toBe(5);
    site.advance(4 * MINUTE);
    expect(await statusOf(pathOf(url))).toBe(200);
    site.advance(MINUTE);
    expect((await site.choose(pathOf(url))).status).toBe(410);
    for (const lifetimeMinutes of [0, 43_201]) {
      await refused(site.root.createOneTimeLink({ user, lifetimeMinutes }), 'BAD_ARGS', 'from 1 to 43200 minutes');
    }
  });

  const thereAndBack = (there, back) => async (name) => {
    const { id } = await update(name, there);
    await site.root.updateUser({ user: { id }, input: back(name) });
  };
  test.each(
    Object.entries({
      'a newer link': (name) => site.linkFor(name),
      'a new password': (name) => site.root.setPassword({ user: named(name), password: `${CHOSEN} 3` }),
      'another email address': thereAndBack({ email: 'x@example.test' }, (name) => ({ email: `${name}@example.test` })),
      'another name': thereAndBack({ name: 'renamed' }, (name) => ({ name })),
      'a lock': thereAndBack({ locked: true }, () => ({ locked: false })),
      'an end date': thereAndBack({ endDate: '2001-01-01T00:00:00Z' }, () => ({ endDate: null })),
      'a forced logout': (name) => site.root.revokeUserTokens({ user: named(name) }),
      'an import': (name) => site.services.transfer.load({ users: [{ name, email: 'y@example.test' }] }),
      'a deletion': (name) => site.root.deleteUser({ user: named(name) }).then(() => site.newUser({ name })),
    }),
  )('dies for good with %s', async (_title, change) => {
    const name = await site.newUser();
    const link = await site.linkFor(name);
    await update(name, { lastName: 'Harmless' });
    expect(await statusOf(link)).toBe(200);
    await change(name);
    expect((await site.choose(link)).status).toBe(410);
  });

  test('does not get past a lock or an end date, but serves a user who has yet to start and has no password', async () => {
    const inMinutes = (count) => new Date(site.services.clock() + count * MINUTE).toISOString();
    await refused(site.linkFor(await site.newUser({ locked: true })), 'OPERATION_NOT_APPLICABLE', 'is locked');
    const leaver = await site.newUser({ endDate: inMinutes(1) });
    const link = await site.linkFor(leaver);
    site.advance(MINUTE);
    expect((await site.choose(link)).status).toBe(410);
    await refused(site.linkFor(leaver), 'OPERATION_NOT_APPLICABLE', 'end date');

    const joiner = await site.newUser({ startDate: inMinutes(1), password: undefined });
    await site.choose(await site.linkFor(joiner));
    expect(await site.loginCode(joiner, CHOSEN)).toBe('INACTIVE_ACCOUNT');
    site.advance(MINUTE);
    expect(await site.loginCode(joiner, CHOSEN)).toBe('VALID_USER');
  });

  test('works no longer than its maker, and leaves an administrator of the same name alone', async () => {
    const desk = await enrol(site, 'desk', 'Desk', { permissions: [], superHelpDesk: true });
    const link = await site.linkFor(await site.newUser(), {}, desk);
    expect(await statusOf(link)).toBe(200);
    await site.root.updateAdminUser({ adminUser: named('desk'), input: { locked: true } });
    expect(await statusOf(link)).toBe(410);

    await site.choose(await site.linkFor(await site.newUser({ name: 'admin' })));
    await expect(site.logIn('admin', CHOSEN)).rejects.toThrow('Login incorrect');
    await site.logIn();
  });

  test('comes through SOAP too', async () => {
    const user = named(await site.newUser());
    const made = await soapClient(site.url, site.admin.token).createOneTimeLink({ user });
    expect([made.purpose, (await site.choose(pathOf(made.url))).status]).toEqual(['PASSWORD', 200]);
  });
});

describe('a link for a second factor', () => {
  test('shows a scanner no secret, gives each holder another, and sets no password', async () => {
    const name = await site.newUser();
    const link = await site.linkFor(name, FACTOR);
    expect(secretOf(await site.agent.send(link))).toBeUndefined();
    const other = await site.choose(link);
    const own = await site.agent.send(link, { form: {} });
    expect(secretOf(own)).not.toBe(secretOf(other));
    expect(await site.loginCode(name, CHOSEN)).toBe('INVALID_PASSWORD');

    const send = (password) => site.agent.send(link, { form: { state: own.field('state'), password } });
    const wrong = await send(site.codeOf(secretOf(other)));
    expect([wrong.status, secretOf(wrong), await isEnrolled(name)]).toEqual([401, secretOf(own), false]);
    expect(headingOf(await send(site.codeOf(secretOf(own))))).toBe('Your authenticator is set up');
    expect([await isEnrolled(name), await statusOf(link)]).toEqual([true, 410]);
  });

  test('replaces a lost app and ends the sessions', async () => {
    const name = await site.newUser();
    const lost = await enrolBy(await site.linkFor(name, FACTOR));
    const cookie = await site.agent.logIn(name);
    const { secret } = await enrolBy(await site.linkFor(name, FACTOR));
    expect(await site.isLive(cookie)).toBe(false);

    const { token } = await site.root.authenticate({ user: named(name), credentials: passwordOf(name) }, 'token');
    const pass = (key) =>
      site.root.authenticate({ user: { token }, type: 'TOTP', credentials: site.codeOf(key, 1) }, 'returnCode');
    expect([await pass(lost.secret), await pass(secret)]).toEqual([
      { returnCode: 'INVALID_PASSWORD' },
      { returnCode: 'VALID_USER' },
    ]);
  });

  test.each(['first', 'last'])('works beside a link for a password that is used %s', async (order) => {
    const name = await site.newUser({ password: undefined });
    const [password, factor] = [await site.linkFor(name), await site.linkFor(name, FACTOR)];
    if (order === 'first') await site.choose(password);
    await enrolBy(factor);
    if (order === 'last') await site.choose(password);
    expect([await site.loginCode(name, CHOSEN), await isEnrolled(name)]).toEqual(['VALID_USER', true]);
    expect([await statusOf(password), await statusOf(factor)]).toEqual([410, 410]);
  });
});

test.each([
  [{ selfService: { baseUrl: 'https://a.test/sso/' } }, 'https://a.test/sso/agent/password?'],
  [{ selfService: {}, agent: { loginUrl: 'https://b.test/sso/agent/login' } }, 'https://b.test/sso/agent/password?'],
  [{ selfService: {} }, '/agent/password?'],
])('under %j a link begins with %s', async (settings, start) => {
  const other = await startSelfService(settings);
  const { url } = await other.root.createOneTimeLink({ user: named('ana') }, 'url').finally(other.close);
  expect(url.slice(0, start.length)).toBe(start);
});

describeOnBothDatabases('on two nodes', (freshStore) => {
  test('a link that arrives at both at once works once', async () => {
    const location = await freshStore();
    const first = await startSelfService(location);
    const second = await startGatehouse(location);
    try {
      const link = await first.linkFor('ana');
      const attempts = [first, second, first, second].map(({ agentUrl }, n) =>
        clientOf(agentUrl).send(link, { form: { new_password: `${CHOSEN} ${n}` } }),
      );
      const statuses = (await Promise.all(attempts)).map(({ status }) => status);
      expect(statuses.toSorted()).toEqual([200, 410, 410, 410]);
      expect(await first.loginCode('ana', `${CHOSEN} ${statuses.indexOf(200)}`)).toBe('VALID_USER');
    } finally {
      await Promise.all([first.close(), second.close()]);
    }
  });
});
