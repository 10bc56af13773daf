import { setTimeout as sleep } from 'node:timers/promises';
import { enrol } from '../admin/teams.js';
import { asMap, fromMap, soapClient } from '../bridge/support/client.js';
import { named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { HOUR, MINUTE, PASSWORD, startSite, tally, times } from './support.js';

const WRONG = 'not the password';

describeOnBothDatabases('lockout on two nodes', (freshStore) => {
  let site;
  beforeAll(async () => {
    site = await startSite(await freshStore(), 2);
    for (const [name, failuresBeforeLockout] of Object.entries({ Three: 3, Never: 0 })) {
      const passwordPolicy = await site.root.createPasswordPolicy({ input: { name, failuresBeforeLockout } });
      await site.root.createAdminGroup({ input: { name, passwordPolicy } });
    }
  });
  afterAll(() => site.close());

  const spelling = ({ name }, n) => named(n % 3 === 0 ? name : name.slice(0, n % 3).toUpperCase() + name.slice(n % 3));
  const inParallel = async (count, user, password) =>
    tally(await times(count, (n) => site.logIn(spelling(user, n), password, { via: site.apps[n % 2] })));
  const strictUser = () => site.newUser({ owner: named('Three') });
  const lockedOutUntil = async ({ name }) =>
    (await site.root.users({}, `byName(name: "${name}") { lockedOutUntil }`)).byName.lockedOutUntil;

  test('of twenty wrong passwords at once in mixed letter case, ten are answered and the account locks', async () => {
    const user = await site.newUser();
    expect(await inParallel(20, user, WRONG)).toEqual({ INVALID_PASSWORD: 10, ADMIN_LOCKOUT: 10 });
    expect(await inParallel(2, user, PASSWORD)).toEqual({ ADMIN_LOCKOUT: 2 });
    expect((await site.auditOf(user)).filter((action) => action === 'LOCK_OUT')).toHaveLength(1);
  });

  test('failures through GraphQL, SOAP and the login page add up, and each door then refuses', async () => {
    const user = await strictUser();
    const [{ url }, { agentUrl }] = site.nodes;
    const overSoap = async (CREDENTIALS) => {
      const entries = asMap({ SC_USER_ID: user.name, AUTHENTICATION_TYPE: 'SC_BASIC', CREDENTIALS });
      return fromMap(await soapClient(url, site.app.token).authenticate({ user: entries })).RETURN_CODE;
    };
    const getsCookie = async (password) => {
      const body = new URLSearchParams({ user: user.name, password });
      const options = { method: 'POST', body, headers: { origin: agentUrl }, redirect: 'manual' };
      return /CTSESSION=[\w-]/.test((await fetch(`${agentUrl}/agent/login`, options)).headers.get('set-cookie'));
    };
    const tryEach = async (password) => [
      await getsCookie(password),
      await overSoap(password),
      await site.logIn(user, password),
    ];

    expect(await tryEach(PASSWORD)).toEqual([true, 'VALID_USER', 'VALID_USER']);
    expect(await tryEach(WRONG)).toEqual([false, 'INVALID_PASSWORD', 'INVALID_PASSWORD']);
    expect(await tryEach(PASSWORD)).toEqual([false, 'ADMIN_LOCKOUT', 'ADMIN_LOCKOUT']);
  });

  test('twenty right passwords at once all pass', async () => {
    expect(await inParallel(20, await strictUser(), PASSWORD)).toEqual({ VALID_USER: 20 });
  });

  test('a right guess cannot overtake a crowd of wrong ones that a server is slow to refuse', async () => {
    const { authenticators, logins } = site.server.services.runtime;
    let asked = 0;
    authenticators.add({
      type: 'SLOW',
      check: async ({ credentials }) => {
        asked++;
        return credentials === PASSWORD ? { code: 'VALID_USER' } : sleep(100, { code: 'INVALID_PASSWORD' });
      },
    });
    const user = await strictUser();
    const guess = (credentials) => logins.authenticate({ door: 'agent' }, user, { type: 'SLOW', credentials });
    const answers = await times(24, (n) => guess(n === 23 ? PASSWORD : WRONG));
    expect(tally(answers.map(({ returnCode }) => returnCode))).toEqual({ INVALID_PASSWORD: 3, ADMIN_LOCKOUT: 21 });
    expect(asked).toBeLessThanOrEqual(6);
  });

  test('ends no session, and itself ends on time however often it is tried', async () => {
    const user = await strictUser();
    const token = await site.tokenOf(user);
    await inParallel(3, user, WRONG);
    expect(Date.parse(await lockedOutUntil(user)) - site.server.services.clock()).toBeGreaterThan(14 * MINUTE);
    expect(await site.decide({ token })).toBe('ACCESS_ALLOWED');
    expect(await site.logIn({ token }, null, { type: 'USER_CHECK' })).toBe('VALID_USER');
    expect(await site.logIn(user, null, { type: 'USER_CHECK' })).toBe('ADMIN_LOCKOUT');

    site.advance(13 * MINUTE);
    expect(await inParallel(4, user, WRONG)).toEqual({ ADMIN_LOCKOUT: 4 });
    site.advance(2 * MINUTE);
    expect(await lockedOutUntil(user)).toBeNull();
    expect(await inParallel(2, user, WRONG)).toEqual({ INVALID_PASSWORD: 2 });
    expect(await site.logIn(user)).toBe('VALID_USER');
  });

  test('the count starts again after the right password or a quiet day, but not after USER_CHECK', async () => {
    const user = await strictUser();
    await inParallel(2, user, WRONG);
    expect(await site.logIn(user)).toBe('VALID_USER');
    await inParallel(2, user, WRONG);
    site.advance(25 * HOUR);
    await inParallel(2, user, WRONG);
    expect(await site.logIn(user, null, { type: 'USER_CHECK' })).toBe('VALID_USER');
    expect(await inParallel(2, user, WRONG)).toEqual({ INVALID_PASSWORD: 1, ADMIN_LOCKOUT: 1 });
  });

  test('a policy can turn it off', async () => {
    const user = await site.newUser({ owner: named('Never') });
    expect(await inParallel(11, user, WRONG)).toEqual({ INVALID_PASSWORD: 11 });
    expect(await site.logIn(user)).toBe('VALID_USER');
  });

  test('whoever may set the password may clear it', async () => {
    const user = await strictUser();
    await inParallel(3, user, WRONG);
    const editor = await enrol(site.server, 'editor', 'Three', { permissions: ['MODIFY_USER'] });
    const desk = await enrol(site.server, 'desk', 'Three', { permissions: ['SET_PASSWORD'] });

    await refused(editor.clearLockout({ user }), 'NOT_AUTHORIZED', 'SET_PASSWORD');
    await refused(site.minter.clearLockout({ user }), 'NOT_AUTHORIZED');
    expect(await desk.clearLockout({ user }, 'lockedOutUntil')).toEqual({ lockedOutUntil: null });
    expect(await inParallel(2, user, PASSWORD)).toEqual({ VALID_USER: 2 });
    expect(await site.auditOf(user)).toContain('CLEAR_LOCKOUT');
  });

  test('while failures cannot be recorded, the right password is refused just as a wrong one is', async () => {
    const user = await site.newUser();
    const outcome = (password) => site.logIn(user, password).catch(({ code, message }) => ({ code, message }));
    const [right, wrong] = await site.whileUnwritable('loginRecords', () =>
      Promise.all([PASSWORD, WRONG].map(outcome)),
    );
    expect(right).toHaveProperty('code');
    expect(right).toEqual(wrong);
    expect(await site.logIn(user)).toBe('VALID_USER');
  });

  test('the status of many users takes as many statements as that of one', async () => {
    const count = async (end) => {
      const selection = `byRange(start: 0, end: ${end}) { lockedOutUntil totpEnrolled }`;
      const statements = await site.server.statementsOf(() => site.root.users({}, selection));
      return statements.filter((text) => /loginRecords|totpSecrets/.test(text)).length;
    };
    await times(2, () => site.newUser({ password: null }));
    expect([await count(0), await count(99)]).toEqual([2, 2]);
  });
});
