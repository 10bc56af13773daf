import { once } from 'node:events';
import { createServer } from 'node:net';
import { BerReader, BerWriter, PagedResultsControl } from 'ldapts';
import { Directory } from '../../src/directory/directory.js';
import { directoriesSettings } from '../../src/directory/settings.js';

// What Active Directory and broken servers do, but neither OpenLDAP nor Samba can be made to.

const TAGS = { bind: 0x61, entry: 0x64, done: 0x65, extended: 0x78, set: 0x31, controls: 0xa0 };

const message = (tag, writeBody, cookie) => (id) => {
  const writer = new BerWriter();
  writer.startSequence();
  writer.writeInt(id);
  writer.startSequence(tag);
  writeBody(writer);
  writer.endSequence();
  if (cookie) {
    writer.startSequence(TAGS.controls);
    new PagedResultsControl({ value: { size: 0, cookie: Buffer.from(cookie) } }).write(writer);
    writer.endSequence();
  }
  writer.endSequence();
  return writer.buffer;
};

function result(tag, status = 0, cookie = undefined, words = '') {
  const writeBody = (writer) => {
    writer.writeEnumeration(status);
    writer.writeStringArray(['', words]);
  };
  return message(tag, writeBody, cookie);
}

const entry = (dn, attributes = {}) =>
  message(TAGS.entry, (writer) => {
    writer.writeString(dn);
    writer.startSequence();
    for (const [type, values] of Object.entries(attributes)) {
      writer.startSequence();
      writer.writeString(type);
      writer.startSequence(TAGS.set);
      writer.writeStringArray(values);
      writer.endSequence();
      writer.endSequence();
    }
    writer.endSequence();
  });

const DONE = result(TAGS.done);
const more = (cookie) => result(TAGS.done, 0, cookie);
const members = (from, to) => Array.from({ length: to - from }, (_, index) => `cn=u${from + index},dc=test`);
const range = (span, values) => [entry('cn=all,dc=test', { member: [], [`member;range=${span}`]: values }), DONE];

function idOf(request) {
  const reader = new BerReader(request);
  reader.readSequence();
  return reader.readInt();
}

let server, requests;
afterEach(() => server.close());

/** A directory whose server gives each request the next list of messages. */
async function scripted(script, settings = {}) {
  const received = (requests = []);
  server = createServer((socket) => {
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      for (const write of script[received.push(bytes.toString('latin1')) - 1] ?? []) socket.write(write(idOf(bytes)));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const urls = [`ldap://127.0.0.1:${server.address().port}`];
  const [parsed] = directoriesSettings.parse([{ name: 'ad', urls, baseDn: 'dc=test', startTls: false, ...settings }]);
  return new Directory(parsed);
}

const read = async (script) => (await scripted(script)).read({ user: [], group: [] });
const logIn = async (script, settings) =>
  (await scripted(script, settings)).checkLocal({ name: 'ana', dn: 'cn=ana,dc=test' }, 'secret');

test('follows ranged members to their end', async () => {
  const { group } = await read([
    [DONE],
    range('0-1499', members(0, 1500)),
    range('1500-2999', members(1500, 3000)),
    range('3000-*', members(3000, 3200)),
  ]);
  expect(group[0].attributes.get('member')).toEqual(members(0, 3200));
  expect(requests[2]).toContain('member;range=1500-*');
  expect(requests[3]).toContain('member;range=3000-*');
});

test.each([
  ['ends without its last part', [entry('cn=all,dc=test'), DONE]],
  ['starts again', range('0-1', members(0, 2))],
  ['does not advance', range('2-1', [])],
  ['loses its entry', [DONE]],
])('a range that %s fails the read', (_, answer) =>
  expect(read([[DONE], range('0-1', members(0, 2)), answer])).rejects.toThrow(
    /member in "cn=all,dc=test" were cut short/,
  ),
);

test('reads on past an empty page', async () => {
  const { user } = await read([[entry('cn=a'), more('one')], [more('two')], [entry('cn=b'), DONE], [DONE]]);
  expect(user.map(({ dn }) => dn)).toEqual(['cn=a', 'cn=b']);
  expect(requests[2]).toContain('two');
});

test('sends no password where StartTLS is refused', async () => {
  await expect(logIn([[result(TAGS.extended, 2)]], { startTls: true })).rejects.toThrow(/StartTLS was refused/);
  expect(requests.join()).not.toContain('secret');
});

test('gives up on a TLS handshake that stalls', () =>
  expect(logIn([[result(TAGS.extended)]], { startTls: true, timeoutSeconds: 0.3 })).rejects.toThrow(/no answer/));

test.each([
  ['is busy', result(TAGS.bind, 51), /Busy \(51\)/],
  ['gives notice', () => result(TAGS.extended, 52)(0), /disconnected with Unavailable \(52\)/],
  ['speaks something else', () => Buffer.from('3003040141', 'hex'), /not LDAP/],
])('a server that %s says nothing of the password', (_, answer, message) =>
  expect(logIn([[answer]])).rejects.toMatchObject({ code: 'TRANSPORT_ERROR', message: expect.stringMatching(message) }),
);

const windows = (code) => `80090308: LdapErr: DSID-0C09044E, comment: AcceptSecurityContext error, data ${code}, v4563`;

test.each([
  [49, windows('52e'), 'INVALID_PASSWORD'],
  [49, windows('530'), 'INACTIVE_ACCOUNT'],
  [49, windows('531'), 'INACTIVE_ACCOUNT'],
  [49, windows('532'), 'EXPIRED_PASSWORD'],
  [49, windows('775'), 'ADMIN_LOCKOUT'],
  [53, 'Account (Kerberos principal) is expired', 'ADMIN_LOCKOUT'],
  [53, 'NDS error: login lockout (-197)', 'ADMIN_LOCKOUT'],
])('a bind that ends with %i, %s is %s', async (status, words, verdict) => {
  expect(await logIn([[result(TAGS.bind, status, undefined, words)]])).toBe(verdict);
  expect(requests[0]).toContain('1.3.6.1.4.1.42.2.27.8.5.1');
});

describe('a change of password', () => {
  const BOUND = [result(TAGS.bind)];

  /** The one server is listed twice, so a second try shows in its requests. */
  async function change(script) {
    const { settings } = await scripted(script, { passwordChange: true, timeoutSeconds: 2 });
    const directory = new Directory({ ...settings, urls: [...settings.urls, ...settings.urls] });
    const user = { name: 'ana', dn: 'cn=ana,dc=test', directory: null, externalId: null };
    return directory.changePassword(user, { old: 'old secret', password: 'new secret' });
  }

  test('that gets no answer is not sent again', async () => {
    await expect(change([BOUND, [], BOUND, [result(TAGS.extended)]])).rejects.toMatchObject({ code: 'SERVER_TIMEOUT' });
    expect(requests.filter((request) => request.includes('new secret'))).toHaveLength(1);
  });

  test('that a replica refers elsewhere goes to the next server', async () => {
    const closing = [];
    expect(await change([BOUND, [result(TAGS.extended, 10)], closing, BOUND, [result(TAGS.extended)]])).toBe(true);
  });

  test("that is refused gives the server's words, without the password", async () => {
    const refusal = result(TAGS.extended, 19, undefined, 'new secret is in the dictionary');
    await expect(change([BOUND, [refusal]])).rejects.toThrow('"… is in the dictionary"');
  });
});
