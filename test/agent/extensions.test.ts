import { createHash } from 'node:crypto';
import { packagePath } from '../../src/system/package.js';
import { eventually } from '../support/programs.js';
import { clientOf, startOrganisation, user } from './site.js';

const example = (name) => packagePath('examples/extensions', `${name}.js`);
const keyOf = (name) => `the key of ${name}`;
const hashOf = (name) => createHash('sha256').update(keyOf(name)).digest('hex');

let gatehouse, agent, ana;

const logged = (message) => gatehouse.logLines.map((line) => JSON.parse(line)).filter(({ msg }) => msg === message);
const setting = (hook, changes) => ({ 'x-set': JSON.stringify([hook, changes]) });

beforeAll(async () => {
  const accessKeys = Object.fromEntries(
    ['ana', 'bo', 'locked', 'leaver', 'nobody'].map((name) => [name, hashOf(name)]),
  );
  const agentSettings = {
    extensions: [packagePath('test/agent/recording-extension.js')],
    extensionTimeoutMs: 30_000,
    options: { helpDesk: 'Global Support', defaultLanguage: 'sv' },
    headers: { userData: true },
    webServers: {
      intranet: {
        extensions: [example('access-keys')],
        options: { accessKeys },
        authentication: { '/keys/*': { any: ['CUSTOM'] }, '/both/*': { all: ['CUSTOM', 'BASIC'] } },
      },
      wiki: {
        extensions: [example('cookie-data'), example('error-pages')],
        options: { helpDesk: '<Wiki> team', renewalPage: '/renew' },
      },
    },
  };
  const users = [user('locked', { locked: true }), user('leaver', { endDate: '2001-01-01' }), user('fired')];
  gatehouse = await startOrganisation({ agent: agentSettings, limits: { failedLoginsPerMinute: 5 } }, users);
  agent = clientOf(gatehouse.agentUrl);
  ana = await agent.logIn('ana');
});

afterAll(() => gatehouse.close());

test("init gets its web server's settings laid over the global ones", () => {
  const options = Object.fromEntries(logged('init').map((line) => [line.webServer, line.options]));
  expect(options.null).toEqual({ helpDesk: 'Global Support', defaultLanguage: 'sv' });
  expect(options.wiki).toEqual({ helpDesk: '<Wiki> team', defaultLanguage: 'sv', renewalPage: '/renew' });
});

test('the phases run in order, each followed by the status handler, and share the request', async () => {
  const headers = { 'x-record': '1', 'x-access-key': keyOf('ana'), 'x-original-method': 'PUT' };
  await agent.check('//Both/%61?b=c', { cookie: ana, headers });
  expect(
    logged('step')
      .map(({ step }) => step)
      .join(' '),
  ).toBe(
    'pathCheck URL_PROTECTED session SESSION_ACTIVE preAuthentication AUTHENTICATION_REQUIRED ' +
      'authentication AUTHENTICATED preAuthentication CHECK_ACCESS_REQUIRED authorization CREATE_COOKIE ' +
      'cookie ACCESS_ALLOWED',
  );
  expect(logged('data')[0].data).toEqual({
    path: '/both/a',
    query: 'b=c',
    method: 'PUT',
    address: '127.0.0.1',
    user: 'ana',
    previousUser: 'ana',
    authenticated: ['BASIC', 'CUSTOM'],
    allowableAuthModes: ['CUSTOM', 'BASIC'],
    properties: { department: ['Sales, EMEA', 'Büro'] },
  });
});

test('true ends a phase, for the later handlers and the built-in one', async () => {
  const statusWith = async (uri, headers, cookie?) => (await agent.check(uri, { cookie, headers })).status;
  expect(await statusWith('/page', setting('pathCheck', { status: 'URL_UNPROTECTED' }))).toBe(200);
  const denial = { ...setting('authorization', { status: 'ACCESS_DENIED' }), 'x-wait': '1' };
  expect(await statusWith('/page', denial, ana)).toBe(403);
  expect(logged('waiting')).toEqual([]);
});

test('no handler lets an invalid path through, or makes a user of a name', async () => {
  for (const hook of ['pathCheck', 'status']) {
    expect((await agent.check('/public/../a', { headers: setting(hook, { status: 'URL_UNPROTECTED' }) })).status).toBe(
      403,
    );
  }
  const headers = setting('preAuthentication', { status: 'CHECK_ACCESS_REQUIRED', user: 'bo' });
  expect((await agent.check('/secret/', { headers })).status).toBe(403);
  expect((await agent.check('/secret/', { headers, cookie: ana })).status).toBe(403);
  const unchecked = setting('preAuthentication', { status: 'AUTHENTICATION_REQUIRED', authMode: 'USER_CHECK' });
  expect((await agent.check('/page', { headers: unchecked })).status).toBe(403);
});

