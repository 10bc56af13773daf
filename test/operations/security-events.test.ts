import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { enrol } from '../admin/teams.js';
import { PASSWORD, startSite, times } from '../runtime/support.js';
import { runCli } from '../support/cli.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnBothDatabases, storeFlags } from '../support/postgres.js';
import { graphqlClient, scratchDirectory } from '../support/server.js';
import { logOf } from './support.js';

describe('the log', () => {
  let site, server, user, clerk;
  beforeAll(async () => {
    site = await startSite({ http: { metricsFrom: [] } });
    ({ server } = site);
    user = await site.newUser();
    clerk = await enrol(server, 'clerk', 'Sales');
  });
  afterAll(() => site.close());

  async function linesOf(work) {
    const start = server.logLines.length;
    await work();
    return logOf(server).slice(start);
  }
  const from = (door) => ({ door, address: '127.0.0.1', requestId: expect.any(String) });
  const soap = (operation, body) =>
    fetch(`${server.url}/soap/admin`, {
      method: 'POST',
      headers: { 'content-type': 'text/xml', authorization: `Bearer ${clerk.token}` },
      body: `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>
        <${operation} xmlns="urn:gatehouse:admin:1">${body}</${operation}></Body></Envelope>`,
    });

  test.each([
    [
      'deleteUser',
      'OBJ_NOT_FOUND',
      () => `mutation { other: deleteUser(user: { name: "${user.name}" }) }`,
      () => `<user><name>${user.name}</name></user>`,
    ],
    ['exportPolicy', 'NOT_AUTHORIZED', () => '{ exportPolicy }', () => ''],
  ])('has a refused %s, in both APIs', async (operation, code, query, body) => {
    const line = { msg: 'Call refused', level: 40, operation, admin: 'clerk', code };
    expect(await linesOf(() => clerk.send(query()))).toMatchObject([{ ...line, ...from('graphql') }]);
    expect(await linesOf(() => soap(operation, body()))).toMatchObject([{ ...line, ...from('soap') }]);
  });

  test.each([
    ['clientKey', 'ghc_wrong'],
    ['adminToken', 'gha_wrong'],
  ])('has a wrong %s, but not its text', async (credential, text) => {
    const lines = await linesOf(() => graphqlClient(server.url, text).send('{ users { size } }'));
    expect(lines).toMatchObject([
      { msg: 'Credential refused', credential, ...from('graphql') },
      { msg: 'Call refused', operation: 'users', code: 'NOT_CONNECTED' },
    ]);
    expect(JSON.stringify(lines)).not.toContain(text);
  });

  test('has a refused scraper and a form from another site', async () => {
    expect(await linesOf(() => fetch(`${server.url}/metrics`))).toMatchObject([{ operation: '/metrics' }]);
    const post = { method: 'POST', headers: { origin: 'https://other.example' }, body: new URLSearchParams() };
    expect(await linesOf(() => fetch(`${server.url}/agent/login`, post))).toMatchObject([
      { msg: 'Cross-site form refused', form: 'login', ...from('agent') },
    ]);
  });

  test('has the logouts of users and administrators', async () => {
    const [token, cookie] = [await site.tokenOf(user), `CTSESSION=${await site.tokenOf(user)}`];
    const leaver = await enrol(server, 'leaver', 'Sales');
    const lines = await linesOf(async () => {
      await site.app.revokeToken({ token });
      await fetch(`${server.url}/agent/logout`, { headers: { cookie } });
      await leaver.logout();
    });
    expect(lines).toMatchObject([
      { msg: 'User logged out', user: user.name, ...from('graphql') },
      { msg: 'User logged out', user: user.name, ...from('agent') },
      { msg: 'Administrator logged out', admin: 'leaver', ...from('graphql') },
    ]);
  });

  test("has a lockout, and the name in an administrator's wrong login only if it is one", async () => {
    const victim = await site.newUser();
    await times(10, () => site.logIn(victim, 'wrong'));
    expect(site.logged('User locked out')).toMatchObject([{ user: victim.name, until: expect.any(String) }]);
    for (const name of ['clerk', PASSWORD])
      await refused(site.anonymous.login({ name, password: 'x' }), 'NOT_AUTHORIZED');
    expect(site.logged('Administrator login refused').map(({ admin }) => admin)).toEqual(['clerk', undefined]);
  });

  test('counts every refusal of a flood, which hides none of a known caller', async () => {
    await site.runMaintenance();
    const lines = await linesOf(async () => {
      const { refusals } = server.services.runtime;
      for (let n = 0; n < 1000; n++) refusals.credential({ door: 'graphql', address: '192.0.2.1' }, 'clientKey');
      await clerk.send('{ exportPolicy }');
      await site.runMaintenance();
    });
    const logged = lines.filter(({ msg }) => msg === 'Credential refused').length;
    expect(logged + lines.reduce((sum, { refusals = 0 }) => sum + refusals, 0)).toBe(1000);
    expect(lines).toContainEqual(expect.objectContaining({ operation: 'exportPolicy' }));
  });
});

