import { URI } from 'otpauth';
import { EVERYTHING, namesOf, soapClient } from '../bridge/support/client.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { enrol, PASSWORD } from './teams.js';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

describeOnBothDatabases('the status of users', (freshStore) => {
  let gatehouse, root;
  beforeEach(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
  });
  afterEach(() => gatehouse.close());

  const inDays = (days) => new Date(gatehouse.services.clock() + days * DAY).toISOString();
  const addUser = (name, more = {}) => root.createUser({ input: { name, password: PASSWORD, ...more } });
  const logIn = (name, credentials = PASSWORD) => root.authenticate({ user: { name }, credentials }, 'token');

  /** Through both APIs. */
  async function those(where, api = root) {
    const names = namesIn(await api.users({ where }, NAMES));
    const { user } = await soapClient(gatehouse.url, api.token).getUsersByRange({ ...EVERYTHING, where });
    expect(namesOf(user)).toEqual(names);
    return names;
  }

  test('locked out, until the lockout ends; and with a second factor, once it is confirmed', async () => {
    const passwordPolicy = await root.defaultPasswordPolicy();
    await root.updatePasswordPolicy({ passwordPolicy, input: { failuresBeforeLockout: 2, lockoutMinutes: 5 } });
    for (const name of ['ann', 'bob', 'cy']) await addUser(name, { public: false });
    const outsider = await enrol(gatehouse, 'outsider', 'Rivals');

    const [ann, bob] = [await logIn('ann'), await logIn('bob')];
    await root.beginTotpEnrolment(bob);
    const { uri } = await root.beginTotpEnrolment(ann, 'uri');
    await root.confirmTotpEnrolment({ ...ann, code: URI.parse(uri).generate() });
    expect(await those({ hasSecondFactor: true })).toEqual(['ann']);
    expect(await those({ hasSecondFactor: false })).toEqual(['bob', 'cy']);

    for (const name of ['ann', 'bob', 'bob']) await logIn(name, 'wrong');
    expect(await those({ lockedOut: true })).toEqual(['bob']);
    expect(await those({ lockedOut: false })).toEqual(['ann', 'cy']);
    expect(await those({ lockedOut: false, hasSecondFactor: false })).toEqual(['cy']);
    expect(await those({ lockedOut: true }, outsider)).toEqual([]);
    gatehouse.advance(6 * MINUTE);
    expect(await those({ lockedOut: true })).toEqual([]);
  });

  test("expiring: by the account's end, a date for the password, or the lifetime in the owner's policy", async () => {
    await root.updatePasswordPolicy({
      passwordPolicy: await root.defaultPasswordPolicy(),
      input: { lifetimeDays: 20 },
    });
    for (const [name, lifetimeDays] of Object.entries({ short: 5, endless: null })) {
      const passwordPolicy = await root.createPasswordPolicy({ input: { name, lifetimeDays } });
      await addUser(name, { owner: await root.createAdminGroup({ input: { name, passwordPolicy } }) });
    }
    await addUser('usual');
    await addUser('leaving', { endDate: inDays(3), password: null });
    await addUser('left', { endDate: inDays(-1), password: null });
    await root.setPasswordExpiry({ user: await addUser('dated'), date: inDays(9) });
    await root.forcePasswordExpiry({ user: await addUser('forced') });

    const expiring = (withinDays, only?) => those({ expiring: { withinDays, only } });
    expect(await expiring(0)).toEqual([]);
    expect(await expiring(4)).toEqual(['leaving']);
    expect(await expiring(10)).toEqual(['dated', 'leaving', 'short']);
    expect(await expiring(10, 'ACCOUNT')).toEqual(['leaving']);
    expect(await expiring(2147483647, 'PASSWORD')).toEqual(['dated', 'short', 'usual']);
    await refused(expiring(-1), 'BAD_ARGS', 'withinDays');
  });

  test('the last login is that of the user, to within a minute, and no change to the user', async () => {
    const user = await addUser('ann');
    await addUser('gone', { endDate: inDays(-1) });
    const read = async (name = 'ann') =>
      (await root.users({}, `byName(name: "${name}") { lastLoginAt version }`)).byName;
    await logIn('ann', 'wrong');
    await logIn('gone');
    await root.validateUser({ user: 'ann', password: PASSWORD });
    await root.createToken({ user: named('ann') });
    expect([await read(), await read('gone')]).toEqual(Array(2).fill({ lastLoginAt: null, version: 1 }));

    const [start, records] = [gatehouse.services.clock(), (await root.auditLog()).size];
    await logIn('ann');
    const first = await read();
    expect(Date.parse(first.lastLoginAt)).toBeGreaterThanOrEqual(start);
    expect([first.version, (await root.auditLog()).size]).toEqual([1, records]);
    await root.clearLockout({ user });
    expect(await read()).toEqual(first);

    gatehouse.advance(2 * MINUTE);
    await logIn('ann');
    const { lastLoginAt } = await read();
    expect(Date.parse(lastLoginAt)).toBeGreaterThanOrEqual(start + 2 * MINUTE);
    expect(await those({ lastLoginAt: { operator: 'AFTER', value: first.lastLoginAt } })).toEqual(['ann']);
    const soap = soapClient(gatehouse.url, root.token);
    expect((await soap.getUserByName(named('ann'))).user.lastLoginAt).toBe(Date.parse(lastLoginAt));
  });
});
