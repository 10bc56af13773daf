import { URI } from 'otpauth';
import { VERSION } from '../../../src/system/package.js';
import { named, refused } from '../../support/fields.js';
import { startGatehouse } from '../../support/server.js';
import { asMap, fromMap, soapClient } from '../support/client.js';

const PASSWORD = ' a long password ';
const POLICY = {
  properties: [
    { name: 'floor', type: 'INTEGER', exportable: true },
    { name: 'RETURN_CODE', type: 'STRING', exportable: true },
    { name: 'salary', type: 'INTEGER' },
  ],
  users: [
    { name: 'Ana', dn: 'uid=ana,o=Shop', password: PASSWORD, properties: { floor: [2, 3], salary: 1 } },
    { name: 'bo', password: PASSWORD, properties: { RETURN_CODE: 'ACCESS_ALLOWED' } },
    { name: 'cy', password: PASSWORD },
  ],
  webServers: [{ name: 'www' }],
  applications: [
    {
      name: 'Shop',
      allow: { users: ['ana'] },
      functions: [{ name: 'refund', deny: { users: ['ana'] } }],
      urls: [
        { webServer: 'www', uri: '/shop/*' },
        { webServer: 'www', uri: '/open', anonymous: true },
      ],
    },
  ],
};

let server, admin, client;
beforeAll(async () => {
  server = await startGatehouse();
  await server.services.transfer.load(POLICY);
  admin = soapClient(server.url, server.admin.token);
  client = soapClient(server.url, (await admin.createRuntimeClient({ runtimeClient: named('shop') })).key);
});
afterAll(() => server.close());

const ANA = { SC_USER_ID: 'ana' };
const LOGIN = { AUTHENTICATION_TYPE: 'SC_BASIC', CREDENTIALS: PASSWORD };
const path = (URI) => ({ TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: 'www', URI });
const shopFunction = (FUNCTION_NAME) => ({ TYPE: 'APP_FUNCTION', APPLICATION_NAME: 'Shop', FUNCTION_NAME });
const check = (user, resource = path('/shop/cart')) => ({ user: asMap(user), resource: asMap(resource) });

const authenticate = async (user) => fromMap(await client.authenticate({ user: asMap(user) }));
const authorize = async (...args) => fromMap(await client.authorize(check(...args)));
const logIn = async (user = ANA) => (await authenticate({ ...user, ...LOGIN, SC_TOKENS_ENABLED: 'True' })).SC_TOKEN;
const valuesOf = async (token) => fromMap(await client.getTokenValues({ token }));

describe('authenticate', () => {
  test('gives a token and properties only on request', async () => {
    const plain = await client.authenticate({ user: asMap({ ...ANA, ...LOGIN }) });
    expect([fromMap(plain), plain.property]).toEqual([
      { RETURN_CODE: 'VALID_USER', AUTHENTICATION_RESULT: 'VALID_USER', SC_USER_ID: 'Ana' },
      [],
    ]);
    const requested = { SC_TOKENS_ENABLED: true, SC_USER_PROPERTIES_ENABLED: true };
    const full = await client.authenticate({ user: asMap({ ...ANA, ...LOGIN, ...requested }) });
    expect(await valuesOf(fromMap(full).SC_TOKEN)).toMatchObject({ SC_USER_ID: 'Ana', SC_BASIC: 'true' });
    expect(full.property).toEqual(['2', '3'].map((value) => ({ key: 'floor', value })));
  });

  test('tells a password from its trimmed form', async () => {
    expect(await authenticate({ ...ANA, ...LOGIN, CREDENTIALS: PASSWORD.trim(), SC_TOKENS_ENABLED: true })).toEqual({
      RETURN_CODE: 'INVALID_PASSWORD',
      AUTHENTICATION_RESULT: 'INVALID_PASSWORD',
    });
  });

  test('gives no token for SC_USER_CHECK to a client that may not mint', async () => {
    const result = await authenticate({ ...ANA, AUTHENTICATION_TYPE: 'SC_USER_CHECK', SC_TOKENS_ENABLED: true });
    expect([result.RETURN_CODE, result.SC_TOKEN]).toEqual(['VALID_USER', undefined]);
  });
});

