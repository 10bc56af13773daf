import { describeOnBothDatabases } from '../support/postgres.js';
import { errorsOf, linesOf, named, namesOf, openStore } from './support.js';

const BASE = {
  properties: [
    { name: 'level', type: 'INTEGER' },
    { name: 'team', type: 'STRING' },
  ],
  groups: [{ name: 'Staff' }, { name: 'Temps', parents: ['Staff'] }],
  users: [
    { name: 'Ana', email: 'ana@example.com', groups: ['Staff'], properties: { level: 3, team: ['a', 'b'] } },
    { name: 'bo', groups: ['Temps'] },
  ],
  webServers: [{ name: 'www', serverTrees: [{ uri: '/a/*' }] }],
  applications: [
    {
      name: 'Wiki',
      allow: { users: ['ana'], groups: ['Staff'] },
      deny: { groups: ['Temps'] },
      functions: [{ name: 'edit', rules: [{ category: 'ALLOW', property: 'level', operator: 'EQUALS', value: 3 }] }],
      urls: [{ webServer: 'www', uri: '/wiki/*', deny: { users: ['bo'] } }],
    },
  ],
};

describeOnBothDatabases('an import', (freshStore) => {
  let store;
  beforeEach(async () => {
    store = await openStore(await freshStore());
    await store.load(BASE);
  });
  afterEach(() => store.close());

  const changesOf = async (document, options?) => linesOf(await store.load(document, options));

  test("a mistake on its parent's line is not taken for the parent's key of the same name", async () => {
    const text = [
      'applications:',
      '  - urls: [{ webServer: www, uri: /z/*, allow: { users: [nobody] } }]',
      '    name: Z',
      '    allow:',
      '      users: [ana]',
    ].join('\n');
    expect(await errorsOf(store.import({ 'a.yaml': text }))).toEqual(['a.yaml:2: There is no user "nobody"']);
  });

  test('importing again changes nothing, not even the audit log', async () => {
    const before = await store.state();
    expect(await store.load(BASE, { prune: true })).toMatchObject({ tallies: [], changes: [], warnings: [] });
    expect(await store.state()).toEqual(before);
  });

  test('a key that is absent keeps what is stored', async () => {
    const bare = { users: [{ name: 'Ana', properties: {} }], applications: [{ name: 'Wiki', allow: {} }] };
    expect(await changesOf({ ...bare, groups: [{ name: 'Temps' }], webServers: [{ name: 'www' }] })).toEqual([]);
  });

  test('a list that is present replaces the stored one', async () => {
    const document = {
      groups: [{ name: 'Temps', parents: [] }],
      users: [{ name: 'ana', email: null, groups: ['Temps'], properties: { team: 'c' } }],
      webServers: [{ name: 'www', serverTrees: [] }],
      applications: [{ name: 'Wiki', allow: { groups: ['Temps'] }, functions: [], urls: [] }],
    };
    expect(await changesOf(document)).toEqual([
      'UPDATE user "ana": name "Ana" → "ana", email "ana@example.com" → null',
      'UPDATE user "ana": team ["a","b"] → ["c"]',
      'DELETE membership user "ana" in group "Staff"',
      'CREATE membership user "ana" in group "Temps"',
      'DELETE membership group "Temps" in group "Staff"',
      'DELETE server tree "/a/*" on "www"',
      'DELETE entitlement deny user "bo" for URL "/wiki/*" on "www"',
      'DELETE URL "/wiki/*" on "www"',
      'DELETE SmartRule ALLOW if "level" EQUALS 3 for function "edit" of "Wiki"',
      'DELETE function "edit" of "Wiki"',
      'UPDATE entitlement allow group "Temps" for application "Wiki": accessible false → true',
      'DELETE entitlement allow group "Staff" for application "Wiki"',
    ]);
    expect(named((await store.exported()).users, 'ana').properties).toEqual({ level: 3, team: 'c' });
  });

  test('a dry run tells what the import then does, and writes nothing', async () => {
    const document = {
      users: [
        { name: 'cy', password: 'secret', groups: ['Staff'] },
        { name: 'bo', locked: true },
      ],
    };
    const before = await store.state();
    const plan = await store.load(document, { dryRun: true, prune: true });
    expect(await store.state()).toEqual(before);
    expect(plan.tallies).toContainEqual({ kind: 'user', created: 1, updated: 1, deleted: 1 });
    expect(linesOf(plan)).toContain('DELETE entitlement allow user "Ana" for application "Wiki"');
    expect(await store.load(document, { prune: true })).toEqual(plan);
  });

  test('every bad place is named, and nothing changes', async () => {
    const before = await store.state();
    const yaml = `users:
  - name: fine
  - name: a,b
  - name: cy
    owner: Nobody
    endDate: soon
    groups:
      - Staff
      - Stuff
    properties:
      level: high
      shoe: 4
  - { name: di, dn: "cn=x,o=y" }
  - { name: ed, dn: "CN=X, O=Y" }
properties: [{ name: typeless }]
applications:
  - name: Other
    allow: { users: [bo, ghost] }
    deny: { users: [BO] }
    functions: [{ name: ACCESS }]
    rules: [{ category: DENY, property: level, operator: CONTAINS, value: 1 }]
    urls:
      - { webServer: www, uri: /WIKI/* }
      - { webServer: www, uri: /a*b }
      - { webServer: nowhere, uri: /a }
      - { webServer: www, uri: /twice }
      - { webServer: www, uri: /Twice/ }
`;
    const expected = {
      3: 'contains ,',
      5: 'no administrative group "Nobody"',
      6: 'not a date',
      9: 'no group "Stuff"',
      11: 'takes a whole number',
      12: 'no property definition "shoe"',
      14: 'The user "di" has the DN',
      15: 'needs a type',
      18: 'no user "ghost"',
      19: 'both allowed and denied',
      20: 'reserved',
      21: 'CONTAINS does not apply',
      23: 'The application "Wiki" has the URL',
      24: 'may contain \\* only at its end',
      25: 'no web server "nowhere"',
      27: 'is a duplicate of the one on line 26',
    };
    expect(await errorsOf(store.import({ 'good.csv': 'name\nzed\n', 'bad.yaml': yaml }))).toEqual(
      Object.entries(expected).map(([line, text]) => expect.stringMatching(`^bad.yaml:${line}: .*${text}`)),
    );
    expect(await store.state()).toEqual(before);
    expect(namesOf((await store.exported()).users)).toEqual(['Ana', 'bo']);
  });

  test('a URL moves to another application when its old list lacks it', async () => {
    const urls = [{ webServer: 'www', uri: '/wiki/*' }];
    await store.load({
      applications: [
        { name: 'New', urls },
        { name: 'Wiki', urls: [] },
      ],
    });
    expect((await store.exported()).applications.map((application) => application.urls.length)).toEqual([1, 0]);
  });

  test('a server starts and stops minding case along with its URLs', async () => {
    const withUris = (caseSensitive, ...uris) => ({
      webServers: [{ name: 'www', caseSensitive }],
      applications: [{ name: 'Wiki', urls: uris.map((uri) => ({ webServer: 'www', uri })) }],
    });
    const stored = async () => (await store.exported()).applications[0].urls.map(({ uri, deny }) => [uri, deny.users]);
    await store.load(withUris(true, '/Wiki/*', '/wiki/*'));
    expect(await stored()).toEqual([
      ['/Wiki/*', []],
      ['/wiki/*', ['bo']],
    ]);
    await store.load(withUris(false, '/wiki/*'));
    expect(await stored()).toEqual([['/wiki/*', ['bo']]]);
  });

  test('a group becomes a realm only without users', async () => {
    const groups = [{ name: 'Staff', realm: true }];
    expect(await errorsOf(store.load({ groups }))).toEqual([
      expect.stringContaining('a realm can contain only groups'),
    ]);
    await store.load({ groups, users: [{ name: 'Ana', groups: [] }] });
    expect(await errorsOf(store.load(BASE))).toEqual([expect.stringContaining('is a realm')]);
  });

  describe('passwords', () => {
    const hashOf = async (name) => named((await store.exported()).users, name).passwordHash;
    const matches = async (name, password) => store.services.hasher.verify(await hashOf(name), password);

    test('in CSV may look odd, but may not be hashes', async () => {
      expect(await errorsOf(store.import({ 'a.csv': `name,password\nbo,$2y$10$${'a'.repeat(53)}` }))).toEqual([
        expect.stringMatching(/^a.csv:2: The password of "bo" is a hash; give it as passwordHash/),
      ]);
      await store.import({ 'a.csv': 'name,password\nbo,{sha}$2y$ok' });
      expect(await matches('bo', '{sha}$2y$ok')).toBe(true);
    });

    test('that come after the account expire as if they had come with it', async () => {
      const users = [
        { name: 'new', owner: 'Strict' },
        { name: 'dated', passwordExpiry: '2031-01-01' },
        { name: 'overruled', owner: 'Strict' },
      ];
      await store.load({ adminGroups: [{ name: 'Strict', forceExpiry: true }], users });
      const passwordHash = '{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=';
      const later = {
        users: [
          { name: 'new', passwordHash },
          { name: 'dated', passwordHash },
          { name: 'overruled', passwordHash, passwordExpiry: 'POLICY' },
        ],
      };
      await store.load(later);
      const stored = (await store.exported()).users;
      expect(users.map(({ name }) => named(stored, name).passwordExpiry)).toEqual([
        'NEW_USER',
        '2031-01-01T00:00:00.000Z',
        'POLICY',
      ]);
      expect(await changesOf(later)).toEqual([]);
    });

    test('are set only where there is none, with no policy, unless they are reset', async () => {
      await store.load({ users: [{ name: 'bo', password: ' x ' }] });
      expect(await changesOf({ users: [{ name: 'bo', password: 'other' }] })).toEqual([]);
      expect(await matches('bo', ' x ')).toBe(true);
      const reset = await changesOf({ users: [{ name: 'bo', password: 'other' }] }, { resetPasswords: true });
      expect(reset).toEqual(['UPDATE user "bo": a new password']);
      expect(await matches('bo', 'other')).toBe(true);
    });

    test('are hashed before the write begins', async () => {
      const { hasher } = store.services;
      const hash = hasher.hash.bind(hasher);
      // A write inside the import's own would never get its turn.
      hasher.hash = async (password) => store.load({ groups: [{ name: password }] }).then(() => hash(password));
      await store.load({ users: [{ name: 'cy', password: 'Meanwhile' }] });
      expect(namesOf((await store.exported()).groups)).toContain('Meanwhile');
    });

    test('of an unknown scheme give a warning and never match', async () => {
      const { warnings } = await store.load({ users: [{ name: 'bo', passwordHash: '{MD5}abc' }] });
      expect(warnings).toMatchObject([{ message: expect.stringContaining('No password will match') }]);
      expect(await matches('bo', '{MD5}abc')).toBe(false);
    });

    test.each([
      [{ password: '' }, 'is empty'],
      [{ password: 'a', passwordHash: 'b' }, 'both'],
      [{ password: '{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=' }, 'is a hash'],
      [{ password: `$6$salt$${'a'.repeat(86)}` }, 'is a hash'],
      [{ password: 'a'.repeat(2000) }, 'limits.passwordBytes'],
      [{ passwordExpiry: 'NEVER' }, 'POLICY, FORCED, NEW_USER'],
    ])('case %# is refused', async (fields, reason) => {
      for (const dryRun of [true, false]) {
        const errors = await errorsOf(store.load({ users: [{ name: 'cy', ...fields }] }, { dryRun }));
        expect(errors).toEqual([expect.stringContaining(reason)]);
      }
    });
  });

  describe('--prune', () => {
    const prune = (document) => store.load(document, { prune: true });

    test('deletes only among the kinds that the files declare', async () => {
      const { tallies } = await prune({ users: [{ name: 'Ana', properties: { level: 3 } }], applications: [] });
      const { users, groups, webServers, applications } = await store.exported();
      expect([users, groups, webServers, applications].map(namesOf)).toEqual([
        ['Ana'],
        ['Staff', 'Temps'],
        ['www'],
        [],
      ]);
      expect(users[0].properties).toEqual({ level: 3 });
      expect(tallies).toContainEqual({ kind: 'entitlement', created: 0, updated: 0, deleted: 4 });
    });

    test('refuses to delete what the files still name, or what is in use', async () => {
      const { applications, groups } = BASE;
      expect(await errorsOf(prune({ groups: [groups[0]], applications }))).toEqual([
        expect.stringMatching(/no group "Temps" in the files, and --prune/),
      ]);
      expect(await errorsOf(prune({ properties: [], webServers: [] }))).toEqual([
        '--prune: The property definition "level" cannot be deleted: a SmartRule uses it',
        '--prune: The web server "www" cannot be deleted: it has URLs',
      ]);
    });

    test("takes a user's other properties only where a document gives some", async () => {
      const properties = async (files) => {
        await store.import(files, { prune: true });
        return named((await store.exported()).users, 'Ana').properties;
      };
      await store.load({ properties: [{ name: 'desk', type: 'STRING' }] });
      const ldif = 'dn: uid=Ana,o=x\nobjectClass: person\nuid: Ana\ndesk: 7';
      expect(await properties({ 'a.ldif': ldif, 'b.csv': 'name,level\nAna,4' })).toEqual({
        desk: '7',
        level: 4,
        team: ['a', 'b'],
      });
      expect(await properties({ 'a.yaml': 'users: [{name: Ana, <<: {properties: {level: 5}}}]' })).toEqual({
        level: 5,
      });
    });

    test('lets a renamed user keep the DN', async () => {
      await store.load({ users: [{ name: 'bo', dn: 'cn=Bo,o=x' }] });
      await prune({ users: [{ name: 'bob', dn: 'cn=Bo,o=x' }] });
      expect((await store.exported()).users).toMatchObject([{ name: 'bob', dn: 'cn=Bo,o=x' }]);
    });

    test('keeps the groups that a CSV file names, and the properties that it has no column for', async () => {
      const files = { 'a.csv': 'name,groups,level\nana,Temps|New,4\n', 'b.yaml': 'groups: []' };
      await store.import(files, { prune: true });
      const { users, groups } = await store.exported();
      expect(namesOf(groups)).toEqual(['New', 'Temps']);
      expect(users).toMatchObject([{ groups: ['New', 'Temps'], properties: { level: 4, team: ['a', 'b'] } }]);
      expect((await store.import(files, { prune: true })).tallies).toEqual([]);
    });
  });

  test('a long plan is cut short, and new users are written in bulk', async () => {
    const rows = Array.from({ length: 3000 }, (_, index) => `u${index},Staff|g${index % 3},${index}`);
    const before = store.statements.length;
    const report = await store.import({ 'a.csv': ['name,groups,level', ...rows].join('\n') });
    expect(store.statements.length - before).toBeLessThan(300);
    expect(report.tallies).toContainEqual({ kind: 'membership', created: 6000, updated: 0, deleted: 0 });
    expect([report.complete, report.changes.length]).toEqual([false, 403]);
  });
});
