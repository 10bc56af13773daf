import { named } from '../../support/fields.js';
import { ADMIN_PASSWORD, startGatehouse } from '../../support/server.js';
import { EVERYTHING, namesOf, soapClient } from '../support/client.js';
import { envelope, findAll, parseTree } from '../support/xml.js';

const PASSWORD = 'a long password';

let server, soap;
beforeAll(async () => {
  server = await startGatehouse();
  soap = soapClient(server.url, server.admin.token);
});
afterAll(() => server.close());

const fault = (code) => expect.objectContaining({ code });

describe('sessions', () => {
  async function post(name, content) {
    const body = envelope(`<${name} xmlns="urn:gatehouse:admin:1">${content}</${name}>`);
    const response = await fetch(`${server.url}/soap/admin`, {
      method: 'POST',
      headers: { 'content-type': 'text/xml' },
      body,
    });
    return findAll(parseTree(await response.text()), `${name}Response`)[0];
  }

  test('hand-written requests get the documented shapes', async () => {
    const [{ name, text }] = (await post('connect', `<name>admin</name><password>${ADMIN_PASSWORD}</password>`))
      .children;
    expect(name).toBe('session');
    const session = `<session>${text}</session>`;
    await post(
      'createUser',
      `${session}<user><name>al</name><firstName>Al</firstName><password>${PASSWORD}</password></user>`,
    );
    const [user] = (await post('getUsersByNames', `${session}<name>al</name><name>no</name>`)).children;
    expect([user.name, ...namesOf(user.children).slice(0, 3)]).toEqual(['user', 'id', 'name', 'firstName']);
  });

  test('a session tells who is connected, until it is disconnected', async () => {
    const own = soapClient(server.url, (await soap.connect({ name: 'admin', password: ADMIN_PASSWORD })).session);
    expect((await own.getUser()).administrativeUser).toMatchObject({ name: 'admin', superuser: true });
    expect((await own.getAdministrativeGroup()).administrativeGroup.name).toBe('Default Administrative Group');
    expect((await own.getAdministrativeRole()).administrativeRole.name).toBe('Default Administrative Role');
    await own.disconnect();
    await expect(own.getUser()).rejects.toMatchObject({ code: 'NOT_CONNECTED', rc: 16 });
  });

  test('a bearer header serves where the session is absent or empty, and never mends a wrong one', async () => {
    const headers = { authorization: `Bearer ${server.admin.token}` };
    for (const session of [undefined, '']) {
      expect(await soapClient(server.url, session, headers).getNumOfRealms()).toEqual({ count: 0 });
    }
    await expect(soapClient(server.url, 'wrong', headers).getNumOfRealms()).rejects.toEqual(fault('NOT_CONNECTED'));
  });

  test('an administrator with two roles must name one', async () => {
    for (const name of ['A', 'B']) await soap.createAdministrativeRole({ administrativeRole: { name } });
    const credentials = { name: 'two', password: PASSWORD };
    await soap.createAdministrativeUser({ administrativeUser: { ...credentials, role: ['A', 'B'].map(named) } });
    await expect(soap.connect(credentials)).rejects.toMatchObject({ code: 'AMBIGUOUS_ADMIN_ROLE', rc: 20 });
    expect(namesOf((await soapClient(server.url).getAdminRoleIdsForUser(credentials)).role)).toEqual(['A', 'B']);
    const own = soapClient(server.url, (await soap.connect({ ...credentials, role: 'B' })).session);
    expect((await own.getAdministrativeRole()).administrativeRole.name).toBe('B');
  });

  test('a password keeps its spaces', async () => {
    await soap.createAdministrativeUser({ administrativeUser: { name: 'spacy', password: `  ${PASSWORD} ` } });
    await expect(soap.connect({ name: 'spacy', password: PASSWORD })).rejects.toThrow('Login incorrect');
    expect(await soap.connect({ name: 'spacy', password: `  ${PASSWORD} ` })).toHaveProperty('session');
  });
});

