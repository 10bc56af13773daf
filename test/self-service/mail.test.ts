import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { settingsSchema } from '../../src/settings/schema.js';
import { enrol } from '../admin/teams.js';
import { passwordOf } from '../agent/site.js';
import { logOf } from '../operations/support.js';
import { makeCertificate } from '../support/certificates.js';
import { named, refused } from '../support/fields.js';
import { eventually, freePort } from '../support/programs.js';
import { scratchDirectory, startGatehouse } from '../support/server.js';
import { startSmtp } from '../support/smtp.js';
import { BASE_URL, CHOSEN, headingOf, hrefOf, MINUTE, pathOf, secretOf, startSelfService } from './support.js';

const FORGOT = '/agent/password?page=forgot';

const ask = (site, user, options?) => site.agent.send(FORGOT, { form: { user }, ...options });
const settled = (site) => site.services.selfService.resets.settled();
const failureOf = (site) => logOf(site).find(({ msg }) => msg === 'Password reset mail could not be sent')?.reason;

describe('Forgot your password?', () => {
  let smtp, site;

  beforeAll(async () => {
    smtp = await startSmtp();
    site = await startSelfService({
      mail: { ...smtp.settings, security: 'none' },
      agent: { title: 'Büro' },
      limits: { failedLoginsPerMinute: 100 },
    });
  });
  afterAll(() => Promise.all([site.close(), smtp.stop()]));

  async function mailsFor(...names) {
    smtp.mails.length = 0;
    for (const name of names) await ask(site, name);
    await settled(site);
    return [...smtp.mails];
  }

  test("is on the login page, and mails a link whose address is never the request's", async () => {
    expect(hrefOf(await site.agent.send('/agent/login'), 'Forgot your password?')).toBe(FORGOT);
    const name = await site.newUser({ name: 'Åsa', email: 'asa@example.test' });
    await ask(site, ' ASA@example.test ', { headers: { host: 'evil.test', 'x-forwarded-host': 'evil.test' } });
    await settled(site);
    const [{ to, head, text, link }] = smtp.mails;
    expect([to, new URL(link).origin]).toEqual([['asa@example.test'], BASE_URL]);
    expect(head).toMatch(/^From: Help desk <sso@example.test>/m);
    expect(text).toMatch(/account "Åsa".*30 minutes/s);
    expect(await site.loginCode(name, passwordOf(name))).toBe('VALID_USER');

    expect(headingOf(await site.choose(pathOf(link)))).toBe('Your password is set');
    expect(await site.loginCode(name, CHOSEN)).toBe('VALID_USER');
    expect(site.logLines.join()).not.toContain(link.split('token=')[1]);
  });

  test('answers every name alike before it has looked, and mails only those who may reset', async () => {
    await site.newUser({ email: 'shared@example.test' });
    await site.newUser({ email: 'shared@example.test' });
    const good = await site.newUser();
    const names = [good, 'nobody', 'shared@example.test', 'a\0b', 'x'.repeat(5000)];
    for (const more of [
      { locked: true },
      { endDate: '2001-01-01T00:00:00Z' },
      { startDate: '2201-01-01T00:00:00Z' },
      { password: undefined },
      { email: undefined },
      { email: 'one@example.test, two@example.test' },
    ]) {
      names.push(await site.newUser(more));
    }
    smtp.mails.length = 0;
    const from = { door: 'agent', address: '192.0.2.1' };
    const statements = await site.statementsOf(() => site.services.selfService.resets.request(from, 'nobody', ''));
    expect(statements).toEqual([]);

    const answers = new Set();
    for (const name of names) {
      const { status, text, headers } = await ask(site, name);
      answers.add(JSON.stringify([status, text, Object.keys(headers)]));
    }
    await settled(site);
    expect([answers.size, smtp.mails.map(({ to }) => to)]).toEqual([1, [[`${good}@example.test`]]]);
    expect(logOf(site).filter(({ level }) => level >= 50)).toEqual([]);
    expect(site.logLines.join()).not.toContain('nobody');
  });

  test("sends one user three mails in a link's lifetime, and leaves an administrator's link alone", async () => {
    const name = await site.newUser();
    const given = await site.linkFor(name);
    const mails = await mailsFor(name, name, name, name, name);
    const statuses = () => Promise.all(mails.map(async ({ link }) => (await site.agent.send(pathOf(link))).status));
    expect((await statuses()).toSorted()).toEqual([200, 410, 410]);
    site.advance(30 * MINUTE);
    expect(await statuses()).toEqual([410, 410, 410]);
    expect([(await mailsFor(name)).length, (await site.agent.send(given)).status]).toEqual([1, 200]);
  });

  test('shares the rate limit of failed logins, and takes no form from another site', async () => {
    const headers = { 'x-forwarded-for': '192.0.2.9' };
    expect((await ask(site, 'ana', { headers: { ...headers, origin: 'https://elsewhere.test' } })).status).toBe(403);
    for (let n = 0; n < 99; n++) await ask(site, `nobody${n}`, { headers });
    expect((await site.agent.post('nobody', {}, { headers })).status).toBe(401);
    expect([(await ask(site, 'ana', { headers })).status, (await ask(site, 'nobody')).status]).toEqual([429, 200]);
  });

  test('removes no second factor, and forgets no wrong codes', async () => {
    const name = await site.newUser();
    const link = await site.linkFor(name, { purpose: 'SECOND_FACTOR' });
    const page = await site.agent.send(link, { form: {} });
    await site.agent.send(link, { form: { state: page.field('state'), password: site.codeOf(secretOf(page)) } });
    const guess = async (password, count) => {
      const { token } = await site.root.authenticate({ user: named(name), credentials: password }, 'token');
      for (let n = 0; n < count; n++) await site.root.authenticate({ user: { token }, type: 'TOTP', credentials: 'x' });
    };
    await guess(passwordOf(name), 9);
    const [mail] = await mailsFor(name);
    await site.choose(pathOf(mail.link));
    await guess(CHOSEN, 1);
    expect(await site.loginCode(name, CHOSEN)).toBe('ADMIN_LOCKOUT');
  });

  test("makes a user's email address as good as the password, so it takes the same right", async () => {
    const user = named(await site.newUser());
    const editor = await enrol(site, 'editor', 'Default Administrative Group', { permissions: ['MODIFY_USER'] });
    await refused(
      editor.updateUser({ user, input: { email: 'editor@example.test' } }),
      'NOT_AUTHORIZED',
      'SET_PASSWORD',
    );
    await editor.updateUser({ user, input: { lastName: 'Same', email: `${user.name}@example.test` } });
  });
});

