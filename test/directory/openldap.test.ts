import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'ldapts';
import { Directories } from '../../src/directory/directories.js';
import { directoriesSettings } from '../../src/directory/settings.js';
import { makeCertificate } from '../support/certificates.js';
import { describeWith, freePort } from '../support/programs.js';
import { startRelay } from '../support/relay.js';
import { group, PEOPLE, person, personDn, RATIONED_READER, READER, SLAPD, startSlapd } from '../support/slapd.js';

const NOTHING_KNOWN = { user: [], group: [] };
const local = (name, dn = personDn(name)) => ({ name, dn, directory: null, externalId: null });
const unavailable = (message) => ({ code: 'TRANSPORT_ERROR', message: expect.stringMatching(message) });

describeWith(SLAPD, 'a directory on OpenLDAP', () => {
  let slapd, relay;
  const open = (...changes) =>
    new Directories(directoriesSettings.parse(changes.map((change) => ({ ...slapd.settings, ...change }))));
  const read = (change = {}, known = NOTHING_KNOWN) => open(change).all[0].read(known);
  const logIn = (change) => open(change).checkPassword(local('u1'), 'pw-u1');

  beforeAll(async () => {
    slapd = await startSlapd([
      ...Array.from({ length: 600 }, (_, index) => person(`u${index}`)),
      person('twin1', { mail: 'twins' }),
      person('twin2', { mail: 'twins' }),
      person('a b'),
      group('staff', [personDn('u1')]),
    ]);
  });
  beforeEach(async () => (relay = await startRelay({ host: '127.0.0.1', port: slapd.port })));
  afterEach(() => relay.stop());
  afterAll(() => slapd.stop());

  test('pages past the size limit', async () => {
    const entries = await read();
    expect([entries.user.length, entries.group.length]).toEqual([603, 1]);
  });

  test.each([
    ['a limit on all pages together', RATIONED_READER, /SizeLimitExceeded \(4\)/],
    ['a page larger than the server allows', { pageSize: 501 }, /AdminLimitExceeded \(11\)/],
    ['a base that does not exist', { baseDn: `ou=gone,${PEOPLE}` }, /NoSuchObject \(32\)/],
    ['a wrong bindPassword', { bindPassword: 'wrong' }, /bindDn was refused with InvalidCredentials \(49\)\)$/],
  ])('%s fails the read', (_, change, message) => expect(read(change)).rejects.toMatchObject(unavailable(message)));

  test('finds a known entry that the pages missed', async () => {
    const urls = [`ldap://127.0.0.1:${relay.port}`];
    const change = { urls, startTls: false, pageSize: 10, userFilter: '(&(uid=u1*)(!(description=moving)))' };
    const [id] = (await read({ userFilter: '(uid=u1)' })).user[0].attributes.get('entryuuid');
    await slapd.replace(personDn('u1'), { description: 'moving' });
    relay.beforeAnswer = (bytes) => bytes.includes('uid=u150,') && slapd.replace(personDn('u1'), { description: [] });
    const { user } = await read(change, { user: [id], group: [] });
    expect(user.filter(({ dn }) => dn === personDn('u1'))).toHaveLength(1);
  });

  test('sends nothing but the request for TLS in plain text', async () => {
    const { user } = await read({ urls: [`ldap://127.0.0.1:${relay.port}`] });
    expect(user).toHaveLength(603);
    const sent = Buffer.concat(relay.sent).toString('latin1');
    expect(sent).toContain('1.3.6.1.4.1.1466.20037');
    expect(sent).not.toMatch(/reader|example/);
  });

  describe.each(['secureUrl', 'url'])('checks the certificate at %s', (url) => {
    test('against the authority', async () => {
      const { certFile } = makeCertificate(slapd.folder, 'stranger');
      for (const caFile of [certFile, undefined]) {
        await expect(logIn({ urls: [slapd[url]], caFile })).rejects.toMatchObject(unavailable(/self-signed/));
      }
      expect(await logIn({ urls: [slapd[url]] })).toBe('VALID_USER');
    });

    test('against the host', () =>
      expect(logIn({ urls: [slapd[url].replace('127.0.0.1', 'localhost')] })).rejects.toMatchObject(
        unavailable(/does not match/),
      ));
  });

  test('refuses the empty password that the server accepts', async () => {
    const client = new Client({ url: slapd.url });
    await expect(client.bind(personDn('u1'), '').finally(() => client.unbind())).resolves.toBeUndefined();
    for (const change of [{}, { loginAttribute: 'uid' }]) {
      for (const password of ['', '\0', 'pw-u1\0', 'pw-u1 ', 'PW-U1']) {
        expect(await open(change).checkPassword(local('u1'), password)).toBe('INVALID_PASSWORD');
      }
    }
  });

  test.each([
    ['uid', 'U7', 'pw-u7', 'VALID_USER'],
    ['uid', 'a b', 'pw-a b', 'VALID_USER'],
    ['uid', 'a  b', 'pw-a b', 'INVALID_PASSWORD'],
    ['uid', 'u59*9', 'pw-u599', 'INVALID_PASSWORD'],
    ['uid', 'x)(uid=u7', 'pw-u7', 'INVALID_PASSWORD'],
    ['mail', 'twins', 'pw-twin1', 'INVALID_PASSWORD'],
  ])('finds by %s the one entry for %j', async (loginAttribute, name, password, verdict) => {
    expect(await open({ loginAttribute }).checkPassword(local(name, null), password)).toBe(verdict);
  });

  test('sends a password only to the directory that holds the DN', async () => {
    const elsewhere = { name: 'other', baseDn: 'dc=other', urls: [`ldap://127.0.0.1:${relay.port}`] };
    const directories = open(elsewhere, {});
    expect(await directories.checkPassword(local('u1'), 'pw-u1')).toBe('VALID_USER');
    expect(await directories.checkPassword(local('u1', null), 'pw-u1')).toBe('INVALID_PASSWORD');
    expect(relay.sent).toEqual([]);
  });

  test('fails over from a closed port and a silent server, and then asks those last', async () => {
    relay.beforeAnswer = () => new Promise(() => {});
    const dead = [`ldaps://127.0.0.1:${await freePort()}`, `ldap://127.0.0.1:${relay.port}`];
    await expect(logIn({ urls: dead, timeoutSeconds: 0.5 })).rejects.toMatchObject(
      unavailable(/^The directory "corp" is unavailable .*ECONNREFUSED.*no answer in 0.5 s/),
    );
    const directories = open({ urls: [...dead, slapd.secureUrl], timeoutSeconds: 2 });
    expect(await directories.checkPassword(local('u1'), 'pw-u1')).toBe('VALID_USER');
    relay.sent.length = 0;
    expect(await directories.checkPassword(local('u1'), 'wrong')).toBe('INVALID_PASSWORD');
    expect(relay.sent).toEqual([]);
  });

  test('takes the password from a file, and names a file that will not do', async () => {
    const bindPasswordFile = join(slapd.folder, 'password');
    const change = { bindPassword: undefined, bindPasswordFile, loginAttribute: 'uid' };
    expect(() => open(change)).toThrow(/\(bindPasswordFile\) cannot be read: ENOENT/);
    writeFileSync(bindPasswordFile, '\n');
    expect(() => open(change)).toThrow(/is empty/);
    writeFileSync(bindPasswordFile, `${READER.bindPassword}\r\n`);
    expect(await logIn(change)).toBe('VALID_USER');
    expect(() => open({ caFile: bindPasswordFile })).toThrow(/\(caFile\) contains no certificate/);
  });
});