describeOnBothDatabases('the audit log', (freshStore) => {
  let store, site, user;
  beforeEach(async () => {
    store = await freshStore();
    site = await startSite(store);
    user = await site.newUser();
  });
  afterEach(() => site.close());

  async function recordsOf(action) {
    const root = apiOf(await site.server.logIn());
    const log = await root.auditLog({}, 'byRange(start: 0, end: 999) { action actor objectKind objectName after }');
    return log.byRange.filter((record) => record.action === action);
  }

  test('has each way of minting a token, and no token is given without its record', async () => {
    const { token } = await site.minter.createToken({ user }, 'token');
    await site.minter.setTokenValues({ token, values: { types: ['BASIC'] } }, 'token');
    await site.minter.authenticate({ user, type: 'USER_CHECK' }, 'token');
    await site.app.setTokenValues({ token, values: { customData: 'no minting' } }, 'token');
    await site.app.authenticate({ user, type: 'USER_CHECK' }, 'token');
    const record = (type) => ({ actor: 'minter', objectName: user.name, after: `{"types":["${type}"]}` });
    expect(await recordsOf('MINT_TOKEN')).toMatchObject(['USER_CHECK', 'BASIC', 'USER_CHECK'].map(record));
    await site.whileUnwritable('auditRecords', () =>
      expect(site.minter.createToken({ user }, 'token')).rejects.toBeDefined(),
    );
  });

  test('has the exports with hashes', async () => {
    await site.root.exportPolicy({});
    await site.root.exportPolicy({ withHashes: true });
    expect(await runCli(['export', '--with-hashes', ...storeFlags(store)])).toMatchObject({ code: 0, stderr: '' });
    expect(await recordsOf('EXPORT')).toMatchObject([
      { actor: 'admin', objectKind: 'store' },
      { actor: 'command line' },
    ]);
  });

  test('has a backup and a restore, right after which a login works', async () => {
    const folder = scratchDirectory();
    const file = join(folder, 'backup.gz');
    expect(await runCli(['backup', file, ...storeFlags(store)])).toMatchObject({ code: 0, stderr: '' });
    expect(await recordsOf('BACKUP')).toMatchObject([{ actor: 'command line', after: expect.stringContaining(file) }]);

    // Else its timer might make the new key first.
    await site.server.services.runtime.stop();
    expect(await runCli(['restore', file, '--replace', ...storeFlags(store)])).toMatchObject({ code: 0, stderr: '' });
    rmSync(folder, { recursive: true });
    expect(await site.decide({ token: await site.tokenOf(named(user.name)) })).toBe('ACCESS_ALLOWED');
    expect(await recordsOf('RESTORE')).toMatchObject([{ actor: 'command line', objectKind: 'store' }]);
  });
});
