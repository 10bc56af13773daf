import { SYSTEM } from '../../src/model/caller.js';
import { withDialect } from '../../src/store/location.js';
import { migrate } from '../../src/store/migrations/migrate.js';
import { EVERYTHING, namesOf, soapClient } from '../bridge/support/client.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';
import { enrol, furnish } from './teams.js';

const USERS = [
  { name: 'amueller', firstName: 'Anna', lastName: 'Müller', email: 'Anna.M@example.com' },
  { name: 'anna', firstName: 'Anna', lastName: 'Weiß' },
  { name: 'e10442', firstName: 'Łukasz', lastName: 'O’Brien-Sørensen' },
  { name: 'Işık', firstName: 'ΟΔΥΣΣΕΎΣ', lastName: '山田太郎' },
  { name: '100%_[a]*', lastName: 'back\\slash', firstName: 'two\nlines' },
];

const FINDS = [
  ['MULLER', ['amueller']],
  ['mu\u0308ller', ['amueller']],
  ['ülle', ['amueller']],
  ['  müller   anna ', ['amueller']],
  ['Müller, Anna <anna.m@example.com>', ['amueller']],
  ['anna', ['amueller', 'anna']],
  ['weiss', ['anna']],
  ["lukasz o'brien-sorensen", ['e10442']],
  ['0442', ['e10442']],
  ['isik οδυσσευς 太郎', ['Işık']],
  ['%', ['100%_[a]*']],
  ['％_[a]*', ['100%_[a]*']],
  ['_', ['100%_[a]*']],
  ['\\', ['100%_[a]*']],
  ['lines', ['100%_[a]*']],
  ['a_na', []],
  ['an%a', []],
  ['annamuller', []],
  ['anna lukasz', []],
  ["' or 1=1 --", []],
];

