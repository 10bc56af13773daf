import { FREERADIUS, NEW_PASSCODE, NEW_PIN, NEXT_CODE, PASSCODE, startFreeradius } from '../support/freeradius.js';
import { describeWith } from '../support/programs.js';
import { clientOf, startOrganisation, user } from './site.js';

describeWith(FREERADIUS, 'SecurID on the login page', () => {
  let radius, gatehouse, agent;

  beforeAll(async () => {
    radius = await startFreeradius();
    const authentication = { '/token/*': { all: ['BASIC', 'SECURID'] }, '/either/*': { any: ['SECURID', 'BASIC'] } };
    const users = ['alice', 'drifted', 'newcomer'].map((name) => user(name));
    gatehouse = await startOrganisation({ radius: { servers: [radius.server] }, agent: { authentication } }, users);
    agent = clientOf(gatehouse.agentUrl);
  });

  afterAll(async () => {
    await gatehouse?.close();
    await radius?.stop();
  });

  const begin = (name, cookie?) =>
    agent.post(name, { auth_mode: 'SECURID', password: PASSCODE, orig_url: '/a' }, { cookie });
  const answer = (page, password) => {
    const hidden = ['auth_mode', 'orig_url', 'user', 'state'].map((name) => [name, page.field(name)]);
    return agent.send('/agent/login', { form: { ...Object.fromEntries(hidden), password } });
  };
  const maskOf = async ({ cookie }, uri = '/either/') => (await agent.check(uri, { cookie })).headers['ct-auth-type'];

  test('a passcode steps up the same user, and replaces the session of another', async () => {
    expect(await maskOf(await begin('alice', await agent.logIn('alice')), '/token/')).toBe('9');
    const { cookie } = await begin('alice', await agent.logIn('bo'));
    expect((await agent.check('/token/', { cookie })).query.CTAuthMode).toBe('BASIC');
  });

  test('the page offers the other types that would do', async () => {
    const page = await agent.send((await agent.check('/either/')).location);
    expect(page.field('auth_mode')).toBe('SECURID');
    expect(page.text).toMatch(/CTAuthMode=BASIC[^>]*>Use your password/);
  });

  test('asks for the next code', async () => {
    const page = await begin('drifted');
    expect([page.cookie, page.text]).toEqual([undefined, expect.stringContaining('Enter the next code')]);
    expect((await answer(page, '000000')).status).toBe(401);
    const done = await answer(await begin('drifted'), NEXT_CODE);
    expect([done.location, await maskOf(done)]).toEqual(['/a', '8']);
  });

  test('sets a new PIN, which alone logs nobody in', async () => {
    const rejected = await answer(await begin('newcomer'), '1');
    expect(rejected.text).toContain('That PIN was not accepted');
    const accepted = await answer(rejected, NEW_PIN);
    expect([accepted.cookie, accepted.text]).toEqual([undefined, expect.stringContaining('Your PIN is set')]);
    expect(await maskOf(await answer(accepted, NEW_PASSCODE))).toBe('8');
  });
});
