import fc from 'fast-check';
import { SYSTEM } from '../../src/model/caller.js';
import { addLinks } from '../../src/store/links.js';
import { EVERYTHING, namesOf, soapClient } from '../bridge/support/client.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { enrol } from './teams.js';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const isPublic = fc.constantFrom(true, true, true, false);
const links = (most) => fc.array(fc.tuple(fc.nat(5), fc.nat(most)), { minLength: 5, maxLength: 10 });
/** Six groups, nested at random and so with cycles and diamonds, and five users. */
const WORLD = fc.record({
  groups: fc.array(isPublic, { minLength: 6, maxLength: 6 }),
  users: fc.array(isPublic, { minLength: 5, maxLength: 5 }),
  nestings: links(5),
  memberships: links(4),
});

/** The groups of a user, along paths on which every group is seen. */
function groupsOf({ nestings, memberships }, user, isSeen) {
  const holdersIn = (pairs, member) =>
    pairs.flatMap(([holder, held]) => (held === member && isSeen(holder) ? [holder] : []));
  const found = new Set(holdersIn(memberships, user));
  for (const group of found) for (const parent of holdersIn(nestings, group)) found.add(parent);
  return [...found].sort();
}

describeOnBothDatabases('effective groups and users', (freshStore) => {
  let gatehouse, root, outsider, helpDesk;

  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
    outsider = await enrol(gatehouse, 'outsider', 'Rivals');
    helpDesk = await enrol(gatehouse, 'desk', 'Desk', { superHelpDesk: true });
  });
  afterAll(() => gatehouse.close());

  const store = (tag, world) =>
    gatehouse.services.store.write(SYSTEM, async (tx) => {
      const { id: ownerId } = (await tx.find('adminGroup'))[0];
      const drafts = (flags) => flags.map((flag, n) => ({ name: `${tag}${n}`, ownerId, public: flag }));
      const [groups, users] = [
        await tx.insertMany('group', drafts(world.groups)),
        await tx.insertMany('user', drafts(world.users)),
      ];
      const pairs = (numbers, members) =>
        numbers.map(([holder, held]) => ({ holder: groups[holder], member: members[held] }));
      await addLinks(tx, 'nestings', pairs(world.nestings, groups));
      await addLinks(tx, 'memberships', pairs(world.memberships, users));
    });

  test('are those of a model that knows only what the caller sees, asked for one object or many', async () => {
    for (const [number, world] of fc.sample(WORLD, { seed: 3, numRuns: 10 }).entries()) {
      const tag = `w${number}-`;
      await store(tag, world);
      for (const api of [root, outsider, helpDesk]) {
        const seesGroup = (group) => api === root || world.groups[group];
        const users = times(5, (n) => n).filter((user) => api !== outsider || world.users[user]);
        const groups = times(6, (n) => n).filter(seesGroup);
        const shown = (numbers) => ({ list: { size: numbers.length, byRange: numbers.map((n) => named(tag + n)) } });
        const groupsByUser = users.map((user) => shown(groupsOf(world, user, seesGroup)));
        const usersByGroup = groups.map((group) =>
          shown(users.filter((user) => groupsOf(world, user, seesGroup).includes(group))),
        );

        const where = { name: { operator: 'STARTS_WITH', value: tag } };
        const listed = async (list, relation, end) =>
          (await api[list]({ where }, `byRange(start: 0, end: ${end}) { list: ${relation} { size ${NAMES} } }`))
            .byRange;
        expect(await listed('users', 'effectiveGroups', 9)).toEqual(groupsByUser);
        expect(await listed('users', 'effectiveGroups', 0)).toEqual(groupsByUser.slice(0, 1));
        expect(await listed('groups', 'effectiveUsers', 9)).toEqual(usersByGroup);
        expect(await listed('groups', 'effectiveUsers', 0)).toEqual(usersByGroup.slice(0, 1));
      }
    }
  });

  describe('of a large group', () => {
    // The first is the top, with a public and a private group inside it. The fourth stands apart.
    const USERS = 1200;
    beforeAll(() =>
      store('large', {
        groups: [true, true, false, true],
        users: times(USERS, (n) => n !== 100),
        nestings: [1, 2].map((child) => [0, child]),
        memberships: times(USERS, (n) => [1 + (n % 4 === 3 ? 2 : n % 2), n]),
      }),
    );
    const ofTop = async (api, args, selection) =>
      (await api.groups({}, `byName(name: "large0") { effectiveUsers${args} { ${selection} } }`)).byName.effectiveUsers;
    const names = (isMember) =>
      times(USERS, (n) => n)
        .filter(isMember)
        .map((n) => `large${n}`)
        .sort();

    test('come in short pages as they do in one long one', async () => {
      for (const [api, expected] of [
        [root, names((n) => n % 4 !== 3)],
        [outsider, names((n) => n % 2 === 0 && n !== 100)],
      ]) {
        expect(namesIn(await ofTop(api, '', NAMES))).toEqual(expected);
        let pages;
        const selection = 'first: page(first: 4) { nodes { name } } last: page(last: 3) { nodes { name } }';
        const statements = await gatehouse.statementsOf(async () => (pages = await ofTop(api, '', selection)));
        expect(statements.filter((sql) => sql.includes('"holderId" + 0'))).toHaveLength(2);
        expect([namesOf(pages.first.nodes), namesOf(pages.last.nodes)]).toEqual([
          expected.slice(0, 4),
          expected.slice(-3),
        ]);
      }
    });

    test('take filters, an order and names', async () => {
      const args = '(where: { text: "e119" }, orderBy: { field: CREATED_AT, direction: DESC })';
      expect(
        await ofTop(root, args, 'size byIndex(index: 0) { name } byNames(names: ["LARGE1190", "large1191"]) { name }'),
      ).toEqual({
        ...{ size: 7, byIndex: named('large1198') },
        byNames: [named('large1190'), null],
      });
    });

    test('are the same through SOAP', async () => {
      const [soap, outside] = [root, outsider].map(({ token }) => soapClient(gatehouse.url, token));
      const where = { effectiveGroup: named('large0') };
      expect([await soap.getNumOfUsers({ where }), await outside.getNumOfUsers({ where })]).toEqual([
        { count: 900 },
        { count: 599 },
      ]);
      const ofUser = { ...EVERYTHING, where: { effectiveUser: named('large1') } };
      expect(namesOf((await soap.getGroupsByRange(ofUser)).group)).toEqual(['large0', 'large2']);
      expect((await outside.getGroupsByRange(ofUser)).group).toEqual([]);
      await refused(outside.getNumOfUsers({ where: { effectiveGroup: named('large2') } }), 'OBJ_NOT_FOUND');
    });

    test('take as many statements for 1,000 users as for 10', async () => {
      const statements = async (end) =>
        (
          await gatehouse.statementsOf(() =>
            root.users({}, `byRange(start: 0, end: ${end}) { effectiveGroups { size ${NAMES} } }`),
          )
        ).length;
      expect(await statements(999)).toBe(await statements(9));
    });
  });

  test('are refused for many groups at once where a cycle would multiply them past all use', async () => {
    await store('ring', {
      groups: times(50, () => true),
      users: times(820, () => true),
      nestings: times(50, (n) => [n, (n + 1) % 50]),
      memberships: times(50 * 820, (n) => [n % 50, Math.floor(n / 50)]),
    });
    const sizes = (end) =>
      root.groups({ where: { text: 'ring' } }, `byRange(start: 0, end: ${end}) { effectiveUsers { size } }`);
    await refused(sizes(49), 'LIMIT_EXCEEDED', 'fewer at a time');
    expect((await sizes(1)).byRange).toEqual(times(2, () => ({ effectiveUsers: { size: 820 } })));
  });
});
