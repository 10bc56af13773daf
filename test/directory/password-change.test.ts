import { clientOf } from '../agent/site.js';
import { soapClient } from '../bridge/support/client.js';
import { hrefOf } from '../self-service/support.js';
import { startWithDirectory } from '../support/directory.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeWith } from '../support/programs.js';
import { account, passwordOf, SAMBA, startSamba } from '../support/samba.js';
import { PEOPLE, person, personDn, READER, SLAPD, startSlapd, SUFFIX } from '../support/slapd.js';

const NEW = 'Nouveau-café-2';

async function start(directory) {
  const gatehouse = await startWithDirectory({ passwordChange: true, ...directory });
  if (directory.sync !== false) await gatehouse.sync();
  const agent = clientOf(gatehouse.agentUrl);
  const change = (user, password, chosen = NEW) =>
    agent.send('/agent/password', { form: { user, password, new_password: chosen } });
  return { ...gatehouse, agent, change };
}

describeWith(SLAPD, 'a change of password in OpenLDAP', () => {
  const POLICY = `cn=policy,${SUFFIX}`;
  const EXPIRED = { pwdChangedTime: '20010101000000Z' };
  let slapd, gatehouse;

  beforeAll(async () => {
    const rules = { pwdMinLength: '10', pwdCheckQuality: '2', pwdMaxAge: '86400', pwdMustChange: 'TRUE' };
    const policy = {
      dn: POLICY,
      objectClass: ['device', 'pwdPolicy'],
      cn: 'policy',
      pwdAttribute: '2.5.4.35',
      ...rules,
    };
    const people = ['ana', 'bo', 'cy', 'local', 'off', 'own'].map((uid) => person(uid));
    slapd = await startSlapd(
      [policy, ...people, person('reset', { pwdReset: 'TRUE' }), person('old', EXPIRED), person('stuck', EXPIRED)],
      {
        schema: ['moduleload ppolicy'],
        database: [
          `access to dn.exact="${personDn('old')}" attrs=userPassword by dn.exact="${READER.bindDn}" =wx by * auth`,
          `access to dn.subtree="${PEOPLE}" attrs=userPassword by self =wx by * auth`,
          'overlay ppolicy',
          `ppolicy_default "${POLICY}"`,
        ],
      },
    );
    gatehouse = await start(slapd.settings);
  });
  afterAll(() => Promise.all([gatehouse?.close(), slapd?.stop()]));

  test("is made with the user's own bind, ends other sessions and is audited without the password", async () => {
    const cookie = await gatehouse.agent.logIn('ana', { password: 'pw-ana' });
    const soap = soapClient(gatehouse.url, gatehouse.admin.token);
    const isLive = async (pair) => 'token' in (await soap.validateToken({ token: pair.split('=')[1] }));

    const answer = await gatehouse.change('ana', 'pw-ana');
    expect([answer.status, await isLive(cookie), await isLive(answer.cookie)]).toEqual([200, false, true]);
    expect(await gatehouse.authenticate('ana', NEW)).toBe('VALID_USER');
    expect(await gatehouse.authenticate('ana', 'pw-ana')).toBe('INVALID_PASSWORD');
    const audit = JSON.stringify(await soap.getAuditRecordsByRange({ start: 0, end: 99 }));
    expect(audit).toContain('SET_PASSWORD');
    expect(audit + gatehouse.logLines.join()).not.toContain(NEW);
  });

  test.each([
    ['a wrong old password', 'wrong', NEW, 401, 'current password is not correct'],
    ["what the directory's policy refuses", 'pw-bo', 'Short-1', 400, 'refuses the new password: it is too short'],
    ['the same password', 'pw-bo', 'pw-bo', 400, 'the same as the old one'],
  ])('is refused for %s', async (_title, old, chosen, status, message) => {
    expect(await gatehouse.change('bo', old, chosen)).toMatchObject({ status, text: expect.stringContaining(message) });
    expect(await gatehouse.authenticate('bo', 'pw-bo')).toBe('VALID_USER');
  });

  test.each(['reset', 'old'])('lets %s, whose login leads to the page, in again', async (name) => {
    expect((await gatehouse.agent.post(name, { password: `pw-${name}` })).text).toContain('Your password has expired');
    expect((await gatehouse.change(name, 'wrong')).status).toBe(401);
    expect((await gatehouse.change(name, `pw-${name}`)).status).toBe(200);
    expect(await gatehouse.authenticate(name, NEW)).toBe('VALID_USER');
  });

  test('says so where an expired password cannot be changed', async () => {
    expect((await gatehouse.change('stuck', 'pw-stuck')).text).toContain('does not let you change this password');
  });

  test('works through the APIs, which take no empty password', async () => {
    const reset = (newPassword) =>
      soapClient(gatehouse.url).resetPassword({ name: 'cy', oldPassword: 'pw-cy', newPassword });
    await expect(reset('')).rejects.toMatchObject({ code: 'ILLEGAL_PASSWORD' });
    await reset(NEW);
    expect(await gatehouse.authenticate('cy', NEW, 'BASIC')).toBe('VALID_USER');
  });

  test('serves a local user who has no stored password, and leaves one who has to the store', async () => {
    const local = await start({ ...slapd.settings, sync: false, loginAttribute: 'uid' });
    await local.services.transfer.load({ users: [{ name: 'local' }, { name: 'bo', password: 'stored password' }] });
    const statuses = [
      (await local.change('local', 'pw-local')).status,
      (await local.change('bo', 'stored password')).status,
    ];
    const logins = [await local.authenticate('local', NEW), await local.authenticate('bo', 'pw-bo')];
    await local.close();
    expect([statuses, logins]).toEqual([
      [200, 200],
      ['VALID_USER', 'VALID_USER'],
    ]);
  });

  test('is offered on the account page, and never by a link', async () => {
    const { agent } = gatehouse;
    const cookie = await agent.logIn('own', { password: 'pw-own' });
    const page = hrefOf(await agent.send('/agent/account', { cookie }), 'Change your password');
    const changed = await agent.send(page, { cookie, form: { user: 'own', password: 'pw-own', new_password: NEW } });
    expect((await agent.send(changed.location, { cookie: changed.cookie })).text).toContain('Your password is changed');
    expect(await gatehouse.authenticate('own', NEW)).toBe('VALID_USER');

    const link = (purpose) => apiOf(gatehouse.admin).createOneTimeLink({ user: named('own'), purpose }, 'purpose');
    await refused(link('PASSWORD'), 'OPERATION_NOT_APPLICABLE', 'decides the password');
    expect(await link('SECOND_FACTOR')).toEqual({ purpose: 'SECOND_FACTOR' });
  });

  test('is off by default', async () => {
    const plain = await start({ ...slapd.settings, passwordChange: undefined });
    const { status } = await plain.change('off', 'pw-off');
    const cookie = await plain.agent.logIn('off', { password: 'pw-off' });
    const { text } = await plain.agent.send('/agent/account', { cookie });
    await plain.close();
    expect(text).toContain('Change it there');
    expect([status, await gatehouse.authenticate('off', 'pw-off')]).toEqual([400, 'VALID_USER']);
  });
});

