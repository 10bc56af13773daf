import { loadIndex } from '../../src/store/live-policy.js';
import { snapshot } from '../policy/snapshot.js';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { furnish } from './teams.js';

const OWNER = { owner: 'Default Administrative Group', isPublic: false };

describeOnBothDatabases('writes', (freshStore) => {
  let gatehouse, root, world;
  const liveIndex = () => snapshot(gatehouse.services.policy.index);

  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
    world = await furnish(root, 'one', OWNER);
  });
  afterEach(async () => expect(liveIndex()).toEqual(snapshot(await gatehouse.services.store.snapshot(loadIndex))));
  afterAll(() => gatehouse.close());

  test('are seen by the very next decision', async () => {
    const { user, group, application } = world;
    const allowed = async () =>
      (await root.authorize({ user: named('one user'), resource: { application: 'one application' } }, 'allowed'))
        .allowed;
    await root.createEntitlement({ input: { principal: { group }, resource: application, accessible: true } });
    for (let round = 0; round < 5; round++) {
      await root.addMembers({ group, users: [user] });
      expect(await allowed()).toBe(true);
      await root.removeMembers({ group, users: [user] });
      expect(await allowed()).toBe(false);
    }
  });

  test('that fail half way leave the store, the index and the audit log as they were', async () => {
    const state = async () => [liveIndex(), await root.run(`{ auditLog { size } users { ${NAMES} } }`)];
    const before = await state();
    const properties = [{ name: 'one property', values: ['set first'] }];
    const groups = [world.group, world.realm];
    await refused(
      root.createUser({ input: { name: 'half', properties, groups } }),
      'OPERATION_NOT_APPLICABLE',
      'realm',
    );
    const input = { name: 'renamed first', properties: [{ name: 'one property', values: [7] }] };
    await refused(root.updateUser({ user: world.user, input }), 'INVALID_TYPE', 'takes text');
    expect(await state()).toEqual(before);
  });

  test.each([
    ['', 'empty'],
    [' ann', 'space'],
    ['a\nb', 'control'],
    ['a\0b', 'control'],
    ['a,b', 'may not contain any'],
    ['x'.repeat(256), '255'],
  ])('refuse the name %j', (name, cause) => refused(root.createUser({ input: { name } }), 'BAD_ARGS', cause));

  test('keep names as typed, and unique once folded', async () => {
    expect(await root.createUser({ input: named('Zoë') }, 'name')).toEqual(named('Zoë'));
    await refused(root.createUser({ input: named('ZOE\u0308') }), 'DUPLICATE_OBJ_ERROR', 'name');
    expect(await root.updateUser({ user: named('zoë'), input: named('ZOË') }, 'name')).toEqual(named('ZOË'));
    await root.updateUser({ user: named('zoë'), input: { dn: 'CN=Zoë, O=Bank' } });
    await refused(
      root.createUser({ input: { name: 'other', dn: 'cn=zo\\c3\\ab,o=bank' } }),
      'DUPLICATE_OBJ_ERROR',
      'DN',
    );
  });

  test('let one of many parallel makers of a name win', async () => {
    const results = await Promise.allSettled(
      ['twin', 'TWIN', 'Twin', 'twiN'].map((name) => root.createGroup({ input: { name } })),
    );
    const outcomes = results.map(({ reason }) => reason?.code ?? 'made');
    expect(outcomes.sort()).toEqual([...Array(3).fill('DUPLICATE_OBJ_ERROR'), 'made']);
  });

  test('keep what is left out, clear what is null, and refuse a stale version', async () => {
    const user = await root.createUser({ input: { name: 'versioned', firstName: 'A', lastName: 'B' } });
    const update = (input, version?) => root.updateUser({ user, input, version }, 'firstName lastName version');
    expect(await update({ firstName: null }, 1)).toEqual({ firstName: null, lastName: 'B', version: 2 });
    await refused(update({ lastName: 'C' }, 1), 'VERSION_CONFLICT', 'version 2');
    await refused(root.deleteUser({ user, version: 1 }), 'VERSION_CONFLICT');
    await refused(update({ locked: null }), 'BAD_ARGS', 'locked');
    expect((await update({ lastName: 'B' })).version).toBe(2);
    expect((await update({ properties: [{ name: 'one property', values: ['x'] }] })).version).toBe(3);
  });

  test('refuse what the model forbids', async () => {
    const { application, webServer, property, user, url } = world;
    await refused(root.createApplicationFunction({ input: { application, name: 'access' } }), 'BAD_ARGS', 'reserved');
    await refused(root.createApplicationUrl({ input: { application, webServer, uri: '/a*b' } }), 'BAD_ARGS', '*');
    await refused(
      root.createApplicationUrl({ input: { application, webServer, uri: '/APP/*' } }),
      'DUPLICATE_OBJ_ERROR',
    );
    await refused(
      root.createEntitlement({ input: { principal: { user }, resource: url, accessible: false } }),
      'DUPLICATE_OBJ_ERROR',
    );
    await refused(root.updateSmartRule({ rule: world.rule, input: { operator: 'BEFORE' } }), 'INVALID_TYPE', 'BEFORE');
    await refused(root.updatePropertyDefinition({ propertyDefinition: property, input: { type: 'DATE' } }), 'IN_USE');
    await refused(root.deletePropertyDefinition({ propertyDefinition: property }), 'IN_USE', 'SmartRule');
    await refused(root.deleteWebServer({ webServer }), 'IN_USE', 'URLs');
    await refused(root.updateWebServer({ webServer, input: { hostname: 'http://a/' } }), 'BAD_ARGS', 'hostname');
    await refused(root.deleteUser({ user: application }), 'INVALID_REFERENCE');
  });

  test('on a realm never reach a plain group', async () => {
    const realm = named('one group');
    const question = { action: 'DELETE', kind: 'REALM', object: realm };
    await refused(root.updateRealm({ realm, input: named('renamed') }), 'INVALID_REFERENCE', 'not a realm');
    await refused(root.deleteRealm({ realm }), 'INVALID_REFERENCE', 'not a realm');
    await refused(root.checkPermission({ question }), 'INVALID_REFERENCE', 'not a realm');
  });

  test('match URLs anew when a server changes its view of letter case, unless two would clash', async () => {
    const { application, bareServer: webServer } = world;
    const setCase = (caseSensitive) => root.updateWebServer({ webServer, input: { caseSensitive } });
    await root.createApplicationUrl({ input: { application, webServer, uri: '/Open', anonymous: true } });
    await setCase(true);
    const allowed = async (uri) =>
      (await root.authorize({ user: named('x'), resource: { url: { webServer: 'one bare server', uri } } }, 'allowed'))
        .allowed;
    expect([await allowed('/Open'), await allowed('/open')]).toEqual([true, false]);
    await root.createApplicationUrl({ input: { application, webServer, uri: '/open' } });
    await refused(setCase(false), 'DUPLICATE_OBJ_ERROR');
  });

  test('delete what hangs on an object with it', async () => {
    const { user, group, realm, application, webServer, freeProperty, ...parts } = await furnish(root, 'two', OWNER);
    await root.addMembers({ group, users: [user], groups: [world.group] });
    await root.addMembers({ group: realm, groups: [group] });
    await root.createEntitlement({ input: { principal: { group }, resource: world.url, accessible: true } });
    await root.setUserProperties({ user, properties: [{ name: 'two free property', values: ['a', 'b'] }] });

    await root.deleteGroup({ group });
    await root.deletePropertyDefinition({ propertyDefinition: freeProperty });
    await root.deleteApplication({ application });
    await root.deleteWebServer({ webServer });
    for (const part of ['function', 'url', 'entitlement', 'rule', 'serverTree'])
      expect(await root.node(parts[part])).toBeNull();
    const empty = { size: 0 };
    expect(await root.node(user, '... on User { groups { size } properties { size } entitlements { size } }')).toEqual({
      groups: empty,
      properties: empty,
      entitlements: empty,
    });
    expect(namesIn((await root.node(world.group, `... on Group { parents { ${NAMES} } }`)).parents)).toEqual([]);
  });

  test('are in the audit log, by actor, object and time', async () => {
    gatehouse.advance(60_000);
    const since = new Date(Date.now() + 30_000).toISOString();
    const group = await root.createGroup({ input: named('audited') });
    await root.updateGroup({ group, input: { description: 'said' } });
    await root.addMembers({ group, users: [world.user] });
    await root.deleteGroup({ group });

    const search = async (where) =>
      (await root.auditLog({ where }, 'byRange(start: 0, end: 99) { actor door address action objectId before after }'))
        .byRange;
    const records = await search({ object: group });
    expect(records.map(({ action }) => action)).toEqual(['CREATE', 'UPDATE', 'ADD_MEMBERS', 'DELETE']);
    expect(records[1]).toEqual({
      ...{ actor: 'admin', door: 'graphql', address: '127.0.0.1', action: 'UPDATE', objectId: group.id },
      ...{ before: '{"description":null}', after: '{"description":"said"}' },
    });
    expect(records[2].after).toBe('{"users":["one user"]}');
    expect(await search({ object: named('AUDITED') })).toEqual(records);
    expect(await search({ since, actor: { operator: 'EQUALS', value: 'Admin' } })).toEqual(records);
    expect(await search({ object: group, until: since })).toEqual([]);
  });
});
