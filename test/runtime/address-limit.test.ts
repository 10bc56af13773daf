import { clientOf } from '../agent/site.js';
import { named, refused } from '../support/fields.js';
import { MINUTE, PASSWORD, startSite, tally, times } from './support.js';

const LIMIT = 3;
const WRONG = 'not the password';

let site;
beforeAll(async () => {
  site = await startSite({ limits: { failedLoginsPerMinute: LIMIT }, runtime: { checks: 'cleartext' } });
});
beforeEach(() => site.advance(MINUTE));
afterAll(() => site.close());

const reset = (api, { name }, oldPassword) => api.resetPassword({ name, oldPassword, newPassword: 'a new password' });
const atPage = async (address) => {
  const agent = clientOf(site.server.agentUrl, { headers: { 'x-forwarded-for': address } });
  return (await agent.post('nobody')).status;
};

test("a stranger's failures add up over resetPassword, authenticate and the login page, for a minute", async () => {
  const user = await site.newUser();
  await refused(reset(site.anonymous, named('nobody'), WRONG), 'NOT_AUTHORIZED', 'Login incorrect');
  expect(await site.logIn(user, WRONG, { via: site.anonymous })).toBe('INVALID_PASSWORD');
  expect(await atPage('127.0.0.1')).toBe(401);

  await refused(reset(site.anonymous, user, PASSWORD), 'LIMIT_EXCEEDED', 'limits.failedLoginsPerMinute');
  await refused(site.logIn(user, PASSWORD, { via: site.anonymous }), 'LIMIT_EXCEEDED', 'limits.failedLoginsPerMinute');
  expect(await atPage('127.0.0.1')).toBe(429);
  site.advance(MINUTE);
  expect(await reset(site.anonymous, user, PASSWORD)).toBe(true);
});

test('a runtime client speaks for many users, and is not limited', async () => {
  const codes = await times(LIMIT + 2, (n) => site.logIn(named(`nobody${n}`)));
  expect(tally(codes)).toEqual({ UNKNOWN_USER: LIMIT + 2 });
  await refused(reset(site.app, named('nobody'), WRONG), 'NOT_AUTHORIZED', 'Login incorrect');
  expect(await atPage('127.0.0.1')).toBe(401);
});

test.each([
  ['2001:db8::1', '2001:0DB8:0:0:ffff::2', 429],
  ['2001:db8::1', '2001:db8:0:1::1', 401],
  ['::ffff:192.0.2.1', '192.0.2.1', 429],
  ['::ffff:192.0.2.1', '::ffff:192.0.2.2', 401],
  ['192.0.2.1:50001', '192.0.2.1:50002', 429],
  ['[2001:db8::1]:50001', '2001:db8::2', 429],
])('once %s has had its share, %s gets %d', async (first, second, status) => {
  await times(LIMIT, () => atPage(first));
  expect(await atPage(second)).toBe(status);
});
