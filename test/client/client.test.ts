import { readFileSync, rmSync } from 'node:fs';
import { TOTP } from 'otpauth';
import { GatehouseClient } from '../../src/client/index.js';
import { packagePath, VERSION } from '../../src/system/package.js';
import { makeCertificate } from '../support/certificates.js';
import { describeWith, findProgram } from '../support/programs.js';
import { scratchDirectory, startGatehouse } from '../support/server.js';
import { APPROVE, PASSWORD, setUpPayroll } from './support.js';

const ANA = { name: 'ana' };
const FLOOR = { name: 'floor', type: 'INTEGER', values: [3] };
let gatehouse, client, keys;
const clients = [];

function connect(options) {
  clients.push(new GatehouseClient({ servers: [gatehouse.url], timeoutMs: 30_000, ...options }));
  return clients.at(-1);
}

const logIn = async (name) => (await client.authenticate({ name }, { credentials: PASSWORD, withToken: true })).token;

beforeAll(async () => {
  gatehouse = await startGatehouse();
  keys = await setUpPayroll(gatehouse.admin);
  client = connect({ key: keys.key });
});
afterAll(() => {
  clients.forEach((each) => each.close());
  return gatehouse.close();
});

test('decides', async () => {
  const allowed = { allowed: true, returnCode: 'ACCESS_ALLOWED', user: 'ana' };
  expect(await client.authorize({ name: 'ANA' }, APPROVE)).toEqual(allowed);
  expect(await client.authorize(ANA, APPROVE, { withProperties: true })).toEqual({ ...allowed, properties: [FLOOR] });
  const checks = ['bo', 'nobody', 'ana'].map((name) => ({ user: { name }, resource: APPROVE }));
  expect((await client.authorizeMany(checks)).map(({ returnCode }) => returnCode)).toEqual([
    'ACCESS_DENIED',
    'UNKNOWN_USER',
    'ACCESS_ALLOWED',
  ]);
  expect(await client.checkResourceStatus({ application: 'Other' })).toBe('UNKNOWN_RESOURCE');
});

test('logs users in', async () => {
  const failed = await client.authenticate(ANA, { credentials: 'wrong', withToken: true });
  expect(failed).toEqual({ returnCode: 'INVALID_PASSWORD', user: null, token: null, state: null, prompt: null });
  const login = { credentials: PASSWORD, address: '192.0.2.7', withToken: true };
  const both = await client.authenticateAndAuthorize({ name: 'bo' }, APPROVE, login);
  expect(both).toMatchObject({ allowed: false, returnCode: 'ACCESS_DENIED', authenticationResult: 'VALID_USER' });
  expect(await client.tokenValues(both.token)).toMatchObject({ user: 'bo', types: ['BASIC'], address: '192.0.2.7' });
});

test('handles tokens', async () => {
  const { token } = await client.setTokenValues(await logIn('ana'), { customData: 'cart 7' });
  expect(await client.validateToken(token)).toMatchObject({ user: 'ana', customData: 'cart 7' });
  await client.revokeToken(token);
  expect(await client.validateToken(token)).toBeNull();

  await expect(client.createToken(ANA)).rejects.toMatchObject({ code: 'NOT_AUTHORIZED' });
  const minted = await connect({ key: keys.mintKey }).createToken(ANA, { types: ['BASIC'] });
  expect((await client.authorize({ token: minted.token }, APPROVE)).allowed).toBe(true);
  expect(await client.revokeUserTokens(ANA)).toBe(true);
  expect((await client.authorize({ token: minted.token }, APPROVE)).returnCode).toBe('INVALID_TOKEN');
});

test('enrols a second factor and changes a password', async () => {
  const first = await logIn('bo');
  const { secret } = await client.beginTotpEnrolment(first);
  const { token } = await client.confirmTotpEnrolment(first, new TOTP({ secret }).generate());
  expect((await client.tokenValues(token)).types).toEqual(['BASIC', 'TOTP']);
  await client.resetPassword('bo', PASSWORD, 'another long password');
  expect(await logIn('bo')).toBeNull();
});

test("reads properties and the server's state", async () => {
  expect(await client.userProperties(ANA)).toEqual([FLOOR]);
  expect([await client.userProperty(ANA, 'Floor'), await client.userProperty(ANA, 'desk')]).toEqual([FLOOR, null]);
  await client.clearServerCaches();
  expect([await client.testServer(), await client.version()]).toEqual([true, VERSION]);
});

test("throws the server's refusals", async () => {
  await expect(connect({ key: 'wrong' }).authorize(ANA, APPROVE)).rejects.toMatchObject({
    name: 'GatehouseClientError',
    code: 'NOT_CONNECTED',
  });
  await expect(client.authorize({}, APPROVE)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
});

test.each(['ReturnCode', 'ResourceStatus'])('has every %s of the schema in its types', async (name) => {
  const { __type } = await gatehouse.admin.run(`{ __type(name: "${name}") { enumValues { name } } }`);
  const [declared] = new RegExp(`type ${name} =[^;]+`).exec(readFileSync(packagePath('src/client/types.ts'), 'utf8'));
  expect(declared.match(/(?<=')\w+(?=')/g).sort()).toEqual(__type.enumValues.map((value) => value.name).sort());
});

describeWith({ openssl: findProgram('openssl') }, 'over TLS', () => {
  let folder, secure, ca, identity;
  const authorize = (tls) => connect({ servers: [secure.url], tls }).authorize(ANA, APPROVE);

  beforeAll(async () => {
    folder = scratchDirectory();
    const [server, own] = [makeCertificate(folder, 'server'), makeCertificate(folder, 'client')];
    ca = readFileSync(server.certFile);
    identity = { cert: readFileSync(own.certFile, 'utf8'), key: readFileSync(own.keyFile) };
    await gatehouse.admin.run(
      'mutation ($cert: String) { createRuntimeClient(input: { name: "certified", certificate: $cert }) { key } }',
      { cert: identity.cert },
    );
    secure = await startGatehouse({ data: gatehouse.data, tls: { ...server, clientCertificates: 'request' } });
  });
  afterAll(async () => {
    await secure.close();
    rmSync(folder, { recursive: true });
  });

  test("checks the server's certificate", () =>
    expect(authorize(identity)).rejects.toMatchObject({
      code: 'NO_AUTH_SERVERS',
      message: expect.stringContaining('self-signed'),
    }));

  test('is known by a certificate in place of a key', async () => {
    await expect(authorize({ ca })).rejects.toMatchObject({ code: 'NOT_CONNECTED' });
    expect((await authorize({ ca, ...identity })).allowed).toBe(true);
  });

  test('is still known by it on a resumed session', async () => {
    const certified = connect({ servers: [secure.url], tls: { ca, ...identity } });
    for (let round = 0; round < 3; round++) {
      expect((await certified.authenticate(ANA, { type: 'USER_CHECK' })).returnCode).toBe('VALID_USER');
    }
  });
});