describe('authorize', () => {
  test.each([
    [ANA, path('/shop/cart?x=1'), 'ACCESS_ALLOWED'],
    [{ SC_USER_DN: 'UID=Ana, O=shop' }, path('/shop'), 'ACCESS_ALLOWED'],
    [{ SC_USER_ID: 'bo' }, path('/shop'), 'ACCESS_DENIED'],
    [{ SC_USER_ID: 'nobody' }, path('/shop'), 'UNKNOWN_USER'],
    [{ SC_TOKEN: 'false' }, path('/shop'), 'INVALID_TOKEN'],
    [ANA, path('/shop/../x'), 'INVALID_RESOURCE'],
    [ANA, shopFunction('refund'), 'ACCESS_DENIED'],
    [ANA, shopFunction('ACCESS'), 'ACCESS_ALLOWED'],
  ])('%j on %j is %s', async (user, resource, code) => {
    expect(await authorize(user, resource)).toMatchObject({ RETURN_CODE: code, AUTHORIZATION_RESULT: code });
  });

  test('logs in first when asked to, and decides only if that passes', async () => {
    expect(await authorize({ ...ANA, ...LOGIN })).toMatchObject({
      RETURN_CODE: 'ACCESS_ALLOWED',
      AUTHENTICATION_RESULT: 'VALID_USER',
      AUTHORIZATION_RESULT: 'ACCESS_ALLOWED',
    });
    expect(await authorize({ ...ANA, CREDENTIALS: 'wrong, and without a type' })).toEqual({
      RETURN_CODE: 'INVALID_PASSWORD',
      AUTHENTICATION_RESULT: 'INVALID_PASSWORD',
    });
  });

  test('keeps a property from passing for the result', async () => {
    const result = await client.authorize(check({ SC_USER_ID: 'bo', SC_USER_PROPERTIES_ENABLED: true }));
    expect(fromMap(result).RETURN_CODE).toBe('ACCESS_DENIED');
    expect(result.property).toEqual([{ key: 'RETURN_CODE', value: 'ACCESS_ALLOWED' }]);
  });

  test.each([
    [{ SC_USERID: 'ana' }, path('/'), 'The user map has no key "SC_USERID"'],
    [{ ...ANA, SC_TOKEN: 'x' }, path('/'), 'exactly one of'],
    [{ ...ANA, SC_TOKENS_ENABLED: 'yes' }, path('/'), 'SC_TOKENS_ENABLED must be true or false'],
    [{ ...ANA, AUTHENTICATION_TYPE: 'SC_MAGIC' }, path('/'), 'no authentication type "SC_MAGIC"'],
    [ANA, { URI: '/' }, 'The resource map needs TYPE'],
    [ANA, { TYPE: 'URL' }, 'TYPE must be WEB_RESOURCE or APP_FUNCTION'],
    [ANA, { TYPE: 'APP_FUNCTION', APPLICATION_NAME: 'Shop' }, 'needs FUNCTION_NAME'],
  ])('refuses %j on %j', (user, resource, words) => refused(authorize(user, resource), 'BAD_ARGS', words));

  test('refuses a key that is given twice', async () => {
    const user = { entry: ['bo', 'ana'].map((value) => ({ key: 'SC_USER_ID', value })) };
    await refused(client.authorize({ ...check(ANA), user }), 'BAD_ARGS', 'gives "SC_USER_ID" twice');
  });

  test('many are answered in order, and take no credentials', async () => {
    const { result } = await client.authorizeMany({ check: [check({ SC_USER_ID: 'bo' }), check(ANA)] });
    expect(result.map((answer) => fromMap(answer).RETURN_CODE)).toEqual(['ACCESS_DENIED', 'ACCESS_ALLOWED']);
    await refused(client.authorizeMany({ check: check({ ...ANA, ...LOGIN }) }), 'BAD_ARGS', 'checks no credentials');
  });
});

test('the status of a resource, properties and the server', async () => {
  const status = async (uri) => fromMap(await client.checkResourceStatus({ resource: asMap(path(uri)) })).RETURN_CODE;
  expect([await status('/shop'), await status('/open')]).toEqual(['PROTECTED_RESOURCE', 'UNPROTECTED_RESOURCE']);
  const user = asMap(ANA);
  expect(await client.getUserProperty({ user, name: 'Floor' })).toEqual({ value: ['2', '3'] });
  expect(await client.getUserProperty({ user, name: 'salary' })).toEqual({ value: [] });
  expect((await client.getUserProperties({ user })).entry.map(({ key }) => key)).toEqual(['floor', 'floor']);
  expect(await client.testServer()).toEqual({ ready: true });
  expect(await client.getClearTrustVersion()).toEqual({ version: VERSION });
  expect(await client.getServerNodes()).toMatchObject({ node: [{ url: server.url, current: true }] });
});