describeOnBothDatabases('a text search', (freshStore) => {
  let location, gatehouse, root;
  const users = async (text, api = root) => namesIn(await api.users({ where: { text } }, NAMES));
  const found = async (text, api = root, kinds?) => namesIn(await api.search({ text, kinds }, NAMES));
  /** Whether the statement was told which users to look at. */
  const isNarrowed = async (node, text) =>
    (await node.statementsOf(() => users(text, apiOf(node.admin)))).some((sql) => /like.*"o"\."id" (=|in) /s.test(sql));

  beforeAll(async () => {
    gatehouse = await startGatehouse((location = await freshStore()));
    root = apiOf(gatehouse.admin);
    for (const input of USERS) await root.createUser({ input });
    await eventually(() => isNarrowed(gatehouse, 'anna'));
  });
  afterAll(() => gatehouse.close());

  test.each(FINDS)('for %j finds %j, with the help of memory and without', async (text, names) => {
    expect(await users(text)).toEqual(names);
    expect((await found(text)).sort()).toEqual(names);
    const { userTexts } = gatehouse.services.policy;
    userTexts.narrowing = () => undefined;
    try {
      expect(await users(text)).toEqual(names);
      expect((await found(text)).sort()).toEqual(names);
    } finally {
      delete userTexts.narrowing;
    }
  });

  test('that is blank narrows no list and finds nothing; a control character or too many words are refused', async () => {
    expect(await users(' ')).toHaveLength(USERS.length);
    expect(await root.search({ text: ' ' }, `size ${NAMES}`)).toEqual({ size: 0, byRange: [] });
    await refused(found('a\0'), 'BAD_ARGS', 'control character');
    await refused(users('a b c d e f g h i j k'), 'LIMIT_EXCEEDED', '10 words');
  });

  test('sees a change at once, on another node too', async () => {
    const other = await startGatehouse(location);
    try {
      await eventually(() => isNarrowed(other, 'anna'));
      const everywhere = async (text) => [await users(text, apiOf(other.admin)), await users(text)];
      const user = await root.createUser({ input: { name: 'new', lastName: 'Çelik' } });
      expect(await everywhere('celik')).toEqual([['new'], ['new']]);
      await root.updateUser({ user, input: { name: 'newer', lastName: 'Şahin' } });
      expect(await everywhere('sahin newer')).toEqual([['newer'], ['newer']]);
      expect(await everywhere('celik')).toEqual([[], []]);
      await root.deleteUser({ user });
      expect(await everywhere('sahin')).toEqual([[], []]);
    } finally {
      await other.close();
    }
  });

  test('covers every kind, and only what the caller may see', async () => {
    const [owner, outsider, helpDesk] = [
      await enrol(gatehouse, 'owner', 'Sales'),
      await enrol(gatehouse, 'outsider', 'Rivals'),
      await enrol(gatehouse, 'desk', 'Desk', { superHelpDesk: true }),
    ];
    const { application, webServer } = await furnish(root, 'Sécret', { owner: 'Sales', isPublic: false });
    await root.createApplicationUrl({ input: { application, webServer, uri: '/secret/*' } });
    await root.createServerTree({ input: { webServer, uri: '/secret', owner: named('Sales'), public: false } });
    await root.updateWebServer({ webServer, input: { hostname: 'Intranet.Corp.test' } });
    await root.createPasswordPolicy({ input: named('secret policy') });
    await root.createAdminGroup({ input: named('secret team') });
    await root.createRuntimeClient({ input: named('secret client') });

    const kindsFor = async (api) => {
      const selection = 'size byRange(start: 0, end: 99) { kind objectId object { id } }';
      const { size, byRange } = await api.search({ text: 'secret' }, selection);
      expect(byRange.filter(({ objectId, object }) => objectId === object.id)).toHaveLength(size);
      return [...new Set(byRange.map(({ kind }) => kind))].sort();
    };
    const all = `ADMIN_GROUP ADMIN_ROLE ADMIN_USER APPLICATION FUNCTION GROUP PASSWORD_POLICY PROPERTY_DEFINITION
      RUNTIME_CLIENT SERVER_TREE URL USER WEB_SERVER`.split(/\s+/);
    expect(await kindsFor(root)).toEqual(all);
    expect(await kindsFor(owner)).toEqual(all.filter((kind) => kind !== 'RUNTIME_CLIENT'));
    expect(await kindsFor(outsider)).toEqual(['ADMIN_GROUP', 'PASSWORD_POLICY']);
    expect(await kindsFor(helpDesk)).toEqual(['ADMIN_GROUP', 'PASSWORD_POLICY', 'USER']);
    expect(await users('secret', outsider)).toEqual([]);
    expect((await outsider.search({ text: 'secret' }, 'byName(name: "Sécret user") { name }')).byName).toBeNull();

    expect(await found('intranet.corp')).toEqual(['Sécret server']);
    expect(await found('secret', root, ['URL', 'GROUP'])).toEqual(['/secret/*', 'Sécret group', 'Sécret realm']);
    expect(namesIn(await root.groups({ where: { text: 'GROUP secret' } }, NAMES))).toEqual(['Sécret group']);
    const soap = soapClient(gatehouse.url, gatehouse.admin.token);
    const { result } = await soap.getSearchResultsByRange({ ...EVERYTHING, text: 'secret', kind: ['APPLICATION'] });
    expect(result).toEqual([{ kind: 'APPLICATION', objectId: application.id, name: 'Sécret application' }]);
    const { user } = await soap.getUsersByRange({ ...EVERYTHING, where: { text: 'muller' } });
    expect(namesOf(user)).toEqual(['amueller']);
  });

  test('puts first the names that start with the text, and pages both ways, among few users and many', async () => {
    const walk = async (text, size) => {
      const page = async (paging) =>
        (await root.search({ text }, `page(${paging}) { nodes { name } pageInfo { startCursor endCursor } }`)).page;
      const [first, last] = [await page(`first: ${size}`), await page(`last: ${size}`)];
      const second = await page(`first: ${size}, after: "${first.pageInfo.endCursor}"`);
      const earlier = await page(`last: ${size}, before: "${last.pageInfo.startCursor}"`);
      return [first, second, earlier, last].map(({ nodes }) => namesOf(nodes).join());
    };
    await root.createGroup({ input: named('Annapolis') });
    await root.createGroup({ input: named('Savannah') });
    expect(await walk('anna', 2)).toEqual([
      'anna,Annapolis',
      'amueller,Savannah',
      'anna,Annapolis',
      'amueller,Savannah',
    ]);

    await gatehouse.services.store.write(SYSTEM, async (tx) => {
      const owned = { ownerId: (await tx.first('adminGroup')).id, public: false };
      const draft = (_, n) => ({ name: `b${1000 + n}`, firstName: 'Hannah', ...owned });
      await tx.insertMany('user', Array.from({ length: 2600 }, draft));
    });
    await eventually(() => isNarrowed(gatehouse, 'b1999'));
    expect(await isNarrowed(gatehouse, 'anna')).toBe(false);
    expect(await walk('anna', 2)).toEqual(['anna,Annapolis', 'amueller,b1000', 'b3597,b3598', 'b3599,Savannah']);
    expect((await root.search({ text: 'anna' })).size).toBe(2604);
    expect(await users('hannah 999')).toEqual(['b1999', 'b2999']);
  });

  test('finds and sorts what a store of format 1 held', async () => {
    const old = await freshStore();
    await withDialect(old, async (dialect) => {
      await migrate(dialect, 1);
      const stored = (id, name) => ({ id, createdAt: 0, version: 1, name, nameKey: name.toLowerCase() });
      const insert = (table, rows) => dialect.db.insertInto(table).values(rows).execute();
      await insert('adminGroups', { ...stored(1, 'Équipe'), defaultPrivate: false, forceExpiry: false });
      const account = { ownerId: 1, public: true, locked: false, passwordExpiry: 'POLICY', sessionEpoch: 0 };
      const user = (_, n) => ({ ...stored(2 + n, `Zoë${n}`), ...account, disabledInDirectory: false, lastName: null });
      const rows = Array.from({ length: 600 }, user);
      Object.assign(rows[599], { lastName: 'Åberg' });
      Object.assign(rows[7], { lastName: 'Berg' });
      await insert('users', rows);
      await dialect.db.updateTable('state').set({ nextId: 1000 }).execute();
    });
    const upgraded = await startGatehouse(old);
    try {
      const api = apiOf(upgraded.admin);
      expect(await found('equipe', api)).toEqual(['Équipe']);
      expect((await api.users({ where: { text: 'zoe' } })).size).toBe(600);
      const sorted = await api.users({ orderBy: { field: 'LAST_NAME' } }, 'byRange(start: 0, end: 2) { name }');
      expect(namesIn(sorted)).toEqual(['Zoë599', 'Zoë7', 'Zoë0']);
    } finally {
      await upgraded.close();
    }
  });
});
