import fc from 'fast-check';
import { readFields } from '../../src/agent/forms/fields.js';
import { packagePath } from '../../src/system/package.js';
import { clientOf, startOrganisation, user } from './site.js';

let gatehouse, agent;

beforeAll(async () => {
  const authentication = {
    '/badge/*': { all: ['CUSTOM'] },
    '/secret/*': { all: ['CUSTOM'] },
    '/both/*': { all: ['CUSTOM', 'BASIC'] },
  };
  const settings = { httpBasic: true, authentication, extensions: [packagePath('test/agent/wax-extension.js')] };
  const users = [
    user('zoë', { password: 'café 5€ please' }),
    user('rené', { password: 'old café pass' }),
    user('locked', { locked: true }),
  ];
  gatehouse = await startOrganisation({ agent: settings }, users);
  agent = clientOf(gatehouse.agentUrl);
});
afterAll(() => gatehouse.close());

const basic = (text, encoding = 'utf8') => ({
  authorization: `Basic ${Buffer.from(text, encoding).toString('base64')}`,
});
const post = (path, body) =>
  agent.send(path, { body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });

describe('a form', () => {
  test.each([
    ['windows-1252', 'user=zo%EB&password=caf%E9+5%80+please', 303],
    ['windows-1252 without escapes', Buffer.from('user=zo\xeb&password=caf\xe9+5\x80+please', 'latin1'), 303],
    ['UTF-8', 'user=zo%C3%AB&password=caf%C3%A9+5%E2%82%AC+please', 303],
    ['windows-1252 with another accent', 'user=zo%EB&password=caf%E8+5%80+please', 401],
  ])('in %s', async (_title, body, status) => expect((await post('/agent/login', body)).status).toBe(status));

  test('in windows-1252 sets a password that works in UTF-8', async () => {
    await post('/agent/password', 'user=ren%E9&password=old+caf%E9+pass&new_password=cr%E8me+br%FBl%E9e+1');
    await agent.logIn('rené', { password: 'crème brûlée 1' });
  });

  test('in UTF-8 is read as URLSearchParams reads it', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '=', '&', '+', '%', '%zz', '%2B', '%C3%A9', '%00', '\n') });
    const isUtf8 = (form) => !String(new URLSearchParams(form)).includes('%EF%BF%BD');
    const property = fc.property(text.filter(isUtf8), (form) => {
      expect([...readFields(Buffer.from(form))]).toEqual([...new URLSearchParams(form)]);
    });
    fc.assert(property, { seed: 1252, numRuns: 500 });
  });
});

test.each([
  ['latin1', 'zoë:café 5\x80 please', 200],
  ['utf8', 'zoë:café 5€ please', 200],
  ['latin1', 'zoë:cafè 5\x80 please', 401],
])('HTTP Basic in %s, as %j', async (encoding, text, status) => {
  expect((await agent.check('/', { headers: basic(text, encoding) })).status).toBe(status);
});

describe('an authentication handler that ends with CHECK_ACCESS_REQUIRED', () => {
  const badge = (name) => basic(`${name}:the badge of ${name}`);

  test('logs the user in at the form', async () => {
    const cookie = await agent.logIn('ana', { auth_mode: 'CUSTOM', password: 'the badge of ana' });
    const { status, headers } = await agent.check('/badge/', { cookie });
    expect([status, headers['ct-remote-user'], headers['ct-auth-type']]).toEqual([200, 'ana', '65536']);
  });

  test.each([
    ['lets a user through', '/badge/', badge('ana'), 200],
    ['does not skip the policy', '/secret/', badge('ana'), 403],
    ['does not skip another type', '/both/', badge('ana'), 401],
    ['does not skip the account', '/badge/', badge('locked'), 401],
    ['makes no user', '/badge/', badge('nobody'), 401],
    ['cannot mark another type as passed', '/both/', { ...badge('ana'), 'x-claim': '["BASIC"]' }, 403],
  ])('%s', async (_title, uri, headers, status) => expect((await agent.check(uri, { headers })).status).toBe(status));

  test("and matches no user leaves it to the session's user, or is logged as a mistake", async () => {
    const headers = { 'x-skip': '1' };
    expect((await agent.check('/badge/', { headers, cookie: await agent.logIn('ana') })).status).toBe(200);
    expect((await agent.check('/badge/', { headers })).status).toBe(403);
    expect(gatehouse.logLines.join()).toContain('asked for the access check, but set neither user nor dn');
  });

  test('only to skip the phase never logs in the name that the request claims', async () => {
    const headers = { 'x-skip': '1', ...basic('ana:a guess') };
    expect((await agent.check('/badge/', { headers })).status).toBe(403);
    const answer = await agent.check('/badge/', { headers, cookie: await agent.logIn('bo') });
    expect([answer.status, answer.headers['ct-remote-user']]).toEqual([200, 'bo']);
  });
});