test('a new uri is a redirect, and never lets the request through', async () => {
  const to = (uri) => agent.forward('/public/', { headers: setting('pathCheck', { uri }) });
  expect(await to('/secret/é')).toMatchObject({ status: 302, location: '/secret/%C3%A9' });
  expect((await to('javascript:1')).status).toBe(500);
});

test('the decision follows a change that was made while a handler waited', async () => {
  const cookie = await agent.logIn('fired');
  const answer = agent.check('/page', { cookie, headers: { 'x-wait': '1' } });
  await eventually(() => logged('waiting').length > 0);
  await gatehouse.services.transfer.load({ users: [{ name: 'fired', groups: [] }] });
  globalThis.mayGoOn = true;
  expect((await answer).status).toBe(403);
});

describe('data in the cookie', () => {
  test('is set once, and reaches every web server', async () => {
    const headers = { 'accept-language': 'de-CH, en' };
    const cookie = await agent.logIn('bo', { web_server: 'wiki' }, { headers });
    expect((await agent.check('/page', { cookie })).headers['ct-user-data']).toBe('language=de');
    expect((await agent.check('/pages/', { cookie, webServer: 'wiki' })).cookie).toBeUndefined();
    const late = await agent.check('/pages/', { cookie: ana, webServer: 'wiki' });
    expect([late.headers['ct-user-data'], late.cookie]).toEqual(['language=sv', expect.any(String)]);
  });

  test('fits a cookie up to 2,048 bytes, and denies beyond', async () => {
    const withData = (length) =>
      agent.check('/page', { cookie: ana, headers: setting('cookie', { userData: 'x'.repeat(length) }) });
    expect((await withData(2048)).headers['set-cookie'][0].length).toBeLessThan(4096);
    expect(await withData(2049)).toMatchObject({ status: 403, cookie: undefined });
  });
});

describe('a custom authentication', () => {
  const withKey = (name, uri = '/keys/', options = {}) =>
    agent.forward(uri, {
      headers: { 'x-access-key': keyOf(name), 'x-forwarded-for': `192.0.2.${name.length}` },
      ...options,
    });

  test('logs in from a header or from the form', async () => {
    expect((await withKey('bo')).headers).toMatchObject({ ctuser: 'bo', 'ct-auth-type': '65536' });
    const page = await agent.send((await agent.check('/keys/')).location);
    const form = { auth_mode: page.field('auth_mode'), web_server: page.field('web_server'), password: keyOf('bo') };
    expect((await agent.check('/keys/', { cookie: await agent.logIn('bo', form) })).status).toBe(200);
  });

  test('may name the user by DN, and give the session data', async () => {
    const headers = setting('authentication', { status: 'AUTHENTICATED', dn: 'cn=BO, o=acme', userData: 'a' });
    expect((await agent.check('/keys/', { headers })).headers).toMatchObject({ ctuser: 'bo', 'ct-user-data': 'a' });
  });

  test('counts only where it is demanded, and only for its own user', async () => {
    expect((await withKey('bo', '/page')).status).toBe(302);
    expect((await withKey('bo', '/both/')).query.CTAuthMode).toBe('BASIC');
    expect((await withKey('bo', '/both/', { cookie: ana })).status).toBe(403);
  });

  test('does not open an account that is unknown, locked or over', async () => {
    const statuses = [];
    for (const name of ['nobody', 'locked', 'leaver']) statuses.push((await withKey(name)).status);
    expect(statuses).toEqual([302, 302, 403]);
  });

  test('is limited by address', async () => {
    for (let i = 0; i < 5; i++) expect((await withKey('a guess')).status).toBe(302);
    expect((await withKey('a guess')).status).toBe(429);
  });
});

test('custom error pages keep the status, and show text as text', async () => {
  const denied = await agent.forward('/%3Cb%3E', { webServer: 'wiki' });
  expect(denied.status).toBe(403);
  expect(denied.text).toContain('Ask &lt;Wiki&gt; team for access to /&lt;b&gt;.');
  expect((await agent.post('leaver', { web_server: 'wiki' })).location).toBe('/renew');
});