describe('tokens', () => {
  test('hold the user, the times and the types that were passed', async () => {
    const token = await logIn({ ...ANA, SC_CLIENT_IP: '192.0.2.7' });
    const values = await valuesOf(token);
    expect(values).toMatchObject({
      SC_IS_VALID: 'true',
      SC_CLIENT_IP: '192.0.2.7',
      SC_NT: 'false',
      SC_CUSTOM: 'false',
    });
    expect(Date.parse(values.SC_EXPIRY_TIME) - Date.parse(values.SC_CREATION_TIME)).toBe(8 * 3600_000);
    expect(await client.getTokenValue({ token, key: 'SC_USER_ID' })).toEqual({ value: 'Ana' });
    await refused(client.getTokenValue({ token, key: 'SC_COLOUR' }), 'BAD_ARGS', 'no key "SC_COLOUR"');
    expect((await authorize({ SC_TOKEN: (await client.validateToken({ token })).token })).RETURN_CODE).toBe(
      'ACCESS_ALLOWED',
    );
  });

  test('any client may send the whole map back with other custom data, but with nothing else changed', async () => {
    const first = await logIn();
    const values = { ...(await valuesOf(first)), SC_CUSTOM_DATA: 'cart=<3>' };
    const { token } = await client.setTokenValues({ token: first, values: asMap(values) });
    expect(await valuesOf(token)).toEqual(values);
    await refused(client.setTokenValue({ token, key: 'SC_USER_ID', value: 'bo' }), 'NOT_AUTHORIZED');
    await refused(client.setTokenValue({ token, key: 'SC_SECURID', value: 'true' }), 'NOT_AUTHORIZED');
    await refused(client.setTokenValue({ token, key: 'SC_SESSION_ID', value: 'x' }), 'BAD_ARGS', 'cannot be set');
  });

  test('a client that may mint makes them and sets their types', async () => {
    await refused(client.createToken({ user: asMap(ANA) }), 'NOT_AUTHORIZED');
    const { key } = await admin.createRuntimeClient({ runtimeClient: { name: 'portal', scope: 'mint' } });
    const minter = soapClient(server.url, key);
    const made = await minter.createToken({ user: asMap(ANA), values: asMap({ SC_NT: true, SC_LDAP: true }) });
    const { token } = await minter.setTokenValues({ ...made, values: asMap({ SC_NT: false, SC_BASIC: true }) });
    expect(await valuesOf(token)).toMatchObject({ SC_NT: 'false', SC_LDAP: 'true', SC_BASIC: 'true' });

    await admin.saveRuntimeClient({ runtimeClient: named('portal'), changes: { clear: 'scope' } });
    await refused(minter.createToken({ user: asMap(ANA) }), 'NOT_AUTHORIZED');
  });

  test.each([
    ['revokeToken', (token) => ({ token })],
    ['revokeUserTokens', () => ({ user: asMap(ANA) })],
    ['setTokenValue', (token) => ({ token, key: 'SC_IS_VALID', value: 'false' })],
  ])('%s ends one', async (operation, inputFor) => {
    const token = await logIn();
    await client[operation](inputFor(token));
    expect(await valuesOf(token)).toEqual({ SC_IS_VALID: 'false' });
    expect(await client.validateToken({ token })).toEqual({});
    expect(await client.setTokenValue({ token, key: 'SC_CUSTOM_DATA', value: 'x' })).toEqual({});
  });

  test('an authenticator app is enrolled with one, and removed by an administrator', async () => {
    const token = await logIn({ SC_USER_ID: 'bo' });
    const code = URI.parse((await client.beginTotpEnrolment({ token })).uri).generate();
    expect((await valuesOf((await client.confirmTotpEnrolment({ token, code })).token)).SC_TOTP).toBe('true');
    expect((await admin.getUserByName(named('bo'))).user.totpEnrolled).toBe(true);
    expect((await admin.removeTotp({ user: named('bo') })).user.totpEnrolled).toBe(false);
  });
});

test('the deprecated checks answer, and resetPassword needs no session', async () => {
  const page = { webServer: 'www', uri: '/shop/cart' };
  const answers = [
    await admin.checkAccess({ name: 'ana', ...page }),
    await admin.checkAccess({ name: 'ana', password: 'wrong', ...page }),
    await admin.checkFunction({ name: 'ana', password: PASSWORD, application: 'Shop', function: 'refund' }),
  ];
  expect(answers.map(({ allowed }) => allowed)).toEqual([true, false, false]);

  await admin.forcePasswordExpiration({ user: named('cy') });
  expect(await admin.checkPassword({ name: 'cy', password: PASSWORD })).toEqual({ valid: true });
  expect(await admin.validateUser({ name: 'cy', password: PASSWORD })).toEqual({ valid: false });
  await soapClient(server.url).resetPassword({ name: 'cy', oldPassword: PASSWORD, newPassword: 'another password' });
  expect(await admin.validateUser({ name: 'cy', password: 'another password' })).toEqual({ valid: true });
});