describe('the mail server', () => {
  let folder, files, tls;
  const open = [];

  beforeAll(() => {
    folder = scratchDirectory();
    files = makeCertificate(folder, 'smtp');
    tls = { key: readFileSync(files.keyFile), cert: readFileSync(files.certFile) };
    writeFileSync(join(folder, 'password'), 'the relay secret\n');
  });
  afterEach(() => Promise.all(open.splice(0).map((close) => close())));
  afterAll(() => rmSync(folder, { recursive: true }));

  const onAuth = ({ username, password }, _session, done) =>
    password === 'the relay secret' ? done(null, { user: username }) : done(new Error('Wrong password'));

  async function resetThrough(server, mail) {
    const smtp = await startSmtp(server);
    const site = await startSelfService({ mail: { ...smtp.settings, ...mail } });
    open.push(smtp.stop, site.close);
    expect((await ask(site, 'ana')).status).toBe(200);
    await settled(site);
    return { mails: smtp.mails, failure: failureOf(site), log: site.logLines.join(), site };
  }

  test.each(['starttls', 'tls'])('is reached by %s, with a password from a file', async (security) => {
    const mail = { security, caFile: files.certFile, user: 'sso', passwordFile: join(folder, 'password') };
    const { mails } = await resetThrough({ ...tls, secure: security === 'tls', onAuth }, mail);
    expect(mails).toMatchObject([{ to: ['ana@example.test'], secure: true, user: 'sso' }]);
  });

  test('gets nothing without TLS, under an unknown authority, or after a wrong password', async () => {
    expect(await resetThrough({}, {})).toMatchObject({ mails: [], failure: expect.stringMatching(/STARTTLS/) });
    expect(await resetThrough(tls, {})).toMatchObject({ mails: [], failure: expect.stringMatching(/certificate/) });
    const wrong = await resetThrough({ ...tls, onAuth }, { caFile: files.certFile, user: 'sso', password: 'mistyped' });
    expect([wrong.mails, wrong.failure]).toEqual([[], expect.stringMatching(/Wrong password/)]);
    expect(wrong.log).not.toContain('mistyped');
  });

  test('cannot put a link in the log by quoting it', async () => {
    const { failure, log } = await resetThrough(
      { refuse: ({ link }) => new Error(`Spam: ${link}`) },
      { security: 'none' },
    );
    expect(failure).toContain('Spam: https://');
    expect(log).not.toContain('ghl_');
  });

  test("that is down is logged, and uses up none of a user's mails", async () => {
    const { site, failure } = await resetThrough({}, { security: 'none', port: await freePort() });
    expect(failure).toContain('ECONNREFUSED');
    for (let n = 0; n < 2; n++) await ask(site, 'ana');
    await settled(site);
    await ask(site, 'ana');
    await settled(site);
    expect(logOf(site).filter(({ msg }) => msg.endsWith('could not be sent'))).toHaveLength(4);
  });

  test('that hangs holds up neither logins nor a stop, and is given up in time', async () => {
    const sockets = [];
    const silent = createServer((socket) => sockets.push(socket.resume()));
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    open.push(() => silent.close());
    const mail = { host: '127.0.0.1', port: silent.address().port, from: 'sso@example.test' };
    const { failure } = await resetThrough({}, { ...mail, timeoutSeconds: 0.2 });
    expect(failure).toContain('mail.timeoutSeconds');

    const site = await startSelfService({ mail: { ...mail, timeoutSeconds: 300 } });
    const before = sockets.length;
    await ask(site, 'ana');
    await eventually(() => sockets.length > before);
    await site.agent.logIn('ana');
    await site.close();
    expect(failureOf(site)).toContain('The server stopped');
    await eventually(() => sockets.every(({ destroyed }) => destroyed));
  });
});

