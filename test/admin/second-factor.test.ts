import { URI } from 'otpauth';
import { soapClient } from '../bridge/support/client.js';
import { nodesPerTest } from '../operations/support.js';
import { rowsOf } from '../release/fixtures.js';
import { runCli } from '../support/cli.js';
import { apiOf } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { ADMIN_PASSWORD, graphqlClient } from '../support/server.js';

const HOUR_MS = 3_600_000;
const OPERATOR = { name: 'operator', password: 'the password of the operator' };
const startNode = nodesPerTest();

const outcome = (call) =>
  call.then(
    () => 'ok',
    (error) => error.code,
  );

/** A node with a second superuser, whose rate limiter notes its delays instead of waiting. */
async function start(settings = {}, { withOperator = true } = {}) {
  const node = await startNode(settings);
  const delays = [];
  node.services.loginLimiter.wait = async (ms) => void delays.push(ms);
  if (withOperator) await apiOf(node.admin).createAdminUser({ input: { ...OPERATOR, superuser: true } });
  const api = apiOf(node.anonymous);
  const codeOf = (app) => app.generate({ timestamp: node.services.clock() });
  const begin = async (more = {}) =>
    URI.parse((await api.beginAdminTotpEnrolment({ ...OPERATOR, ...more }, 'uri')).uri);
  return {
    ...node,
    api,
    delays,
    codeOf,
    begin,
    login: (more = {}) => api.login({ ...OPERATOR, ...more }, 'token expiresAt'),
    works: ({ token }) => outcome(apiOf(graphqlClient(node.url, token)).session({}, 'expiresAt')),
    /** Leaves the clock at a step whose code is unused. */
    async enrol(more = {}) {
      const app = await begin(more);
      await api.confirmAdminTotpEnrolment({ ...OPERATOR, code: codeOf(app) });
      node.advance(30_000);
      return app;
    },
  };
}

/** Of a time far from now. */
const wrongCode = (app) => app.generate({ timestamp: 0 });

describeOnBothDatabases("an administrator's code", (freshStore) => {
  test('is demanded once the app is confirmed, and works once on all nodes together', async () => {
    const location = await freshStore();
    const node = await start(location);
    const before = await node.login();
    const app = await node.begin();
    expect(await outcome(node.login())).toBe('ok');
    const confirm = (code) => outcome(node.api.confirmAdminTotpEnrolment({ ...OPERATOR, code }));
    const first = node.codeOf(app);
    expect([await confirm(wrongCode(app)), await confirm(''), await confirm(first)]).toEqual([
      'NOT_AUTHORIZED',
      'SECOND_FACTOR_REQUIRED',
      'ok',
    ]);
    expect(await node.works(before)).toBe('NOT_CONNECTED');
    expect(await outcome(node.login())).toBe('SECOND_FACTOR_REQUIRED');
    expect(await outcome(node.login({ password: 'wrong' }))).toBe('NOT_AUTHORIZED');
    expect(await outcome(node.login({ code: first }))).toBe('NOT_AUTHORIZED');

    const other = await start(location, { withOperator: false });
    for (const each of [node, other]) each.advance(30_000);
    const code = node.codeOf(app);
    const raced = await Promise.all([node, other, node, other].map((each) => outcome(each.login({ code }))));
    expect(raced.sort()).toEqual(['NOT_AUTHORIZED', 'NOT_AUTHORIZED', 'NOT_AUTHORIZED', 'ok']);

    const { auditRecords } = await rowsOf(location);
    expect(auditRecords.filter(({ action }) => action === 'ENROL_TOTP')).toMatchObject([{ actor: 'operator' }]);
    expect(JSON.stringify([auditRecords, node.logLines])).not.toContain(app.secret.base32);
  });
});

test('the password alone lists no roles, changes no password and replaces no app', async () => {
  const node = await start();
  const app = await node.enrol();
  const change = { name: OPERATOR.name, oldPassword: OPERATOR.password, newPassword: 'another long password' };
  for (const call of [() => node.api.loginRoles(OPERATOR), () => node.api.resetAdminPassword(change), node.begin]) {
    expect(await outcome(call())).toBe('SECOND_FACTOR_REQUIRED');
  }
  const confirm = (code) => outcome(node.api.confirmAdminTotpEnrolment({ ...OPERATOR, code }));
  expect(await confirm(node.codeOf(app))).toBe('OPERATION_NOT_APPLICABLE');

  const code = node.codeOf(app);
  await node.api.loginRoles({ ...OPERATOR, code });
  const replacement = await node.enrol({ code });
  expect(await outcome(node.login({ code: node.codeOf(app) }))).toBe('NOT_AUTHORIZED');
  expect(await outcome(node.api.resetAdminPassword({ ...change, code: node.codeOf(replacement) }))).toBe('ok');
});

