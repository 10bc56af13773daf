import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeAuthority } from '../support/authority.js';
import { apiOf, named, refused } from '../support/fields.js';
import { graphqlClient, scratchDirectory, startGatehouse } from '../support/server.js';
import { apiOverTls, HOUR, PASSWORD, STAFF_PAGE, startSite } from './support.js';

// The rows are how the caller connects, and the columns the least level that the server asks for.
const ADMITTED = {
  cleartext: { cleartext: true, anonymous: false, authenticated: false },
  anonymous: { cleartext: true, anonymous: true, authenticated: false },
  authenticated: { cleartext: true, anonymous: true, authenticated: true },
};
const LEVELS = Object.keys(ADMITTED);

let folder, site, authority, identities, user;
const servers = [];

beforeAll(async () => {
  folder = scratchDirectory();
  authority = makeAuthority(folder);
  identities = Object.fromEntries(['server', 'shop', 'ana'].map((name) => [name, authority.issue(name)]));
  site = await startSite({ data: join(folder, 'data') });
  user = await site.newUser({ dn: 'cn=ana', properties: [{ name: 'department', values: ['Sales'] }] });
  await site.root.createRuntimeClient({ input: { name: 'shop', certificate: identities.shop.cert } });
});
afterAll(async () => {
  await Promise.all([site, ...servers].map((server) => server.close()));
  rmSync(folder, { recursive: true });
});

/** Two more nodes of the site, one of them with TLS, and a caller of each level. */
async function serve(levels) {
  const settings = { data: site.server.data, runtime: { ...levels, certificateIssuers: [authority.certFile] } };
  const { certFile, keyFile } = identities.server;
  const tls = { certFile, keyFile, clientCertificates: 'request', caFile: authority.certFile };
  const [plain, secure] = [await startGatehouse(settings), await startGatehouse({ ...settings, tls })];
  servers.push(plain, secure);
  const overTls = ({ cert, key, bearer } = {}) => apiOverTls(secure.url, { ca: authority.cert, cert, key, bearer });
  const callers = { cleartext: apiOf(plain.anonymous), anonymous: overTls(), authenticated: overTls(identities.shop) };
  return { plain, secure, overTls, callers };
}

/** By the name of each call, whether it was let in. */
async function admitted(api, calls) {
  const outcomes = {};
  for (const [name, args] of Object.entries(calls)) {
    outcomes[name] = await api[name](args).then(
      () => true,
      (error) => (error.code === 'NOT_CONNECTED' ? false : error),
    );
  }
  return outcomes;
}

const all = (calls, outcome) => Object.fromEntries(Object.keys(calls).map((name) => [name, outcome]));
const checkCalls = () => ({
  authenticate: { user, credentials: PASSWORD },
  authenticateAndAuthorize: { user, resource: STAFF_PAGE, type: 'USER_CHECK' },
  authorize: { user, resource: STAFF_PAGE },
  authorizeMany: { checks: [] },
  checkResourceStatus: { resource: STAFF_PAGE },
  testServer: {},
  version: {},
  clearServerCaches: {},
});
const tokenCalls = (token) => ({
  tokenValues: { token },
  validateToken: { token },
  setTokenValues: { token, values: { customData: 'x' } },
  userProperties: { user },
  userProfile: { user },
  userProperty: { user, name: 'department' },
  authorize: { user: { token }, resource: STAFF_PAGE },
  authorizeMany: { checks: [{ user: { token }, resource: STAFF_PAGE }] },
  authenticate: { user: { token }, type: 'USER_CHECK' },
  beginTotpEnrolment: { token },
  confirmTotpEnrolment: { token, code: '' },
  revokeToken: { token },
  revokeUserTokens: { user: { token } },
});

describe.each(LEVELS)('runtime.security: %s', (security) => {
  let callers;
  beforeAll(async () => void ({ callers } = await serve({ security, checks: 'cleartext' })));

  test.each(LEVELS)('a caller at the level %s', async (level) => {
    const api = callers[level];
    const expected = ADMITTED[level][security];
    const calls = tokenCalls(await site.tokenOf(user));
    expect(await admitted(api, calls)).toEqual(all(calls, expected));

    const selection = 'token properties { value }';
    const extras = expected
      ? { token: expect.any(String), properties: [{ value: 'Sales' }] }
      : { token: null, properties: null };
    const login = { user, credentials: PASSWORD, resource: STAFF_PAGE };
    expect(await api.authenticate(login, `returnCode ${selection}`)).toEqual({ returnCode: 'VALID_USER', ...extras });
    expect(await api.authenticateAndAuthorize(login, `allowed ${selection}`)).toEqual({ allowed: true, ...extras });

    await refused(api.createToken({ user }), expected ? 'NOT_AUTHORIZED' : 'NOT_CONNECTED');
    expect(await api.authenticate({ user, type: 'USER_CHECK' }, 'token')).toEqual({ token: null });
    if (level !== 'authenticated') await refused(api.revokeUserTokens({ user }), 'NOT_CONNECTED');
  });
});

describe('runtime.checks: anonymous', () => {
  let callers, overTls, plain;
  beforeAll(async () => void ({ callers, overTls, plain } = await serve({ checks: 'anonymous' })));

  test.each(LEVELS)('a caller at the level %s', async (level) => {
    expect(await admitted(callers[level], checkCalls())).toEqual(all(checkCalls(), ADMITTED[level].anonymous));
  });

  test('a wrong key is refused even where none is needed', () =>
    refused(overTls({ bearer: 'ghc_wrong' }).testServer(), 'NOT_CONNECTED', 'invalid or expired'));

  test("a key or a superuser's login is authenticated without TLS", async () => {
    for (const client of [graphqlClient(plain.url, site.app.token), plain.admin]) {
      expect(await apiOf(client).userProperties({ user }, 'value')).toEqual([{ value: 'Sales' }]);
    }
  });
});

describe('by default', () => {
  let callers, overTls, secure;
  beforeAll(async () => void ({ callers, overTls, secure } = await serve({})));

  test.each(LEVELS)('a caller at the level %s', async (level) => {
    expect(await admitted(callers[level], checkCalls())).toEqual(all(checkCalls(), level === 'authenticated'));
  });

  test("an end user's certificate, or one with a client's subject, is no runtime client's", async () => {
    const victim = await site.newUser();
    for (const identity of [identities.ana, authority.issue('twin', { subject: '/CN=shop' })]) {
      const api = overTls(identity);
      expect(await admitted(api, checkCalls())).toEqual(all(checkCalls(), false));
      await refused(api.createToken({ user: victim }), 'NOT_CONNECTED');
    }
  });

  test("a client's certificate carries its scopes until it is removed or ends", async () => {
    const update = async (input) => {
      await site.root.updateRuntimeClient({ runtimeClient: named('shop'), input });
      await secure.services.store.feed.catchUp();
    };
    await update({ scopes: ['mint'] });
    expect(await callers.authenticated.createToken({ user }, 'user')).toEqual({ user: user.name });
    await update({ certificate: null });
    await refused(callers.authenticated.testServer(), 'NOT_CONNECTED');
    await update({ certificate: identities.shop.cert });
    expect(await callers.authenticated.testServer()).toBe(true);
    secure.advance(25 * HOUR);
    await refused(callers.authenticated.testServer(), 'NOT_CONNECTED');
  });
});
