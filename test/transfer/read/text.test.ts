import iconv from 'iconv-lite';
import { entriesIn, errorsOf, read } from './support.js';

const SAMPLES = {
  'a.csv': 'name,lastName\nZoë,O’Müller €\n',
  'a.yaml': 'users:\n  - name: Zoë\n    lastName: O’Müller €\n',
  'a.json': '{"users": [\n{"name": "Zoë", "lastName": "O’Müller €"}]}',
  'a.ldif': 'dn: uid=z,o=x\nobjectClass: person\nuid: Zoë\nsn: O’Mül\n ler €\n',
};

const SAVED_AS = {
  'UTF-8 with a byte-order mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16 with a mark and CRLF': (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
  'big-endian UTF-16 with a mark': (text) => iconv.encode(text, 'utf-16be', { addBOM: true }),
  'UTF-16 without a mark': (text) => iconv.encode(text, 'utf-16le'),
  'windows-1252': (text) => iconv.encode(text, 'windows-1252'),
  'lines that end in CR': (text) => text.replaceAll('\n', '\r'),
  'no last line ending': (text) => text.trimEnd(),
};

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  const expected = [expect.objectContaining({ name: 'Zoë', lastName: 'O’Müller €' })];
  test.each(Object.keys(SAVED_AS))('saved as %s', async (way) => {
    expect(await entriesIn({ [name]: SAVED_AS[way](text) })).toEqual(expected);
  });
  test('is recognised without its extension', async () => {
    expect(await entriesIn({ 'a.txt': text })).toEqual(expected);
  });
});

test('reading as windows-1252 is never silent', async () => {
  const { findings } = await read({ 'a.csv': iconv.encode('name\nana\nZoë\n', 'windows-1252') });
  expect(findings.warnings).toEqual([{ file: 'a.csv', line: 3, message: expect.stringContaining('--encoding') }]);
});

test.each([
  ['windows-1250', 'Łukasz'],
  ['windows-1251', 'Ольга'],
  ['cp850', 'José'],
  ['macintosh', 'José'],
  ['shift_jis', '山田'],
])('%s needs --encoding', async (encoding, name) => {
  const files = { 'a.csv': iconv.encode(`name\n${name}\n`, encoding) };
  expect(await errorsOf(read(files))).toEqual([expect.stringMatching(/^a.csv:2: .*--encoding/)]);
  expect(await entriesIn(files, 'users', { encoding })).toEqual([{ name }]);
});

test('UTF-8 with one stray byte is not taken for windows-1252', async () => {
  const mixed = Buffer.concat([Buffer.from('name\nZoë\nRen'), Buffer.from([0xe9])]);
  expect(await errorsOf(read({ 'a.csv': mixed }))).toEqual([expect.stringContaining('not UTF-8')]);
  const marked = Buffer.concat([Buffer.from('\uFEFF'), mixed]);
  expect(await errorsOf(read({ 'a.csv': marked }))).toEqual([
    'a.csv:3: This line contains bytes that are not utf-8 text',
  ]);
});

test('characters and line endings survive the edges of chunks', async () => {
  const names = Array.from({ length: 30_000 }, (_, index) => `é${index}€`);
  const contents = await read({ 'a.csv': ['name', ...names].join('\r\n') });
  const found = [...contents.sections.users].map(({ name, place }) => `${place.line} ${name}`);
  // So long a list comes back in the order of names.
  const lines = new Map(names.map((name, index) => [name, index + 2]));
  expect(found.join()).toBe(
    names
      .sort()
      .map((name) => `${lines.get(name)} ${name}`)
      .join(),
  );
});

test.each([
  ['a.csv', Buffer.from('PK\x03\x04rest'), 'workbook'],
  ['a.csv', '', 'is empty'],
  ['a.yaml', '# nothing\n', 'no document'],
  ['a.txt', 'hello', 'format is unknown'],
  ['a.csv', Buffer.alloc(10_000_001, 'a'), 'limits.importBytes'],
])('case %#: %s is refused as a whole', async (name, content, reason) => {
  expect(await errorsOf(read({ [name]: content }))).toEqual([expect.stringContaining(reason)]);
});
