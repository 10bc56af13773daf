import { COMMAND_LINE } from '../../src/model/caller.js';
import { addLinks } from '../../src/store/links.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { errorsOf, named, namesOf, openStore } from './support.js';

const person = (uid) => `dn: uid=${uid},o=x\nobjectClass: person\nuid: ${uid}\n\n`;
const group = (cn, ...lines) =>
  [`dn: cn=${cn},o=x`, 'objectClass: groupOfNames', `cn: ${cn}`, ...lines, '\n'].join('\n');

const directories = [{ name: 'corp', urls: ['ldaps://127.0.0.1:1'], baseDn: 'o=corp', properties: { office: 'l' } }];

describeOnBothDatabases('members', (freshStore) => {
  let store;
  beforeEach(async () => void (store = await openStore({ ...(await freshStore()), directories })));
  afterEach(() => store.close());

  const memberships = async () => {
    const { users, groups } = await store.exported();
    return Object.fromEntries([...users, ...groups].map((entry) => [entry.name, entry.groups ?? entry.parents]));
  };

  test('LDIF members are found by DN or name, later in the files or in the store', async () => {
    await store.import({ 'first.ldif': person('ana') });
    const { warnings } = await store.import({
      'groups.ldif':
        group('All', 'member: UID=Ana, O=X', 'member: cn=Ops,o=x', 'member: uid=gone,o=x', 'member:') +
        group('Ops', 'memberUid: BO'),
      'people.ldif': person('bo'),
    });
    expect(await memberships()).toEqual({ ana: ['All'], bo: ['Ops'], All: [], Ops: ['All'] });
    expect(warnings).toEqual([
      { file: 'groups.ldif', line: 6, message: 'The member "uid=gone,o=x" of "All" is not found' },
    ]);
  });

  test("a group's members replace the stored ones, and its users' other groups stay", async () => {
    await store.import({
      'a.ldif':
        person('ana') + person('bo') + group('A', 'memberUid: ana') + group('B', 'memberUid: ana', 'member: cn=A,o=x'),
    });
    await store.import({ 'a.ldif': person('ana') + group('B', 'memberUid: bo') });
    expect(await memberships()).toEqual({ ana: ['A'], bo: ['B'], A: [], B: [] });
  });

  test('a link that either side lists stays, however often the files are imported', async () => {
    const files = {
      'a.ldif': person('ana') + person('bo') + group('Crew', 'memberUid: ana'),
      'b.csv': 'name,groups\nana,Local\nbo,Crew\n',
      'c.yaml': 'groups: [{name: Crew, public: true}, {name: Local, parents: [Crew]}]',
    };
    await store.import(files);
    expect(await memberships()).toEqual({ ana: ['Crew', 'Local'], bo: ['Crew'], Crew: [], Local: ['Crew'] });
    expect((await store.import(files, { prune: true })).tallies).toEqual([]);
  });

  test('LDIF fills the properties that a document of the same import defines', async () => {
    await store.import({
      'a.ldif': `${person('ana').trim()}\nroomNumber: 0042\nuserPassword: {SHA}x\n`,
      'b.yaml': 'properties: [{name: roomnumber, type: INTEGER}, {name: userPassword, type: STRING}]',
    });
    expect((await store.exported()).users[0].properties).toEqual({ roomnumber: 42 });
  });

  describe('what a synchronised directory owns', () => {
    beforeEach(async () => {
      await store.load({
        properties: [{ name: 'office', type: 'STRING' }],
        groups: [{ name: 'Local' }],
        users: [{ name: 'bo' }],
      });
      await store.services.store.write(COMMAND_LINE, async (tx) => {
        const { id: ownerId } = await tx.first('adminGroup');
        const owned = { ownerId, public: false, directory: 'corp' };
        const member = await tx.insert('user', {
          ...owned,
          name: 'ana',
          externalId: '1',
          locked: true,
          disabledInDirectory: true,
        });
        const holder = await tx.insert('group', { ...owned, name: 'Corp', externalId: '2' });
        await addLinks(tx, 'memberships', [{ holder, member }]);
      });
    });

    test('is never pruned, and may join local groups', async () => {
      await store.load({ users: [{ name: 'ana', groups: ['Local'] }] });
      await store.load({ users: [], groups: [{ name: 'Local' }] }, { prune: true });
      const { users, groups } = await store.exported();
      expect([namesOf(users), namesOf(groups)]).toEqual([['ana'], ['Corp', 'Local']]);
      const [ana] = await store.services.store.find('user');
      expect(await store.services.store.links('memberships', 'memberId', [ana.id])).toHaveLength(2);
    });

    test.each([
      [{ name: 'ana', email: 'a@b' }],
      [{ name: 'ana', password: 'x' }],
      [{ name: 'ana', locked: false }],
      [{ name: 'ana', properties: { office: 'x' } }],
      [{ name: 'bo', groups: ['Corp'] }],
    ])('is not set by %j', async (user) => {
      expect(await errorsOf(store.load({ users: [user] }))).toEqual([
        expect.stringContaining('comes from the directory "corp", which decides'),
      ]);
    });

    test('is exported by reference, and never becomes local', async () => {
      const exported = await store.exported();
      expect(named(exported.users, 'ana')).toMatchObject({ directory: 'corp', groups: [] });
      expect((await store.load(exported, { prune: true })).tallies).toEqual([]);
      const other = await openStore();
      expect(await errorsOf(other.load(exported))).toEqual(
        Array(2).fill(expect.stringContaining('synchronise it first')),
      );
      await other.close();
    });
  });
});
