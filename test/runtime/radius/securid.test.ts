import { createSocket } from 'node:dgram';
import { SecurId } from '../../../src/runtime/radius/securid.js';
import { radiusSettings } from '../../../src/runtime/radius/settings.js';
import {
  FREERADIUS,
  freeUdpPort,
  LONG_PASSCODE,
  NEW_PASSCODE,
  NEW_PIN,
  NEXT_CODE,
  PASSCODE,
  startFreeradius,
} from '../../support/freeradius.js';
import { describeWith } from '../../support/programs.js';

describeWith(FREERADIUS, 'SecurID against FreeRADIUS', () => {
  let radius, securId;
  const using = (servers, more = {}) => new SecurId(radiusSettings.parse({ servers, ...more }));
  const passcode = PASSCODE;

  beforeAll(async () => {
    radius = await startFreeradius();
    securId = using([radius.server]);
  });
  afterAll(() => radius.stop());

  test.each([
    ['alice', PASSCODE, 'VALID_USER'],
    ['zoë', LONG_PASSCODE, 'VALID_USER'],
    ['alice', '1234999999', 'SECURID_AUTH_FAILED'],
    ['alice', '', 'SECURID_AUTH_FAILED'],
    ['alice', undefined, 'SECURID_AUTH_FAILED'],
    ['alice', `${PASSCODE}\0`, 'SECURID_AUTH_FAILED'],
    ['zoë', `${LONG_PASSCODE}x`, 'SECURID_AUTH_FAILED'],
    ['é'.repeat(200), PASSCODE, 'SECURID_AUTH_FAILED'],
  ])('%# gives its result', async (name, passcode, code) => {
    expect(await securId.check(name, { passcode })).toEqual({ code });
  });

  test('asks for the next code, which another node can take', async () => {
    const { code, state, prompt } = await securId.check('drifted', { passcode });
    expect([code, prompt]).toEqual(['NEXT_CODE_REQUIRED', 'Wait for token to change, then enter the new tokencode:']);
    const other = using([radius.server]);
    expect(await other.check('drifted', { state, nextCode: '000000' })).toEqual({ code: 'SECURID_AUTH_FAILED' });
    expect(await other.check('drifted', { state, nextCode: NEXT_CODE })).toEqual({ code: 'VALID_USER' });
  });

  test('sets a new PIN at the second try, confirms it, and then needs a passcode', async () => {
    const required = await securId.check('newcomer', { passcode });
    const rejected = await securId.check('newcomer', { state: required.state, newPin: '1' });
    const accepted = await securId.check('newcomer', { state: rejected.state, newPin: NEW_PIN });
    const valid = await securId.check('newcomer', { state: accepted.state, passcode: NEW_PASSCODE });
    expect([required, rejected, accepted, valid].map(({ code }) => code)).toEqual([
      'NEW_PIN_REQUIRED',
      'NEW_PIN_REJECTED',
      'NEW_PIN_ACCEPTED',
      'VALID_USER',
    ]);
  });

  test('ends the exchange when the server rejects a PIN outright', async () => {
    const { state } = await securId.check('newcomer', { passcode });
    expect(await securId.check('newcomer', { state, newPin: 'abcd' })).toEqual({ code: 'NEW_PIN_REJECTED' });
  });

  test('never takes a passcode for the new PIN', async () => {
    const { state } = await securId.check('newcomer', { passcode });
    expect(await securId.check('newcomer', { state, passcode })).toMatchObject({ code: 'NEW_PIN_REQUIRED' });
  });

  test('does not take an accepted PIN for a login', async () => {
    const required = await securId.check('hasty', { passcode });
    const { code, state } = await securId.check('hasty', { state: required.state, newPin: NEW_PIN });
    expect(code).toBe('NEW_PIN_ACCEPTED');
    expect(await securId.check('hasty', { state, passcode: NEW_PASSCODE })).toEqual({ code: 'VALID_USER' });
  });

  test('refuses a next code or a PIN that nothing asked for', async () => {
    const { state } = await securId.check('drifted', { passcode });
    for (const input of [{ nextCode: NEXT_CODE }, { newPin: NEW_PIN }, { state, newPin: NEW_PIN }]) {
      await expect(securId.check('drifted', input)).rejects.toMatchObject({ code: 'BAD_ARGS' });
    }
  });

  test('fails over from a server that is down, but answers a challenge only where it was made', async () => {
    const second = await startFreeradius();
    const both = using([second.server, radius.server]);
    const { state } = await both.check('drifted', { passcode }).finally(() => second.stop());
    await expect(both.check('drifted', { state, nextCode: NEXT_CODE })).rejects.toMatchObject({
      code: 'TRANSPORT_ERROR',
    });
    expect(await both.check('alice', { passcode })).toEqual({ code: 'VALID_USER' });
  });

  test('repeats a lost request byte for byte', async () => {
    const lossy = createSocket('udp4');
    const requests = [];
    let client;
    lossy.on('message', (bytes, from) => {
      if (from.port === radius.server.port) return lossy.send(bytes, client.port, client.address);
      client = from;
      if (requests.push(bytes) > 1) lossy.send(bytes, radius.server.port, radius.server.host);
    });
    await new Promise((done) => lossy.bind(0, '127.0.0.1', done));
    const through = using([{ ...radius.server, port: lossy.address().port }], { timeoutSeconds: 3 });
    expect(await through.check('alice', { passcode }).finally(() => lossy.close())).toEqual({ code: 'VALID_USER' });
    expect(requests[1]).toEqual(requests[0]);
  });

  test.each([
    ['a closed port', 'alice', async () => ({ port: await freeUdpPort() }), /ECONNREFUSED/],
    ['a wrong secret', 'alice', () => ({ secret: 'wrong' }), /no answer in 1 s, which a wrong secret also causes/],
    ['an acceptance that is not signed', 'unsigned', () => ({}), /lack a valid Message-Authenticator/],
  ])('%s is a TRANSPORT_ERROR', async (_, name, change, message) => {
    const broken = using([{ ...radius.server, ...(await change()) }], { timeoutSeconds: 1 });
    await expect(broken.check(name, { passcode })).rejects.toMatchObject({
      code: 'TRANSPORT_ERROR',
      message: expect.stringMatching(message),
    });
  });
});
