import { named } from '../../support/fields.js';
import { FREERADIUS, NEW_PASSCODE, NEW_PIN, NEXT_CODE, PASSCODE, startFreeradius } from '../../support/freeradius.js';
import { describeWith } from '../../support/programs.js';
import { startSite, tally, times } from '../support.js';

describeWith(FREERADIUS, 'challenges and the lockout', () => {
  let radius, site;
  const logIn = (name, credentials, details = {}) =>
    site.app.authenticate({ user: named(name), type: 'SECURID', credentials, details }, 'returnCode state');
  const codeOf = async (...args) => (await logIn(...args)).returnCode;

  beforeAll(async () => {
    radius = await startFreeradius();
    site = await startSite({ radius: { servers: [radius.server] } });
    for (const name of ['patient', 'drifted', 'newcomer']) await site.newUser({ name });
    const { name } = await site.server.services.store.first('passwordPolicy', { isDefault: true });
    await site.root.updatePasswordPolicy({ passwordPolicy: { name }, input: { failuresBeforeLockout: 2 } });
  });
  afterAll(async () => {
    await site?.close();
    await radius?.stop();
  });
  beforeEach(() => site.root.clearLockout({ user: named('patient') }));

  test('wrong codes that are answered with new challenges lock the account', async () => {
    let { state } = await logIn('patient', '0');
    for (let guess = 0; guess < 4; guess++) {
      const answer = await logIn('patient', null, { state, nextCode: '0' });
      expect(answer.returnCode).toBe('NEXT_CODE_REQUIRED');
      state = answer.state;
    }
    expect(await codeOf('patient', PASSCODE, { state })).toBe('ADMIN_LOCKOUT');
  });

  test.each([
    ['0', 'NEXT_CODE_REQUIRED'],
    ['pin', 'NEW_PIN_REQUIRED'],
  ])('so do guesses of %j that each begin anew, all at once', async (guess, code) => {
    expect(tally(await times(12, () => codeOf('patient', guess)))).toEqual({ [code]: 5, ADMIN_LOCKOUT: 7 });
  });

  test('a SECURID login forgets the challenges, and a password does not', async () => {
    await times(4, () => logIn('patient', '0'));
    expect(await codeOf('patient', PASSCODE)).toBe('VALID_USER');
    await times(4, () => logIn('patient', '0'));
    expect(await site.logIn(named('patient'))).toBe('VALID_USER');
    await logIn('patient', '0');
    expect(await codeOf('patient', PASSCODE)).toBe('ADMIN_LOCKOUT');
  });

  test('a user one failure short of a lockout can give the next code, time after time', async () => {
    for (let round = 0; round < 6; round++) {
      expect(await codeOf('drifted', '0')).toBe('SECURID_AUTH_FAILED');
      const { state } = await logIn('drifted', PASSCODE);
      expect(await codeOf('drifted', null, { state, nextCode: NEXT_CODE })).toBe('VALID_USER');
    }
  });

  test('and can set a PIN, however many are rejected', async () => {
    expect(await codeOf('newcomer', '0')).toBe('SECURID_AUTH_FAILED');
    let { state } = await logIn('newcomer', PASSCODE);
    for (const newPin of [...'111111', NEW_PIN]) ({ state } = await logIn('newcomer', null, { state, newPin }));
    expect(await codeOf('newcomer', NEW_PASSCODE, { state })).toBe('VALID_USER');
  });
});
