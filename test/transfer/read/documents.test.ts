import fc from 'fast-check';
import { within } from '../../../src/transfer/findings.js';
import { parseJson } from '../../../src/transfer/read/json.js';
import { yamlPieces } from '../../../src/transfer/read/yaml-pieces.js';
import { entriesIn, errorsOf, read } from './support.js';

test('what looks like a number, a truth value or null stays a name', async () => {
  const names = ['007', 'no', '1e3', '0x1F', '1.10', 'true', 'null', '~', '2020-01-01', '12:30'];
  const text = `users:\n${names.map((name) => `  - name: ${name}\n    groups: [${name}]\n`).join('')}`;
  expect(await entriesIn({ 'a.yaml': text })).toEqual(names.map((name) => ({ name, groups: [name] })));
});

test('other fields get their types', async () => {
  const text = 'users: [{name: a, locked: yes, email: null, firstName: "null", lastName: Null, dn: }]';
  expect(await entriesIn({ 'a.yaml': text })).toEqual([
    { name: 'a', locked: true, email: null, firstName: 'null', lastName: 'Null', dn: null },
  ]);
  expect(await entriesIn({ 'a.yaml': 'webServers: [{name: w, port: 0443.0, mode: active}]' }, 'webServers')).toEqual([
    { name: 'w', port: 443, mode: 'ACTIVE' },
  ]);
  expect(await entriesIn({ 'a.json': '{"applications": [{"name": 7, "version": 1.10}]}' }, 'applications')).toEqual([
    { name: '7', version: '1.10' },
  ]);
});

test('null unsets a property, whatever it is called', async () => {
  const text = 'users: [{name: a, owner: null, properties: &p {owner: null, name: ~}}, {name: b, properties: *p}]';
  const properties = { owner: null, name: null };
  expect(await entriesIn({ 'a.yaml': text })).toEqual([
    { name: 'a', owner: 'null', properties },
    { name: 'b', properties },
  ]);
});

test('anchors, merge keys and several documents', async () => {
  const text =
    'users:\n- &a {name: a, groups: &g [x], locked: true}\n- {name: b, <<: *a}\n---\nusers: [{name: c}]\n---\n';
  expect(await entriesIn({ 'a.yaml': text })).toEqual([
    { name: 'a', groups: ['x'], locked: true },
    { name: 'b', groups: ['x'], locked: true },
    { name: 'c' },
  ]);
});

test('each mistake is named by its line, in YAML and in JSON', async () => {
  const text = `{
    "version": 2,
    "users": [
      { "name": "a",
        "lockd": true },
      { "email": "b" },
      { "name": "c", "groups": "Staff" }
    ],
    "webServers": [{ "name": "w", "mode": "OPEN",
      "port": "http" }]
  }`;
  for (const file of ['a.json', 'a.yaml']) {
    expect(await errorsOf(read({ [file]: text }))).toEqual([
      `${file}:2: This release reads documents of version 1 only`,
      expect.stringMatching(`^${file}:5: Unknown key "lockd"; the keys here are name, .*, locked, `),
      `${file}:6: "name" is missing`,
      `${file}:7: "groups" must be a list (an empty one is [])`,
      `${file}:9: "mode" must be one of PASSIVE, ACTIVE`,
      `${file}:10: "port" must be a whole number`,
    ]);
  }
});

