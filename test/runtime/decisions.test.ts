import { X509Certificate } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { makeAuthority } from '../support/authority.js';
import { apiOf, named, refused } from '../support/fields.js';
import { scratchDirectory } from '../support/server.js';
import { HOUR, page, STAFF_PAGE, startSite } from './support.js';

const DN = 'cn=Doe\\, Jürgen (EXT)+uid=jd,ou=People,o=Acme';
const SUBJECT = '/O=Acme/OU=People/CN=Doe, Jürgen (EXT)+UID=jd';

let site, folder, authority, ana;
beforeAll(async () => {
  folder = scratchDirectory();
  authority = makeAuthority(folder);
  site = await startSite({ runtime: { certificateIssuers: [authority.certFile], loggedDenialsPerSecond: 5 } });
  const properties = [
    { name: 'department', values: ['Sales', 'Audit'] },
    { name: 'hired', values: ['2019-03-01'] },
    { name: 'salary', values: [100] },
  ];
  ana = await site.newUser({ name: 'Ana', dn: DN, properties });
});
afterAll(async () => {
  await site.close();
  rmSync(folder, { recursive: true });
});

describe('a user', () => {
  test('is named by name, DN, certificate or token', async () => {
    const { cert } = authority.issue('ana', { subject: SUBJECT });
    const subjects = [
      named('ANA'),
      { dn: 'UID=JD + CN="doe, jürgen (ext)", OU=people, O=acme' },
      { certificate: cert },
      { certificate: new X509Certificate(cert).raw.toString('base64') },
      { token: await site.tokenOf(ana) },
    ];
    for (const user of subjects) {
      const decision = await site.app.authorize({ user, resource: STAFF_PAGE }, 'allowed returnCode user');
      expect(decision).toEqual({ allowed: true, returnCode: 'ACCESS_ALLOWED', user: 'Ana' });
      expect(await site.decide(user, page('/board/minutes'))).toBe('ACCESS_DENIED');
      expect(await site.logIn(user)).toBe('VALID_USER');
    }
  });

  test('is not named by a certificate from another issuer of the same name, or by one that has ended', async () => {
    const forged = makeAuthority(folder, 'twin', '/CN=authority').issue('forged', { subject: SUBJECT });
    expect(await site.decide({ certificate: forged.cert })).toBe('UNKNOWN_USER');
    const certificate = authority.issue('brief', { subject: SUBJECT }).cert;
    expect(await site.decide({ certificate })).toBe('ACCESS_ALLOWED');
    site.server.jump(25 * HOUR);
    const later = await site.decide({ certificate });
    site.server.jump(-25 * HOUR);
    site.root = apiOf(await site.server.logIn());
    expect(later).toBe('UNKNOWN_USER');
  });

  test('is not named by a subject that only spells out their DN in one of its values', async () => {
    const { cert } = authority.issue('sly', { subject: '/O=Acme/CN=boss,ou=People' });
    await site.newUser({ dn: 'cn=boss,ou=People,o=Acme' });
    expect(await site.decide({ certificate: cert })).toBe('UNKNOWN_USER');
  });

  test('passes CERT with their own certificate alone, and not with one meant for a server', async () => {
    const { logins } = site.server.services.runtime;
    const show = async (user, issued) => {
      const certificate = issued && new X509Certificate(issued.cert);
      return (await logins.authenticate({ door: 'agent' }, user, { type: 'CERT', certificate })).returnCode;
    };
    const own = authority.issue('own', { subject: SUBJECT });
    expect(await show(ana, own)).toBe('VALID_USER');
    expect(await show(await site.newUser(), own)).toBe('INVALID_PASSWORD');
    expect(await show(ana, authority.issue('host', { subject: SUBJECT, usage: 'serverAuth' }))).toBe(
      'INVALID_PASSWORD',
    );
    expect(await show(ana, undefined)).toBe('INVALID_PASSWORD');
  });

  test('who is named badly is refused with the reason', async () => {
    await refused(site.decide({ dn: 'just words' }), 'BAD_ARGS', 'DN');
    for (const certificate of ['', 'AAAA']) await refused(site.decide({ certificate }), 'BAD_ARGS', 'X.509');
    await refused(site.decide({ name: 'Ana', dn: DN }), 'BAD_USER_INPUT');
  });
});

