import { setImmediate as nextTurn } from 'node:timers/promises';
import { SYSTEM } from '../../src/model/caller.js';
import { withLease } from '../../src/store/leases.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { graphqlClient, startGatehouse } from '../support/server.js';

describeOnBothDatabases('two processes on one store', (freshStore) => {
  let one, other, owned;
  beforeAll(async () => {
    const store = await freshStore();
    [one, other] = await Promise.all([startGatehouse(store), startGatehouse(store)]);
    owned = { ownerId: (await one.services.store.first('adminGroup')).id, public: false };
  });
  afterAll(() => Promise.all([one.close(), other.close()]));

  test('make the first superuser once between them', async () => {
    expect(await apiOf(other.admin).adminUsers()).toEqual({ size: 1 });
  });

  test("follow each other's writes, a logout too", async () => {
    await apiOf(one.admin).createUser({ input: named('ann') });
    expect((await eventually(() => other.services.policy.index.userByName('ann'))).name).toBe('ann');

    const { token } = await one.logIn();
    const there = graphqlClient(other.url, token);
    expect(await there.error('{ users { size } }')).toBeUndefined();
    await apiOf(graphqlClient(one.url, token)).logout();
    expect((await eventually(() => there.error('{ users { size } }'))).code).toBe('NOT_CONNECTED');
  });

  test('go on answering while a write waits for the lock, and show nothing uncommitted', async () => {
    let release, waiting;
    const held = new Promise((resolve) => (release = resolve));
    const holder = one.services.store.write(SYSTEM, async (tx) => {
      await tx.insert('group', { name: 'first', ...owned });
      waiting = apiOf(other.admin).createGroup({ input: named('FIRST') });
      await held;
    });
    await eventually(() => waiting && true);
    for (const node of [one, other, one, other]) expect(await apiOf(node.admin).groups()).toEqual({ size: 0 });
    release();
    await Promise.all([holder, refused(waiting, 'DUPLICATE_OBJ_ERROR')]);
  });

  test('keep nothing of a rehearsal', async () => {
    const { store } = one.services;
    const made = await store.withDryRun(SYSTEM, (tx) => tx.insert('user', { name: 'ghost', ...owned }));
    expect(made.name).toBe('ghost');
    expect(await store.find('user', { nameKey: 'ghost' })).toEqual([]);
  });

  test('never hold one lease together', async () => {
    const inner = await withLease(one.services.store, 'job', async () => {
      await nextTurn();
      return [await withLease(other.services.store, 'job', async () => 'ran')];
    });
    expect(inner).toEqual([undefined]);
    expect(await withLease(other.services.store, 'job', async () => 'ran')).toBe('ran');
  });
});