test('without mail, the login page offers no reset', async () => {
  const site = await startSelfService();
  const [login, answer] = [await site.agent.send('/agent/login'), await ask(site, 'ana')];
  await site.close();
  expect([hrefOf(login, 'Forgot'), answer.status]).toEqual([undefined, 404]);
});

test('settings that could not work stop the start, and say why', async () => {
  const mail = { host: '127.0.0.1', from: 'sso@example.test' };
  const problemOf = (settings) => settingsSchema.safeParse(settings).error?.issues[0].message;
  expect(problemOf({ mail: { from: mail.from } })).toContain('needs host');
  expect(problemOf({ mail: { host: mail.host } })).toContain('needs from');
  expect(problemOf({ mail: { ...mail, from: 'a@example.test\r\nBcc: b@example.test' } })).toContain('one address');
  expect(problemOf({ mail: { ...mail, user: 'sso' } })).toContain('exactly one of password and passwordFile');
  expect(problemOf({ selfService: { baseUrl: `${BASE_URL}/agent/login` } })).toContain('Leave out /agent');
  await refused(startGatehouse({ mail }), 'BAD_ARGS', 'selfService.baseUrl');
  const unreadable = { ...mail, user: 'sso', passwordFile: '/nowhere' };
  await refused(startSelfService({ mail: unreadable }), 'BAD_ARGS', 'mail.passwordFile');
});