test('an enrolment lapses with time and with a new password, and a code without an app is refused', async () => {
  const node = await start();
  const confirm = (app) => outcome(node.api.confirmAdminTotpEnrolment({ ...OPERATOR, code: node.codeOf(app) }));
  const late = await node.begin();
  node.advance(15 * 60_000);
  expect(await confirm(late)).toBe('OPERATION_NOT_APPLICABLE');
  const app = await node.begin();
  await apiOf(node.admin).setAdminPassword({ adminUser: { name: OPERATOR.name }, password: OPERATOR.password });
  expect(await confirm(app)).toBe('OPERATION_NOT_APPLICABLE');
  expect(await outcome(node.login({ code: node.codeOf(app) }))).toBe('SECOND_FACTOR_NOT_ENROLLED');
});

test('wrong codes are delayed and then refused, and the right password in between clears nothing', async () => {
  const node = await start();
  const app = await node.enrol();
  for (let guess = 0; guess < 10; guess++) {
    expect(await outcome(node.login({ code: wrongCode(app) }))).toBe('NOT_AUTHORIZED');
    expect(await outcome(node.login())).toBe('SECOND_FACTOR_REQUIRED');
  }
  expect(node.delays.at(-1)).toBe(8000);
  expect(await outcome(node.login({ code: node.codeOf(app) }))).toBe('LIMIT_EXCEEDED');
  node.advance(15 * 60_000);
  expect(await outcome(node.login({ code: node.codeOf(app) }))).toBe('ok');
});

test('admin.requireSecondFactor leaves a password good only for enrolling, and the command undoes a lost app', async () => {
  const lax = await start();
  const earlier = await lax.login();
  const node = await start({ data: lax.data }, { withOperator: false });
  // The helper logs the superuser in with the password alone, so the setting comes afterwards.
  node.services.logins.settings.requireSecondFactor = true;
  expect(await node.works(earlier)).toBe('NOT_CONNECTED');
  for (const call of [node.login, () => node.api.loginRoles(OPERATOR)]) {
    expect(await outcome(call())).toBe('SECOND_FACTOR_NOT_ENROLLED');
  }
  const app = await node.enrol();
  const login = await node.login({ code: node.codeOf(app) });
  expect(await node.works(login)).toBe('ok');
  const { adminUsers } = await graphqlClient(node.url, login.token).run(
    '{ adminUsers { byRange(start: 0, end: 9) { name totpEnrolled } } }',
  );
  expect(adminUsers.byRange.map(({ totpEnrolled }) => totpEnrolled)).toEqual([false, true]);

  const remove = (name) => runCli(['admin', 'remove-totp', name, '--data', lax.data]);
  expect(await remove('operatr')).toMatchObject({ code: 1, stderr: expect.stringContaining('"operatr"') });
  expect(await remove('operator')).toMatchObject({ code: 0 });
  await node.services.store.feed.catchUp();
  expect(await node.works(login)).toBe('NOT_CONNECTED');
  expect(await outcome(node.login())).toBe('SECOND_FACTOR_NOT_ENROLLED');
  expect(await outcome(node.login({ code: node.codeOf(await node.enrol()) }))).toBe('ok');
});

test('SOAP enrols, logs in with a code and removes the app', async () => {
  const node = await start();
  const soap = soapClient(node.url);
  const app = URI.parse((await soap.beginAdministrativeUserTotpEnrolment(OPERATOR)).uri);
  await soap.confirmAdministrativeUserTotpEnrolment({ ...OPERATOR, code: node.codeOf(app) });
  node.advance(30_000);
  await expect(soap.connect(OPERATOR)).rejects.toMatchObject({ code: 'SECOND_FACTOR_REQUIRED' });
  const { session } = await soap.connect({ ...OPERATOR, code: node.codeOf(app), console: true });
  expect(await soapClient(node.url, session).getSessionExpirationDate()).toHaveProperty('date');

  const root = soapClient(node.url, (await soap.connect({ name: 'admin', password: ADMIN_PASSWORD })).session);
  const operator = { administrativeUser: { name: OPERATOR.name } };
  expect((await root.getAdministrativeUserByName({ name: OPERATOR.name })).administrativeUser.totpEnrolled).toBe(true);
  expect((await root.removeAdministrativeUserTotp(operator)).administrativeUser.totpEnrolled).toBe(false);
  expect(await outcome(soap.connect(OPERATOR))).toBe('ok');
});

test.each([
  [undefined, false, undefined],
  [undefined, true, 12],
  [2, false, 2],
  [2, true, 2],
  [48, true, 12],
])('with lifetimeHours %s and console %s, a token ends after %s hours', async (lifetimeHours, console, hours) => {
  const node = await start({ admin: { lifetimeHours, idleMinutes: 100_000 } });
  const login = await node.login({ console });
  const left = login.expiresAt && Math.round((Date.parse(login.expiresAt) - node.services.clock()) / HOUR_MS);
  expect(left).toBe(hours ?? null);
  node.advance((hours ?? 100) * HOUR_MS - 120_000);
  expect(await node.works(login)).toBe('ok');
  node.advance(120_000);
  expect(await node.works(login)).toBe(hours ? 'NOT_CONNECTED' : 'ok');
});