describeWith(SAMBA, 'a change of password in Active Directory, played by Samba', () => {
  let samba, gatehouse;

  beforeAll(async () => {
    samba = await startSamba();
    for (const entry of [account('reader'), account('ana'), account('fresh', { pwdLastSet: '0' })])
      await samba.add(entry);
    const reader = { bindDn: 'CORP\\reader', bindPassword: passwordOf('reader') };
    gatehouse = await start({ ...samba.settings, ...reader });
  }, 300_000);
  afterAll(() => Promise.all([gatehouse?.close(), samba?.stop()]));

  test("keeps to the domain's policy", async () => {
    const { status, text } = await gatehouse.change('ana', passwordOf('ana'));
    expect([status, text]).toEqual([400, expect.stringContaining('the current one was set too recently')]);
  });

  test.each(['fresh', 'ana'])('works for %s, with a reader who has no rights', async (name) => {
    if (name === 'ana') await samba.replace(samba.settings.groupBaseDn, { minPwdAge: '0' });
    expect((await gatehouse.change(name, 'Wrong-password-1')).status).toBe(401);
    expect((await gatehouse.change(name, passwordOf(name))).status).toBe(200);
    expect(await gatehouse.authenticate(name, NEW, 'NT')).toBe('VALID_USER');
  });
});
