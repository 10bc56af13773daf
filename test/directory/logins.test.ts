import { clientOf } from '../agent/site.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE, person, personDn, SLAPD, startSlapd } from '../support/slapd.js';
import { startWithDirectory } from '../support/directory.js';

const DOE = `cn=Doe\\, John (EXT),${PEOPLE}`;

describeWith(SLAPD, 'logins against OpenLDAP', () => {
  let slapd, gatehouse;

  beforeAll(async () => {
    const names = ['ana', 'bo', 'cy', 'elsewhere'];
    slapd = await startSlapd([
      person('jdoe', { dn: DOE, cn: 'Doe, John (EXT)' }),
      ...names.map((name) => person(name)),
    ]);
    gatehouse = await startWithDirectory(
      { ...slapd.settings, userFilter: '(&(sn=*)(!(uid=elsewhere)))' },
      { agent: { authentication: { '/*': { all: ['LDAP'] } } } },
    );
    await gatehouse.sync();
  });
  afterAll(async () => {
    await gatehouse.close();
    await slapd.stop();
  });

  const logInAtPage = (name, password) => clientOf(gatehouse.agentUrl).post(name, { password });

  test("the login page asks for the directory's password, and passes LDAP with it", async () => {
    const page = await clientOf(gatehouse.agentUrl).send('/agent/login');
    expect([page.field('auth_mode'), page.text]).toEqual(['LDAP', expect.stringContaining('Directory password')]);
    for (const wrong of ['', 'wrong']) {
      expect(await logInAtPage('ana', wrong)).toMatchObject({ status: 401, cookie: undefined });
    }
    const token = (await logInAtPage('JDoe', 'pw-jdoe')).cookie.replace('CTSESSION=', '');
    const { tokenValues } = await gatehouse.admin.run(`{ tokenValues(token: "${token}") { user types } }`);
    expect(tokenValues).toEqual({ user: 'jdoe', types: ['LDAP'] });
  });

  describe.each(['BASIC', 'LDAP'])('%s', (type) => {
    test('lets in a user whose DN has a comma and parentheses', async () => {
      expect(await gatehouse.authenticate('JDoe', 'pw-jdoe', type)).toBe('VALID_USER');
      expect(await gatehouse.authenticate('jdoe', 'wrong', type)).toBe('INVALID_PASSWORD');
      const byDn = `mutation ($dn: String) {
        authenticate(user: { dn: $dn }, type: "${type}", credentials: "pw-jdoe") { returnCode user }
      }`;
      const { authenticate } = await gatehouse.admin.run(byDn, { dn: DOE });
      expect(authenticate).toEqual({ returnCode: 'VALID_USER', user: 'jdoe' });
    });

    test('refuses an empty or missing password, though the server allows unauthenticated binds', async () => {
      expect(await gatehouse.authenticate('ana', '', type)).toBe('INVALID_PASSWORD');
      expect(await gatehouse.authenticate('ana', null, type)).toBe('INVALID_PASSWORD');
    });
  });

  test('a local user binds by DN under LDAP, and keeps a password of their own under BASIC', async () => {
    const input = { name: 'local', dn: personDn('elsewhere'), password: 'a local password' };
    await gatehouse.admin.run('mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }', { input });
    expect(await gatehouse.authenticate('local', 'pw-elsewhere', 'LDAP')).toBe('VALID_USER');
    expect(await gatehouse.authenticate('local', 'pw-elsewhere', 'BASIC')).toBe('INVALID_PASSWORD');
    expect(await gatehouse.authenticate('local', input.password, 'LDAP')).toBe('INVALID_PASSWORD');
  });

  test('twenty parallel right passwords all pass, and twenty wrong ones lock the account', async () => {
    const twenty = (password) =>
      Promise.all(Array.from({ length: 20 }, (_, index) => gatehouse.authenticate(index % 2 ? 'BO' : 'bo', password)));
    expect(await twenty('pw-bo')).toEqual(Array(20).fill('VALID_USER'));
    expect((await twenty('wrong')).filter((code) => code === 'INVALID_PASSWORD')).toHaveLength(10);
    expect(await gatehouse.authenticate('bo', 'pw-bo')).toBe('ADMIN_LOCKOUT');
  });

  test('a directory that is down lets nobody in, counts no failure and stops no decision', async () => {
    await gatehouse.grant('wiki', { user: { name: 'cy' } });
    await slapd.kill();
    for (let round = 0; round < 6; round++) {
      expect(await gatehouse.authenticate('cy', 'pw-cy', 'LDAP')).toBe('TRANSPORT_ERROR');
      expect(await gatehouse.authenticate('cy', 'wrong', 'BASIC')).toBe('TRANSPORT_ERROR');
    }
    const reset = 'mutation { resetPassword(name: "cy", oldPassword: "x", newPassword: "y") }';
    expect(await gatehouse.anonymous.error(reset)).toMatchObject({
      code: 'TRANSPORT_ERROR',
      message: expect.not.stringMatching(/corp|ldaps?:/),
    });
    expect((await logInAtPage('cy', 'pw-cy')).status).toBe(503);
    expect(await gatehouse.decide('cy', 'wiki')).toBe('ACCESS_ALLOWED');
    await slapd.start();
    expect(await gatehouse.authenticate('cy', 'pw-cy')).toBe('VALID_USER');
    expect(gatehouse.logLines.join('').match(/a server (has failed|is back)/g)).toEqual([
      'a server has failed',
      'a server is back',
    ]);
  });
});
