import { clientOf } from '../../agent/site.js';
import { asMap, fromMap, soapClient } from '../../bridge/support/client.js';
import { FREERADIUS, NEW_PASSCODE, NEW_PIN, NEXT_CODE, PASSCODE, startFreeradius } from '../../support/freeradius.js';
import { describeWith } from '../../support/programs.js';
import { startGatehouse } from '../../support/server.js';

const LOGIN = `mutation ($name: String!, $credentials: String, $details: LoginDetails) {
  authenticate(user: { name: $name }, type: "SECURID", credentials: $credentials, details: $details) {
    returnCode state prompt token
  }
}`;

describeWith(FREERADIUS, 'SECURID logins on two nodes', () => {
  let radius, one, two;
  const logIn = async (node, name, credentials, details = {}) =>
    (await node.admin.run(LOGIN, { name, credentials, details })).authenticate;
  const codeOf = async (...args) => (await logIn(one, ...args)).returnCode;

  beforeAll(async () => {
    radius = await startFreeradius();
    one = await startGatehouse({
      radius: { servers: [radius.server] },
      agent: { authentication: { '/*': { all: ['SECURID'] } } },
    });
    two = await startGatehouse({ radius: { servers: [radius.server] }, data: one.data });
    for (const name of ['alice', 'drifted', 'newcomer']) {
      await one.admin.run(`mutation { createUser(input: { name: "${name}" }) { id } }`);
    }
  });
  afterAll(async () => {
    await two.close();
    await one.close();
    await radius.stop();
  });

  test('a passcode passes or fails, for users that Gatehouse has', async () => {
    expect(await logIn(one, 'ALICE', PASSCODE)).toMatchObject({ returnCode: 'VALID_USER', token: expect.any(String) });
    expect(await logIn(one, 'alice', '0')).toMatchObject({ returnCode: 'SECURID_AUTH_FAILED', token: null });
    expect(await codeOf('hasty', NEW_PASSCODE)).toBe('UNKNOWN_USER');
  });

  test('the next code goes to any node, but for no other user', async () => {
    const { state, ...asked } = await logIn(one, 'drifted', PASSCODE);
    expect(asked).toEqual({
      returnCode: 'NEXT_CODE_REQUIRED',
      prompt: expect.stringContaining('tokencode'),
      token: null,
    });
    expect(await codeOf('alice', null, { state, nextCode: NEXT_CODE })).toBe('INVALID_TOKEN');
    expect((await logIn(two, 'drifted', null, { state, nextCode: NEXT_CODE })).returnCode).toBe('VALID_USER');
  });

  test('a new PIN gives no token until a passcode follows', async () => {
    const required = await logIn(one, 'newcomer', PASSCODE);
    const rejected = await logIn(two, 'newcomer', null, { state: required.state, newPin: '1' });
    const accepted = await logIn(one, 'newcomer', null, { state: rejected.state, newPin: NEW_PIN });
    const valid = await logIn(two, 'newcomer', NEW_PASSCODE, { state: accepted.state });
    expect([required, rejected, accepted, valid].map(({ returnCode, token }) => [returnCode, token])).toEqual([
      ['NEW_PIN_REQUIRED', null],
      ['NEW_PIN_REJECTED', null],
      ['NEW_PIN_ACCEPTED', null],
      ['VALID_USER', expect.any(String)],
    ]);
  });

  test('the login page leads through a new PIN', async () => {
    const post = (password, page) =>
      clientOf(one.agentUrl).post('newcomer', {
        auth_mode: 'SECURID',
        password,
        state: page?.field('state') ?? '',
        step: page?.field('step') ?? '',
      });
    const required = await post(PASSCODE);
    expect(required.text).toContain('Enter a new PIN having from 4 to 8 digits');
    const accepted = await post(NEW_PIN, required);
    expect([accepted.text, accepted.cookie]).toEqual([expect.stringContaining('PIN Accepted'), undefined]);
    expect(await post(NEW_PASSCODE, accepted)).toMatchObject({
      status: 303,
      cookie: expect.stringMatching(/^CTSESSION=./),
    });
  });

  test('SOAP leads through the next code', async () => {
    const user = { SC_USER_ID: 'drifted', AUTHENTICATION_TYPE: 'SC_SECURID' };
    const send = async (more) =>
      fromMap(await soapClient(one.url, one.admin.token).authenticate({ user: asMap({ ...user, ...more }) }));
    const { RETURN_CODE, SC_AUTH_STATE } = await send({ CREDENTIALS: PASSCODE });
    expect(RETURN_CODE).toBe('NEXT_CODE_REQUIRED');
    expect(await send({ SC_AUTH_STATE, SC_SECURID_NEXT_CODE: NEXT_CODE })).toMatchObject({ RETURN_CODE: 'VALID_USER' });
  });

  test('a server that is down lets nobody in and counts no failure, while rejections lock the account', async () => {
    await radius.kill();
    for (let round = 0; round < 12; round++) {
      expect(await one.admin.error(LOGIN, { name: 'alice', credentials: PASSCODE })).toMatchObject({
        code: 'TRANSPORT_ERROR',
        message: expect.stringContaining('RADIUS is unavailable'),
      });
    }
    expect(one.logLines.filter((line) => line.includes('RADIUS: a server has failed'))).toHaveLength(1);
    await radius.start();
    expect(await codeOf('alice', PASSCODE)).toBe('VALID_USER');
    for (let round = 0; round < 10; round++) expect(await codeOf('alice', '0')).toBe('SECURID_AUTH_FAILED');
    expect(await codeOf('alice', PASSCODE)).toBe('ADMIN_LOCKOUT');
  });
});
