import { attachTo } from '../../src/model/describe.js';
import { SYSTEM } from '../../src/model/caller.js';
import { addLinks } from '../../src/store/links.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';

const padded = (number) => String(number).padStart(4, '0');

describeOnBothDatabases('collections', (freshStore) => {
  let gatehouse, root;
  const groups = async (selection) => (await root.run(`{ groups { ${selection} } }`)).groups;

  beforeAll(async () => {
    gatehouse = await startGatehouse({ ...(await freshStore()), limits: { rangeObjects: 1000, answerObjects: 9000 } });
    root = apiOf(gatehouse.admin);
    await gatehouse.services.store.write(SYSTEM, async (tx) => {
      const owned = { ownerId: (await tx.first('adminGroup')).id, public: false };
      const drafts = (names) => names.map((name) => ({ name, ...owned }));
      const made = await tx.insertMany('group', drafts(['b', 'Ä', 'C', 'a', '😀', 'ｚ']));
      const users = await tx.insertMany('user', drafts(Array.from({ length: 1001 }, (_, i) => `u${padded(i)}`)));
      const pairs = users.flatMap((member, i) => [0, 1].map((step) => ({ member, holder: made[(i + step) % 4] })));
      await addLinks(tx, 'memberships', pairs);
      for (const [i, application] of (await tx.insertMany('application', drafts(['w', 'x', 'y', 'z']))).entries()) {
        await tx.insert('entitlement', {
          ...attachTo('application', application),
          groupId: made[i].id,
          accessible: true,
        });
      }
    });
  });
  afterAll(() => gatehouse.close());

  test('are ordered by the bytes of the folded name', async () => {
    expect(namesIn(await groups(NAMES))).toEqual(['a', 'b', 'C', 'Ä', 'ｚ', '😀']);
  });

  test.each([
    [1, 2, ['b', 'C']],
    [5, 99, ['😀']],
    [0, -1, []],
    [3, 2, []],
    [6, 9, []],
  ])('give the range from %i to %i', async (start, end, names) => {
    expect(namesIn(await groups(`byRange(start: ${start}, end: ${end}) { name }`))).toEqual(names);
  });

  test.each(['byRange(start: -1, end: 2)', 'byRange(start: 3, end: 1)', 'byIndex(index: -1)'])('refuse %s', (field) =>
    refused(root.groups({}, `${field} { name }`), 'RANGE_OUT_OF_BOUNDS'),
  );

  test('answer by index and by names, with null for what is missing', async () => {
    expect(
      await groups(`size byIndex(index: 2) { name } past: byIndex(index: 6) { name } byName(name: "ä") { name }
        byNames(names: ["c", "none", "A", "c", "\\u0000"]) { name }`),
    ).toEqual({
      ...{ size: 6, byIndex: named('C'), past: null, byName: named('Ä') },
      byNames: [named('C'), null, named('a'), named('C'), null],
    });
  });

  test('give each parent its own range, size and names', async () => {
    const { byNames } = await groups(`byNames(names: ["b", "a", "ｚ"]) {
      users { size byRange(start: 1, end: 2) { name } byName(name: "U0000") { name } }
    }`);
    expect(byNames.map(({ users }) => [users.size, namesIn(users), users.byName])).toEqual([
      [501, ['u0003', 'u0004'], named('u0000')],
      [500, ['u0003', 'u0006'], null],
      [0, [], null],
    ]);
  });

  test('page by cursor, undisturbed by what is deleted meanwhile', async () => {
    const page = async (after) =>
      (
        await groups(`page(first: 3, after: ${JSON.stringify(after)}) {
        totalCount edges { cursor node { name } } pageInfo { hasNextPage endCursor } }`)
      ).page;
    const group = await root.createGroup({ input: named('bb') });
    const first = await page(null);
    expect(first).toMatchObject({ totalCount: 7, pageInfo: { hasNextPage: true, endCursor: first.edges[2].cursor } });
    await root.deleteGroup({ group });
    const second = await page(first.pageInfo.endCursor);
    const third = await page(second.pageInfo.endCursor);
    const names = [first, second, third].map(({ edges }) => edges.map(({ node }) => node.name));
    expect(names).toEqual([['a', 'b', 'bb'], ['C', 'Ä', 'ｚ'], ['😀']]);
    expect(third.pageInfo.hasNextPage).toBe(false);
    await refused(root.groups({}, 'page(after: "nonsense") { totalCount }'), 'BAD_ARGS', 'cursor');
  });

  test('take as many SQL statements for 1,000 users as for 10', async () => {
    const statements = async (count) => {
      let users;
      const sql = await gatehouse.statementsOf(async () => {
        ({ users } = await root.run(`{ users { byRange(start: 0, end: ${count - 1}) {
          groups { size byRange(start: 0, end: 9) { entitlements { byRange(start: 0, end: 9) { application { name } } } } }
        } } }`));
      });
      expect(users.byRange).toHaveLength(count);
      expect(users.byRange.at(-1).groups.byRange[1].entitlements.byRange[0].application.name).toMatch(/[w-z]/);
      return sql.length;
    };
    expect([await statements(10), await statements(1000)]).toEqual([5, 5]);
  });

  test('refuse a range, a list of names or a whole answer past its limit', async () => {
    await refused(root.users({}, NAMES), 'RANGE_EXCEEDS_LIMIT', 'limits.rangeObjects');
    expect(namesIn(await root.users({}, 'byRange(start: 1, end: 2147483647) { name }'))).toHaveLength(1000);
    await refused(root.users({}, 'page(first: 1001) { totalCount }'), 'RANGE_EXCEEDS_LIMIT');
    await refused(
      root.users({}, `byNames(names: ${JSON.stringify(Array(1001).fill('a'))}) { id }`),
      'RANGE_EXCEEDS_LIMIT',
    );
    const swelling = `byRange(start: 0, end: 99) { groups { byRange(start: 0, end: 9) { users { ${NAMES} } } } }`;
    await refused(root.users({}, swelling), 'RANGE_EXCEEDS_LIMIT', 'limits.answerObjects');
  });
});
