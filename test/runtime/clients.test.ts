import { enrol } from '../admin/teams.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { graphqlClient } from '../support/server.js';
import { MINUTE, startSite } from './support.js';

describeOnBothDatabases('runtime clients on two nodes', (freshStore) => {
  let site, root;
  beforeAll(async () => {
    site = await startSite(await freshStore(), 2);
    root = site.root;
  });
  afterAll(() => site.close());

  const create = (name) => root.createRuntimeClient({ input: { name } }, 'key client { id version scopes }');
  const onOtherNode = (key) => apiOf(graphqlClient(site.nodes[1].url, key));
  async function working(...keys) {
    await site.settle();
    return Promise.all(
      keys.map((key) =>
        onOtherNode(key)
          .testServer()
          .catch(({ code }) => code),
      ),
    );
  }

  test('a key is shown once and stored nowhere, and ends with its client', async () => {
    const { key, client } = await create('shop');
    expect(client.scopes).toEqual([]);
    expect(await working(key, `${key}x`)).toEqual([true, 'NOT_CONNECTED']);
    expect(await root.node({ id: client.id }, '... on RuntimeClient { name }')).toEqual({ name: 'shop' });
    expect(namesIn(await root.runtimeClients({}, NAMES))).toEqual(['app', 'minter', 'shop']);
    const { db } = site.server.services.store;
    const tables = ['runtimeClients', 'clientKeys', 'auditRecords'];
    const stored = await Promise.all(tables.map((table) => db.selectFrom(table).selectAll().execute()));
    expect(JSON.stringify([stored, site.server.logLines])).not.toContain(key.slice(4));

    expect(await root.deleteRuntimeClient({ runtimeClient: named('SHOP') })).toBe(client.id);
    expect(await working(key)).toEqual(['NOT_CONNECTED']);
  });

  test('a new key ends the old one, at once or after an overlap', async () => {
    const rotate = async (overlapMinutes) =>
      (await root.rotateRuntimeClientKey({ runtimeClient: named('till'), overlapMinutes }, 'key')).key;
    const keys = [(await create('till')).key, await rotate(0), await rotate(5)];
    expect(await working(...keys)).toEqual(['NOT_CONNECTED', true, true]);
    site.advance(5 * MINUTE);
    expect(await working(...keys)).toEqual(['NOT_CONNECTED', 'NOT_CONNECTED', true]);
    keys.push(await rotate(5));
    expect(await working(...keys.slice(1))).toEqual(['NOT_CONNECTED', true, true]);
    await refused(rotate(-1), 'BAD_ARGS', 'overlapMinutes');
  });

  test('a change of scope counts from the next call', async () => {
    const { key, client } = await create('portal');
    const user = await site.newUser();
    const update = (input, version?) => root.updateRuntimeClient({ runtimeClient: named('portal'), input, version });
    await update({ scopes: ['mint'] }, client.version);
    await site.settle();
    expect(await onOtherNode(key).createToken({ user }, 'user')).toEqual({ user: user.name });
    await refused(update({ scopes: [] }, client.version), 'VERSION_CONFLICT');
    await update({ scopes: null });
    await site.settle();
    await refused(onOtherNode(key).createToken({ user }), 'NOT_AUTHORIZED');

    await refused(update({ name: 'APP' }), 'DUPLICATE_OBJ_ERROR');
    await refused(update({ name: null }), 'BAD_ARGS');
    await refused(update({ certificate: 'none' }), 'BAD_ARGS', 'X.509');
  });

  test('only superusers see or manage them, and a key is no administrator', async () => {
    const manager = await enrol(site.server, 'manager', 'Branch');
    const runtimeClient = named('app');
    expect(await manager.runtimeClients()).toEqual({ size: 0 });
    for (const api of [manager, site.minter]) {
      await refused(api.createRuntimeClient({ input: named('mine') }), 'NOT_AUTHORIZED');
      await refused(api.updateRuntimeClient({ runtimeClient, input: { scopes: ['mint'] } }), 'NOT_AUTHORIZED');
      await refused(api.rotateRuntimeClientKey({ runtimeClient }), 'NOT_AUTHORIZED');
      await refused(api.deleteRuntimeClient({ runtimeClient }), 'NOT_AUTHORIZED');
    }
    await refused(site.minter.users(), 'NOT_AUTHORIZED');
    await refused(manager.testServer(), 'NOT_AUTHORIZED', 'runtime.checks');
    expect(await manager.flushCache()).toBe(true);
  });

  test('clearServerCaches and flushCache return once the node is current', async () => {
    const [, node] = site.nodes;
    for (const flush of [() => site.apps[1].clearServerCaches(), () => apiOf(node.admin).flushCache()]) {
      const { name } = await site.newUser({ password: null });
      expect(await flush()).toBe(true);
      expect(node.services.policy.index.userByName(name)).toMatchObject({ name });
    }
  });
});