describe('save', () => {
  const create = async (name) =>
    (await soap.createUser({ user: { name, firstName: 'F', lastName: 'L', email: 'e@example.com' } })).user;
  const save = async ({ id }, changes, version?) => (await soap.saveUser({ user: { id }, changes, version })).user;

  test('changes what is given, empties what is cleared or nil, and keeps the rest', async () => {
    const user = await create('partial');
    const { lastName, email, ...kept } = user;
    expect([lastName, email]).toEqual(['L', 'e@example.com']);
    const saved = await save(user, { name: 'renamed', email: null, clear: 'lastName' });
    expect(saved).toEqual({ ...kept, name: 'renamed', version: 2 });
  });

  test('refuses a field that is both given and cleared, or that cannot be empty', async () => {
    const user = await create('torn');
    await expect(save(user, { email: '', clear: 'email' })).rejects.toThrow('email is both given and named in clear');
    await expect(save(user, { clear: 'name' })).rejects.toThrow('saveUser/changes/clear must be one of firstName');
    await expect(save(user, { name: null })).rejects.toThrow('name cannot be null');
  });

  test('and delete refuse a stale version', async () => {
    const user = await create('contested');
    await save(user, { locked: true }, 1);
    await expect(save(user, { locked: false }, 1)).rejects.toMatchObject({ code: 'VERSION_CONFLICT', rc: 100 });
    await expect(soap.deleteUser({ user: { id: user.id }, version: 1 })).rejects.toEqual(fault('VERSION_CONFLICT'));
    expect(await soap.deleteUser({ user: { id: user.id }, version: 2 })).toEqual({ id: user.id });
  });

  test('keeps a list that is left out, replaces one that is given and empties one that is cleared', async () => {
    const administrativeRole = named('Lists');
    await soap.createAdministrativeRole({ administrativeRole: { name: 'Lists', permission: 'CREATE_USER' } });
    const permissionsAfter = async (changes) =>
      (await soap.saveAdministrativeRole({ administrativeRole, changes })).administrativeRole.permission;
    expect(await permissionsAfter({ description: 'x' })).toEqual(['CREATE_USER']);
    expect(await permissionsAfter({ permission: ['DELETE_USER', 'SET_PASSWORD'] })).toEqual([
      'DELETE_USER',
      'SET_PASSWORD',
    ]);
    expect(await permissionsAfter({ clear: 'permission' })).toEqual([]);

    const passwordPolicy = named('Words');
    await soap.createPasswordPolicy({ passwordPolicy: { name: 'Words', word: 'sunshine' } });
    const wordsAfter = async (changes) => {
      await soap.savePasswordPolicy({ passwordPolicy, changes });
      return (await soap.getPasswordDictionary({ passwordPolicy })).word;
    };
    expect(await wordsAfter({ minLength: 9 })).toEqual(['sunshine']);
    expect(await wordsAfter({ clear: 'word' })).toEqual([]);
  });
});

test("a password's end can be read, set, forced and reverted", async () => {
  const user = named('expiring');
  await soap.createUser({ user: { ...user, password: PASSWORD } });
  const state = async () => ({
    ...(await soap.getPWExpirationDate({ user })),
    ...(await soap.isPWExpirationDateOverridden({ user })),
  });
  await soap.setPWExpirationDate({ user, date: '2050-01-01T00:00:00Z' });
  expect(await state()).toEqual({ date: Date.UTC(2050, 0), overridden: true });
  expect((await soap.forcePasswordExpiration({ user })).user.passwordExpiry).toBe('FORCED');
  await soap.revertPasswordExpirationDate({ user });
  expect(await state()).toEqual({ overridden: false });
});

test('the audit log names the door', async () => {
  await soap.createGroup({ group: named('audited') });
  const { auditRecord } = await soap.getAuditRecordsByRange({ ...EVERYTHING, where: { object: named('audited') } });
  expect(auditRecord).toMatchObject([{ actor: 'admin', door: 'soap', address: '127.0.0.1', objectKind: 'group' }]);
});

test('calls on a realm never reach a plain group', async () => {
  const realm = named('no realm');
  await soap.createGroup({ group: realm });
  await expect(soap.deleteRealm({ realm })).rejects.toEqual(fault('INVALID_REFERENCE'));
});