const unfolding = Array.from({ length: 9 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`).join('\n');

test.each([
  ['a.json', '{"users": [],\n"users": []}', /^a.json:2: The key "users" is a duplicate/],
  ['a.json', '{"users": [\n{"name": "a"},\n]}', /^a.json:3: This is not valid JSON/],
  ['a.json', '{"users": [\n', /^a.json:2: .*the file ends/],
  ['a.json', '{"__proto__": {}}', /^a.json:1: .*__proto__/],
  ['a.json', '['.repeat(5000), /nested too deeply/],
  ['a.json', '{"users": [{"name": "a\\u0000"}]}', /^a.json:1: .*control character/],
  ['a.json', '[]', /A policy document must be a mapping/],
  ['a.yaml', 'users: []\nusers: []', /^a.yaml:2: The key "users" is a duplicate/],
  ['a.yaml', 'users: [{name: a, password: null}]', /^a.yaml:1: "password" must be text$/],
  ['a.yaml', 'users: [{name: a, password: ~}]', /^a.yaml:1: "password" must be text$/],
  [
    'a.yaml',
    'applications: [{name: a, rules: [{category: ALLOW, property: p, operator: NOT_EQUALS, value: null}]}]',
    /^a.yaml:1: "value" must be text, a number/,
  ],
  ['a.yaml', 'applications: [{name: a, deny: [x]}]', /^a.yaml:1: "deny" must be a mapping, .* users, groups$/],
  ['a.yaml', 'users:\n\t- name: a', /^a.yaml:2: This is not valid YAML/],
  ['a.yaml', 'users:\n', /^a.yaml:1: "users" must be a list/],
  ['a.yaml', 'users:\n- name: a\n  password: !hunter2 x', /^a.yaml:3: Text that starts with ! needs quotes around it$/],
  ['a.yaml', 'users:\n- name: a\n  password: *hunter2', /^a.yaml:3: No anchor has this name; [^2]*$/],
  ['a.yaml', 'version:\u00a01\nusers: []', /^a.yaml:1: .*no-break space/],
  ['a.yaml', 'users: &a [*a]', /nested too deeply/],
  ['a.yaml', `a0: &a0 x\n${unfolding}`, /Aliases may repeat at most/],
])('case %#: %s is refused', async (name, text, reason) => {
  expect(await errorsOf(read({ [name]: text }))).toEqual([expect.stringMatching(reason)]);
});

test('files may add to each other, but not disagree', async () => {
  const csv = 'name,email,groups,department\nANA,a@b,Sales,Audit\n';
  const yaml = 'users:\n- name: ana\n  groups: [Staff]\n  properties: {balance: 1}\n';
  expect(await entriesIn({ 'a.csv': csv, 'b.yaml': yaml })).toEqual([
    { name: 'ana', email: 'a@b', groups: ['Staff', 'Sales'], properties: { balance: '1', department: ['Audit'] } },
  ]);
  expect(await errorsOf(read({ 'a.csv': csv, 'b.yaml': `${yaml}  email: c@d\n` }))).toEqual([
    'a.csv:2: "email" differs from what b.yaml:5 says',
  ]);
});

test('files that give one number, as text and typed, agree', async () => {
  const files = { 'a.csv': 'name,balance\nana,2\n', 'b.yaml': 'users:\n- name: ana\n  properties: {balance: 2}\n' };
  const [{ properties }] = await entriesIn(files);
  expect([properties.balance].flat().map(Number)).toEqual([2]);
});

test('the JSON reader agrees with JSON.parse, scalars being text', () => {
  const asText = (_key, value) => (typeof value === 'number' || typeof value === 'boolean' ? String(value) : value);
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 5 }), fc.nat(2), (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      fc.pre(!text.includes('"__proto__"'));
      expect([...parseJson(text, 'a.json')].map(({ value }) => value)).toEqual([JSON.parse(text, asText)]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each(['', '  '])(
  'a long YAML list with items at the indent %j keeps its values, aliases and lines',
  async (indent) => {
    const item = (index) => [`- name: u${index}`, '  lastName: |-', '    - x', '  groups:', '  - *staff', '# comment'];
    const items = Array.from({ length: 700 }, (_, index) => item(index).map((line) => indent + line));
    const text = ['groups: [{name: &staff Staff}]', 'users: # everyone', ...items.flat(), 'webServers: []'].join('\n');
    expect([...yamlPieces(text)].length).toBeGreaterThan(2);
    const { sections } = await read({ 'a.yaml': text });
    expect(
      [...sections.users].map(({ name, lastName, groups, place }) => [name, lastName, groups, place.line]),
    ).toEqual(items.map((_, index) => [`u${index}`, '- x', ['Staff'], 3 + index * 6]));
    expect(sections.webServers.declared).toBe(true);
  },
);

describe('a long JSON list is read in parts', () => {
  const lines = (count) => Array.from({ length: count }, (_, index) => `{"name": "u${index}",\n"groups": ["Staff"]}`);
  const documentOf = (items, end = ']') => `{"version": 1,\n"users": [\n${items.join(',\n')}${end},\n"groups": []}`;

  test.each([999, 1000, 1001, 2000, 2500])('all %d items keep their order and lines', async (count) => {
    const text = documentOf(lines(count));
    expect([...parseJson(text, 'a.json')]).toHaveLength(Math.ceil(count / 1000));
    const { sections } = await read({ 'a.json': text });
    expect([...sections.users].map(({ name, place }) => [name, place.line, within(place, 'groups', 0).line])).toEqual(
      lines(count).map((_, index) => [`u${index}`, 3 + 2 * index, 4 + 2 * index]),
    );
    expect(sections.groups.declared).toBe(true);
  });

  test('a mistake in any part is named by its line', async () => {
    const items = lines(2500).with(1200, '{"name": "a",\n"colour": 1}').with(2400, '{"name": "u7",\n"groups": []}');
    expect(await errorsOf(read({ 'a.json': documentOf(items) }))).toEqual([
      expect.stringMatching(/^a\.json:2404: Unknown key "colour"/),
      'a.json:4803: Another user is named "u7", at a.json:17',
    ]);
  });

  test.each([',]', '}', ''])('it may not end in "%s" where a part ends', async (end) => {
    expect(await errorsOf(read({ 'a.json': documentOf(lines(1000), end) }))).toEqual([
      expect.stringMatching(/^a\.json:200[23]: This is not valid JSON/),
    ]);
  });
});

test('YAML that is nested too deeply for its parser is refused by its place', async () => {
  const text = `version: 1\nusers:\n  - ${'a: '.repeat(20_000)}b\ngroups: []\n`;
  expect(await errorsOf(read({ 'p.yaml': text }))).toEqual([expect.stringMatching(/p\.yaml.*nested too deeply/)]);
});

describe.each([3, 1500])('with %i users', (count) => {
  const users = `users:\n${Array.from({ length: count }, (_, n) => `  - name: user${n}\n`).join('')}`;

  test.each([
    ['groups', `groups: [{ name: A }]\n${users}groups: [{ name: B }]\n`, count + 3],
    ['users', `${users}groups: []\nusers:\n  - name: last\n`, count + 3],
  ])('a repeated key %s is an error', async (key, text, line) => {
    expect(await errorsOf(read({ 'p.yaml': text }))).toEqual([`p.yaml:${line}: The key "${key}" is a duplicate`]);
  });

  test('the next document may use a key again', async () => {
    const text = `groups: [{ name: A }]\n${users}---\ngroups: [{ name: B }]\n`;
    expect((await read({ 'p.yaml': text })).sections.groups.size).toBe(2);
  });
});

test.each([
  ['lists', `users: ${'['.repeat(20_000)}${']'.repeat(20_000)}`],
  ['mappings', `users: ${'{a: '.repeat(20_000)}${'}'.repeat(20_000)}`],
  ['block lists', `users:\n  ${'- '.repeat(20_000)}a`],
])('%s that are nested 20,000 deep are refused with the limit', async (_title, text) => {
  expect(await errorsOf(read({ 'p.yaml': text }))).toEqual([expect.stringContaining('at most 32 levels')]);
});
