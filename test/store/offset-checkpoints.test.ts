import fc from 'fast-check';
import { SYSTEM } from '../../src/model/caller.js';
import { SEES_EVERYTHING } from '../../src/model/visibility.js';
import { OffsetCheckpoints } from '../../src/store/collections/offset-checkpoints.js';
import { enrol } from '../admin/teams.js';
import { apiOf, NAMES, namesIn } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { graphqlClient, startGatehouse } from '../support/server.js';

const FIRST_LETTERS = ['a', 'M', 'z', 'Ä', 'ｚ', '😀'];
const nameOf = (number) => `${FIRST_LETTERS[number % FIRST_LETTERS.length]}${(number * 7919) % 10_007}`;

describeOnBothDatabases('a far range of users', (freshStore) => {
  let writer, reader, viewers, ownerIds;
  const write = (work) => writer.services.store.write(SYSTEM, work);
  const draftOf = (number) => ({ name: nameOf(number), ownerId: ownerIds[number % 2], public: number % 5 === 0 });

  async function expectRightRanges(starts) {
    for (const viewer of viewers) {
      const all = namesIn(await viewer.users({}, NAMES));
      for (const start of [...starts, all.length - 2, all.length]) {
        const range = await viewer.users({}, `byRange(start: ${start}, end: ${start + 4}) { name }`);
        expect(namesIn(range)).toEqual(all.slice(start, start + 5));
      }
    }
  }

  beforeAll(async () => {
    const store = await freshStore();
    writer = await startGatehouse(store);
    const teams = [await enrol(writer, 'ann', 'A'), await enrol(writer, 'desk', 'B', { superHelpDesk: true })];
    ownerIds = (await writer.services.store.find('adminGroup', { nameKey: ['a', 'b'] })).map(({ id }) => id);
    await write((tx) =>
      tx.insertMany(
        'user',
        Array.from({ length: 1200 }, (_, number) => draftOf(number)),
      ),
    );
    reader = await startGatehouse({ ...store, data: writer.data });
    viewers = [writer.admin, ...teams].map(({ token }) => apiOf(graphqlClient(reader.url, token)));
  });
  afterAll(async () => {
    await reader.close();
    await writer.close();
  });

  test('starts from a checkpoint, in one statement', async () => {
    for (const viewer of viewers) {
      await viewer.users();
      const statements = await reader.statementsOf(() => viewer.users({}, 'byRange(start: 500, end: 504) { name }'));
      expect(statements.filter((sql) => sql.includes('"users"'))).toEqual([expect.stringContaining('"nameKey" >=')]);
    }
    await expectRightRanges([1, 333, 700]);
  });

  test('stays right while users come, go, and change their names, owners and visibility', async () => {
    let next = 1200;
    const changes = [
      (tx) => tx.insert('user', draftOf(next++)),
      (tx, user) => tx.remove('user', [user]),
      (tx, user) => tx.update('user', user, { name: nameOf(next++) }),
      (tx, user) => tx.update('user', user, { public: !user.public }),
      (tx, user) => tx.update('user', user, { ownerId: ownerIds.find((id) => id !== user.ownerId) }),
    ];
    for (const places of fc.sample(fc.uniqueArray(fc.nat(600), { minLength: 15 }), { seed: 1, numRuns: 4 })) {
      await write(async (tx) => {
        const users = await tx.find('user');
        for (const [turn, place] of places.entries()) await changes[turn % changes.length](tx, users[place]);
      });
      await reader.services.store.feed.catchUp();
      await expectRightRanges(places.slice(0, 4));
    }
  });

  test('is right on a node that has yet to hear of a change', async () => {
    await reader.services.store.feed.stop();
    await write((tx) => tx.insert('user', { ...draftOf(0), name: '0 comes first' }));
    await expectRightRanges([300, 600]);
  });
});

test('checkpoints ask to be laid anew once many users have gathered between two of them', async () => {
  const userOf = (nameKey) => ({ nameKey, ownerId: 1, public: false });
  const users = ['a', 'b', 'c'].map(userOf);
  const checkpoints = await OffsetCheckpoints.of(users);
  while (!checkpoints.isLopsided) checkpoints.count(users[users.push(userOf(`d${users.length}`)) - 1], 1);
  expect(users).toHaveLength(20_004);
  expect(checkpoints.before(SEES_EVERYTHING, 20_000)).toEqual({ nameKey: 'c', offset: 2 });
  expect((await OffsetCheckpoints.of(users)).before(SEES_EVERYTHING, 20_000).offset).toBeGreaterThan(19_900);
});
