import iconv from 'iconv-lite';
import { fileOf } from '../../../src/transfer/read/files.js';
import { readFiles } from '../../../src/transfer/read/read-files.js';
import { entriesIn, errorsOf, read } from './support.js';

const person = (...lines) => ['dn: uid=ana,o=x', 'objectClass: person', 'uid: ana', ...lines, ''].join('\n');
const users = (text) => entriesIn({ 'a.ldif': text });

test('folding, comments, base64, options and typed attributes', async () => {
  const text = `version: 1\n# a comment\n that goes on\n${person(
    'GIVENNAME:: Wm/',
    ' Dqw==',
    'sn;lang-ja: other',
    'sn:Ruiz',
    'jpegPhoto:: /9j/4AAQ',
    'department: Sales',
    'Department: Audit',
    'hired: 20190301120000Z',
    'trained: TRUE',
  )}`;
  expect(await users(text)).toEqual([
    {
      name: 'ana',
      dn: 'uid=ana,o=x',
      firstName: 'Zoë',
      lastName: 'Ruiz',
      properties: { department: ['Sales', 'Audit'], hired: ['2019-03-01T12:00:00.000Z'], trained: [true] },
    },
  ]);
});

test('a file as ldifde writes it', async () => {
  const text = `
dn: CN=Ruiz\\, Ana,OU=Staff,DC=corp,DC=example
changetype: add
objectClass: top
objectClass: person
objectClass: user
cn: Ruiz, Ana
distinguishedName: 
 CN=Ruiz\\, Ana,OU=Staff,DC=corp,DC=example
objectGUID:: 8P/+AAECAwQFBgcICQoLDA==
userAccountControl: 514
accountExpires: 9223372036854775807
sAMAccountName: aruiz
mail: 
 ana@corp.example

dn: CN=PC1,DC=corp,DC=example
changetype: add
objectClass: person
objectClass: user
objectClass: computer
sAMAccountName: PC1$

dn: CN=Sales,DC=corp,DC=example
changetype: add
objectClass: group
cn: Sales
member;range=0-*: 
 CN=Ruiz\\, Ana,OU=Staff,DC=corp,DC=example
`;
  const files = { 'ad.ldf': iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }) };
  expect(await entriesIn(files)).toMatchObject([
    { name: 'aruiz', email: 'ana@corp.example', locked: true, endDate: null },
  ]);
  const [[members]] = (await read(files)).memberLists.batches();
  expect(members.dnKeys).toEqual([['cn=ruiz\\, ana,ou=staff,dc=corp,dc=example', 28]]);
});

test.each([
  ['{ssha}abc', 'passwordHash'],
  ['{SASL}ana@REALM', 'passwordHash'],
  ['$2y$10$abc', 'passwordHash'],
  ['plain {text} ', 'password'],
])('the userPassword %j is a %s', async (secret, key) => {
  expect(await users(person(`userPassword: ${secret}`))).toEqual([{ name: 'ana', dn: 'uid=ana,o=x', [key]: secret }]);
});

test('members that come in ranges must all be there', async () => {
  const group = (...ranges) => ({
    'a.ldif': ['dn: cn=g,o=x\nobjectClass: group\ncn: g']
      .concat(ranges.map((range, index) => `member;range=${range}: uid=u${index},o=x`))
      .join('\n'),
  });
  const [[members]] = (await read(group('0-1', '0-1', '2-*'))).memberLists.batches();
  expect(members.dnKeys).toHaveLength(3);
  const cutShort = (due) => [`a.ldif:4: The values of member are cut short: member;range=${due}-* is missing`];
  expect(await errorsOf(read(group('0-1', '0-1')))).toEqual(cutShort(2));
  expect(await errorsOf(read(group('0-0', '2-*')))).toEqual(cutShort(1));
  expect(await errorsOf(read(group('2-*')))).toEqual(cutShort(0));
});

test("ldapsearch's trailer is skipped, unless it says that entries are missing", async () => {
  expect(await users(`${person()}\nsearch: 2\nresult: 0 Success\n`)).toHaveLength(1);
  expect(await errorsOf(users(`${person()}\nsearch: 2\nresult: 4 Size limit exceeded\n`))).toEqual([
    expect.stringMatching(/^a.ldif:6: The search .* did not finish/),
  ]);
});

test.each([
  [person('photo:< file:///photo.jpg'), /^a.ldif:4: .*URL/],
  [person('sn:: not*base64'), /^a.ldif:4: .*base64/],
  [person('sn:: /9j/'), /^a.ldif:4: .*UTF-8/],
  [person('hunter2'), /^a.ldif:4: Expected "attribute: value"; a continued line starts with a space$/],
  [person('mail: a@exam', ' ple.com').replaceAll('\n', '  \n'), /^a.ldif:4: .*end in spaces/],
  [person('userPassword: x').replaceAll('\n', ' \n'), /^a.ldif:4: .*end in spaces/],
  [person('hired: soon'), /^a.ldif:4: .*not a date/],
  [person() + person(), /^a.ldif:4: Another user is named "ana", at a.ldif:1/],
  ['dn: cn=a,o=x\nchangetype: modify\nreplace: sn\n-\n', /^a.ldif:2: .*not among the entries/],
  ['cn: a\nsn: b\n', /^a.ldif:1: An entry must start/],
  ['version: 2\n', /^a.ldif:1: Only version 1/],
  ['\ndn: nonsense\nobjectClass: person\nuid: a\n', /^a.ldif:2: The DN "nonsense"/],
])('%j is refused', async (text, reason) => {
  expect(await errorsOf(users(text))).toEqual([expect.stringMatching(reason)]);
});

test('two LDIF files may not both have a user', async () => {
  expect(await errorsOf(read({ 'a.ldif': person(), 'b.ldif': person() }))).toEqual([
    'b.ldif:1: Another user is named "ana", at a.ldif:1',
  ]);
});

test('a file without change records is read no more often than a table', async () => {
  const passesOver = async (name, text) => {
    const file = fileOf(name, text);
    let passes = 0;
    await readFiles([{ ...file, chunks: () => (passes++, file.chunks()) }], [], Infinity, {});
    return passes;
  };
  expect(await passesOver('a.ldif', person())).toBe(await passesOver('a.csv', 'name\nana\n'));
});