describe('authorizeMany', () => {
  const many = (checks, selection = 'allowed returnCode') => site.app.authorizeMany({ checks }, selection);

  test('answers in order, without the database', async () => {
    const post = (name) => ({ function: { application: 'Intranet', name } });
    const cases = [
      [ana, STAFF_PAGE, true, 'ACCESS_ALLOWED'],
      [ana, { application: 'Intranet' }, true, 'ACCESS_ALLOWED'],
      [ana, post('post'), true, 'ACCESS_ALLOWED'],
      [ana, post('purge'), false, 'ACCESS_DENIED'],
      [ana, post('none'), false, 'UNKNOWN_RESOURCE'],
      [ana, page('/staff/../board/'), false, 'INVALID_RESOURCE'],
      [named('nobody'), STAFF_PAGE, false, 'UNKNOWN_USER'],
      [{ dn: 'cn=nobody' }, STAFF_PAGE, false, 'UNKNOWN_USER'],
      [{ token: 'false' }, STAFF_PAGE, false, 'INVALID_TOKEN'],
      [{ token: 'false' }, page('/welcome'), true, 'UNPROTECTED_RESOURCE'],
      [await site.newUser({ locked: true }), STAFF_PAGE, false, 'ADMIN_LOCKOUT'],
      [await site.newUser({ startDate: '2999-01-01' }), STAFF_PAGE, false, 'INACTIVE_ACCOUNT'],
    ];
    await site.runMaintenance();
    let answers;
    const checks = cases.map(([user, resource]) => ({ user, resource }));
    expect(await site.server.statementsOf(async () => (answers = await many(checks)))).toEqual([]);
    expect(answers).toEqual(cases.map(([, , allowed, returnCode]) => ({ allowed, returnCode })));
    expect(await many([])).toEqual([]);
  });

  test('takes a thousand checks and URIs of 8 KB, and no more', async () => {
    const check = { user: ana, resource: STAFF_PAGE };
    expect(await many(Array(1000).fill(check))).toHaveLength(1000);
    await refused(many(Array(1001).fill(check)), 'LIMIT_EXCEEDED', 'limits.authorizeMany');
    expect(await site.decide(ana, page('/staff/'.padEnd(8192, 'a')))).toBe('ACCESS_ALLOWED');
    const resource = page('/staff/é'.padEnd(8192, 'a'));
    await refused(site.decide(ana, resource), 'LIMIT_EXCEEDED', 'limits.uriBytes');
    await refused(many([check, { user: ana, resource }]), 'LIMIT_EXCEEDED', 'limits.uriBytes');
    await refused(site.app.checkResourceStatus({ resource }), 'LIMIT_EXCEEDED', 'limits.uriBytes');
  });

  test('logs denials up to a rate, without queries or parameters, and counts them all', async () => {
    await site.runMaintenance();
    site.advance(1000);
    site.server.logLines.length = 0;
    const { decisions } = site.server.services.runtime.activity;
    const before = decisions.ACCESS_DENIED ?? 0;
    await many(Array(40).fill({ user: ana, resource: page('/board;jsessionid=s3cret/minutes?key=s3cret') }));
    await site.decide(ana);
    await site.runMaintenance();

    const line = {
      user: 'Ana',
      webServer: 'www',
      path: '/board/minutes',
      returnCode: 'ACCESS_DENIED',
      door: 'graphql',
    };
    expect(site.logged('Access denied')).toMatchObject(Array(5).fill(line));
    expect(site.logged('More denials')).toMatchObject([{ denials: 35 }]);
    expect(decisions.ACCESS_DENIED).toBe(before + 40);
  });
});

test.each([
  [STAFF_PAGE, 'PROTECTED_RESOURCE'],
  [page('/unlisted'), 'PROTECTED_RESOURCE'],
  [{ application: 'Intranet' }, 'PROTECTED_RESOURCE'],
  [page('/welcome'), 'UNPROTECTED_RESOURCE'],
  [{ url: { webServer: 'wiki', uri: '/unlisted' } }, 'UNPROTECTED_RESOURCE'],
  [{ application: 'None' }, 'UNKNOWN_RESOURCE'],
  [page('/%zz'), 'INVALID_RESOURCE'],
])('checkResourceStatus of %j is %s', async (resource, status) => {
  expect(await site.app.checkResourceStatus({ resource })).toBe(status);
});

test('only exportable properties are shown, even to a superuser', async () => {
  const exported = [
    { name: 'department', type: 'STRING', values: ['Sales', 'Audit'] },
    { name: 'hired', type: 'DATE', values: ['2019-03-01T00:00:00.000Z'] },
  ];
  for (const api of [site.app, site.root]) {
    const one = (name) => api.userProperty({ user: ana, name }, 'value');
    expect(await api.userProperties({ user: ana }, 'name type values')).toEqual(exported);
    expect(await api.authorize({ user: ana, resource: STAFF_PAGE }, 'properties { name type values }')).toEqual({
      properties: exported,
    });
    expect([await one('DEPARTMENT'), await one('salary'), await one('none')]).toEqual([{ value: 'Sales' }, null, null]);
  }
  await refused(site.app.userProperties({ user: named('nobody') }), 'OBJ_NOT_FOUND', 'UNKNOWN_USER');
  await refused(site.app.userProperties({ user: { token: 'false' } }), 'OBJ_NOT_FOUND', 'INVALID_TOKEN');
});

test('the server answers a ping with its version', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await site.app.run('{ testServer version }')).toEqual({ testServer: true, version });
});
