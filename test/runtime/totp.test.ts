import { createHmac } from 'node:crypto';
import { enrol } from '../admin/teams.js';
import { refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startSite, tally, times } from './support.js';

const STEP = 30_000;

/** RFC 6238 written out, so that the server's library is not its own witness. */
function codeAt(base32, instant) {
  const bits = [...base32].map((letter) =>
    'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(letter).toString(2).padStart(5, '0'),
  );
  const key = Buffer.from(
    bits
      .join('')
      .match(/.{8}/g)
      .map((byte) => parseInt(byte, 2)),
  );
  const counter = Buffer.alloc(8);
  counter.writeUInt32BE(Math.floor(instant / STEP), 4);
  const digest = createHmac('sha1', key).update(counter).digest();
  return String((digest.readUInt32BE(digest[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

test("the tests' codes are those of the RFC", () => {
  expect(codeAt('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', 1_111_111_109_000)).toBe('081804');
});

describeOnBothDatabases('TOTP on two nodes', (freshStore) => {
  let site;
  beforeAll(async () => void (site = await startSite({ ...(await freshStore()), runtime: { totpIssuer: 'Acme' } }, 2)));
  afterAll(() => site.close());

  const code = (secret, steps = 0) => codeAt(secret, site.server.services.clock() + steps * STEP);
  const pass = (token, credentials, more = {}) => site.logIn({ token }, credentials, { type: 'TOTP', ...more });
  const begin = (token) => site.app.beginTotpEnrolment({ token }, 'secret uri');
  const confirm = (token, typed) => site.app.confirmTotpEnrolment({ token, code: typed }, 'returnCode token');
  const typesOf = async (token) => (await site.app.tokenValues({ token }, 'types')).types;
  /** To the start of a later step, so that a slow test stays within one. */
  const later = () => site.advance(4 * STEP - (site.server.services.clock() % STEP));

  async function enrolled() {
    const user = await site.newUser();
    const token = await site.tokenOf(user);
    const { secret } = await begin(token);
    await confirm(token, code(secret));
    later();
    return { user, token, secret };
  }

  test('enrolment takes effect with a first code, in the session that began it', async () => {
    const user = await site.newUser({ name: 'Ana Ruiz' });
    const token = await site.tokenOf(user);
    await refused(confirm(token, '123456'), 'OPERATION_NOT_APPLICABLE');
    const { secret, uri } = await begin(token);
    expect(uri).toMatch(new RegExp(`^otpauth://totp/Acme:Ana%20Ruiz\\?.*secret=${secret}`));
    expect(await begin(token)).toEqual({ secret, uri });

    expect(await pass(token, code(secret))).toBe('TOTP_NOT_ENROLLED');
    await refused(confirm(await site.tokenOf(user), code(secret)), 'OPERATION_NOT_APPLICABLE');
    expect(await confirm(token, code(secret, 5))).toEqual({ returnCode: 'INVALID_PASSWORD', token: null });
    const first = code(secret);
    expect(await typesOf((await confirm(token, first)).token)).toEqual(['BASIC', 'TOTP']);
    expect(await typesOf(token)).toEqual(['BASIC']);
    expect(await pass(token, first)).toBe('INVALID_PASSWORD');
    expect(await site.auditOf(user)).toContain('ENROL_TOTP');
    expect(site.server.logLines.join() + (await site.root.exportPolicy())).not.toContain(secret);
  });

  test("it and its enrolment need the user's token", async () => {
    const { user, secret } = await enrolled();
    await refused(site.logIn(user, code(secret), { type: 'TOTP' }), 'BAD_ARGS', 'second factor');
    expect(await pass('false', code(secret))).toBe('INVALID_TOKEN');
    expect(await pass((await enrolled()).token, code(secret))).toBe('INVALID_PASSWORD');
    await refused(begin('false'), 'NOT_AUTHORIZED', 'INVALID_TOKEN');
    expect(await confirm('false', '123456')).toEqual({ returnCode: 'INVALID_TOKEN', token: null });
  });

  test('a code may be one step off, and works once', async () => {
    const { token, secret } = await enrolled();
    const [early, last, present, next, late] = [-2, -1, 0, 1, 2].map((steps) => code(secret, steps));
    for (const wrong of [early, late, '', '١٢٣٤٥٦']) expect(await pass(token, wrong)).toBe('INVALID_PASSWORD');
    expect(await pass(token, last.replace(/^.../, '$& '))).toBe('VALID_USER');
    const answers = await times(6, (n) => pass(token, next, { via: site.apps[n % 2] }));
    expect(tally(answers)).toEqual({ VALID_USER: 1, INVALID_PASSWORD: 5 });
    expect(await pass(token, present)).toBe('INVALID_PASSWORD');
  });

  test('the password does not buy more guesses at the code', async () => {
    const { user, token, secret } = await enrolled();
    await times(9, () => pass(token, code(secret, 9)));
    expect(await site.logIn(user)).toBe('VALID_USER');
    expect(await pass(token, code(secret, 9))).toBe('INVALID_PASSWORD');
    expect(await pass(token, code(secret))).toBe('ADMIN_LOCKOUT');
  });

  test('a new app takes the old one, which works until the new one is confirmed', async () => {
    const { token, secret } = await enrolled();
    await refused(begin(token), 'NOT_AUTHORIZED', 'enrolled already');
    const strong = await site.tokenOf({ token }, { type: 'TOTP', credentials: code(secret) });
    const fresh = (await begin(strong)).secret;
    await refused(confirm(token, code(fresh)), 'NOT_AUTHORIZED');
    later();
    expect(await pass(token, code(secret))).toBe('VALID_USER');
    expect((await confirm(strong, code(fresh))).returnCode).toBe('VALID_USER');
    later();
    expect([await pass(token, code(secret)), await pass(token, code(fresh))]).toEqual([
      'INVALID_PASSWORD',
      'VALID_USER',
    ]);
  });

  test('an account that has ended cannot enrol', async () => {
    const user = await site.newUser();
    const token = await site.tokenOf(user);
    const { secret } = await begin(token);
    await site.root.updateUser({ user, input: { endDate: '2001-01-01' } });
    await refused(confirm(token, code(secret)), 'NOT_AUTHORIZED', 'EXPIRED_ACCOUNT');
    await refused(begin(token), 'NOT_AUTHORIZED', 'EXPIRED_ACCOUNT');
    expect(await pass(token, code(secret))).toBe('EXPIRED_ACCOUNT');
  });

  test('whoever may set the password may remove it, which ends the sessions', async () => {
    const { user, token, secret } = await enrolled();
    const editor = await enrol(site.server, 'editor', 'Default Administrative Group', { permissions: ['MODIFY_USER'] });
    const desk = await enrol(site.server, 'desk', 'Desk', { permissions: [], superHelpDesk: true });
    await refused(editor.removeTotp({ user }), 'NOT_AUTHORIZED', 'SET_PASSWORD');
    expect(await desk.users({}, `byName(name: "${user.name}") { totpEnrolled }`)).toEqual({
      byName: { totpEnrolled: true },
    });

    expect(await desk.removeTotp({ user }, 'totpEnrolled')).toEqual({ totpEnrolled: false });
    expect(await site.decide({ token })).toBe('INVALID_TOKEN');
    expect(await pass(await site.tokenOf(user), code(secret))).toBe('TOTP_NOT_ENROLLED');
    expect(await site.auditOf(user)).toContain('REMOVE_TOTP');
  });
});
