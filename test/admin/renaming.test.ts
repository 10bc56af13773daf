import { soapClient } from '../bridge/support/client.js';
import { apiOf, named, refused } from '../support/fields.js';
import { FREERADIUS, PASSCODE, startFreeradius } from '../support/freeradius.js';
import { describeWith } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';
import { enrol } from './teams.js';

const DIRECTORY = { name: 'corp', urls: ['ldap://127.0.0.1:1'], baseDn: 'dc=example', sync: false };
const user = named('boss');
let gatehouse, root, clerk;

async function start(settings) {
  gatehouse = await startGatehouse(settings);
  root = apiOf(gatehouse.admin);
  clerk = await enrol(gatehouse, 'clerk', 'Sales', { permissions: ['MODIFY_USER'] });
  await root.createUser({ input: { ...user, owner: named('Sales') } });
}
afterEach(() => gatehouse.close());

const maySetPassword = async (api) =>
  (await api.checkPermission({ question: { action: 'SET_PASSWORD', kind: 'USER', object: user } }, 'allowed')).allowed;

test.each([
  ['SECURID', { radius: { servers: [{ host: '127.0.0.1', port: 1, secret: 'unused' }] } }],
  ['NT', { directories: [{ ...DIRECTORY, type: 'activeDirectory', ntDomain: 'CORP' }] }],
  ['a loginAttribute', { directories: [{ ...DIRECTORY, loginAttribute: 'uid' }] }],
  ['a custom type', { runtime: { authenticators: [{ type: 'BADGE', module: 'test/runtime/fixtures/badge.js' }] } }],
])("with %s, a rename needs the right to set the user's password", async (_, settings) => {
  await start(settings);
  expect(await maySetPassword(clerk)).toBe(false);
  for (const name of ['mallory', 'Boss']) {
    await refused(clerk.updateUser({ user, input: { name } }), 'NOT_AUTHORIZED', 'SET_PASSWORD');
  }
  const soap = soapClient(gatehouse.url, clerk.token);
  await expect(soap.saveUser({ user, changes: { name: 'mallory' } })).rejects.toMatchObject({ code: 'NOT_AUTHORIZED' });
  expect(await clerk.updateUser({ user, input: { ...user, lastName: 'Ng' } }, 'lastName')).toEqual({ lastName: 'Ng' });

  const keeper = await enrol(gatehouse, 'keeper', 'Sales', { permissions: ['MODIFY_USER', 'SET_PASSWORD'] });
  expect(await maySetPassword(keeper)).toBe(true);
  expect(await keeper.updateUser({ user, input: { name: 'chief' } }, 'name')).toEqual({ name: 'chief' });
});

test.each([
  ['no outside server', {}],
  ['a directory that goes by DN', { directories: [DIRECTORY] }],
])('with %s, MODIFY_USER is enough', async (_, settings) => {
  await start(settings);
  expect(await clerk.updateUser({ user, input: { name: 'chief' } }, 'name')).toEqual({ name: 'chief' });
});

describeWith(FREERADIUS, 'with a RADIUS server', () => {
  let radius;
  beforeAll(async () => (radius = await startFreeradius()));
  afterAll(() => radius.stop());

  test('letter case alone chooses whose token logs in', async () => {
    await start({ radius: { servers: [radius.server] } });
    const alice = named('ALICE');
    await root.updateUser({ user, input: alice });
    const logIn = async () =>
      (await root.authenticate({ user: alice, type: 'SECURID', credentials: PASSCODE }, 'returnCode')).returnCode;
    await clerk.updateUser({ user: alice, input: { name: 'alice' } }).catch(() => undefined);
    expect(await logIn()).toBe('SECURID_AUTH_FAILED');
    await root.updateUser({ user: alice, input: { name: 'alice' } });
    expect(await logIn()).toBe('VALID_USER');
  });
});
