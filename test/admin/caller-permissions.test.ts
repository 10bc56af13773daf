import { SYSTEM } from '../../src/model/caller.js';
import { publicId } from '../../src/model/ids.js';
import { soapClient } from '../bridge/support/client.js';
import { KINDS } from '../bridge/support/counterparts.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { enrol, furnish, PASSWORD } from './teams.js';

const DIRECTORY = { name: 'corp', urls: ['ldap://127.0.0.1:1'], baseDn: 'dc=example', sync: false };
const ACTIONS = ['modify', 'delete', 'setPassword', 'recoverAccount', 'changeMembers'];
const PERMISSIONS = `callerPermissions { ${ACTIONS.map((action) => `${action} { allowed reason }`).join(' ')} }`;

/** The mutation of each action that a kind has, the deletion last. */
function mutationsOf(kind, ref) {
  const [type] = KINDS[kind];
  const setExpiry = { user: 'revertPasswordExpiry', adminUser: 'revertAdminPasswordExpiry' }[kind];
  return {
    modify: [`update${type}`, { [kind]: ref, input: {} }],
    ...(setExpiry && { setPassword: [setExpiry, { [kind]: ref }] }),
    ...(kind === 'user' && { recoverAccount: ['clearLockout', { user: ref }] }),
    ...(kind === 'group' && { changeMembers: ['addMembers', { group: ref }] }),
    delete: [`delete${type}`, { [kind]: ref }],
  };
}

describeOnBothDatabases("the caller's permissions on an object", (freshStore) => {
  let gatehouse, callers, root;

  beforeAll(async () => {
    gatehouse = await startGatehouse({ ...(await freshStore()), directories: [DIRECTORY] });
    root = apiOf(gatehouse.admin);
    const some = ['MODIFY_USER', 'DELETE_GROUP', 'MODIFY_APPLICATION', 'MODIFY_ADMIN_USER', 'MODIFY_ADMIN_ROLE'];
    callers = {
      superuser: root,
      owner: await enrol(gatehouse, 'owner', 'Sales'),
      junior: await enrol(gatehouse, 'junior', 'Sales', { permissions: some }),
      outsider: await enrol(gatehouse, 'outsider', 'Rivals'),
      helpDesk: await enrol(gatehouse, 'helpDesk', 'Desk', { permissions: [], superHelpDesk: true }),
    };
  });
  afterAll(() => gatehouse.close());

  /** Objects of every kind, with each thing that can stand in a mutation's way. Parts come before their wholes. */
  async function objectsFor(tag) {
    const world = await furnish(root, tag, { owner: 'Sales', isPublic: true });
    const { application, webServer } = world;
    const owned = (name, owner = 'Sales') => ({ name: `${tag} ${name}`, owner: named(owner), public: true });
    const ceded = await root.createApplicationUrl({ input: { application, webServer, uri: '/ceded/*' } });
    const tree = await root.createServerTree({
      input: { webServer, uri: '/ceded', owner: named('Rivals'), public: true },
    });
    const granted = await root.createGroup({ input: owned('granted') });
    const resource = await root.createApplication({ input: owned('rival', 'Rivals') });
    await root.createEntitlement({ input: { resource, principal: { group: granted }, accessible: false } });
    const role = await root.createAdminRole({
      input: { name: `${tag} senior`, owner: named('Sales'), permissions: ['DELETE_USER'] },
    });
    const senior = await root.createAdminUser({ input: { ...owned('senior'), roles: [role], password: PASSWORD } });
    const { adminUser: onlySuperuser } = await root.session({}, 'adminUser { id }');
    const synchronised = await gatehouse.services.store.write(SYSTEM, async (tx) => {
      const { id: ownerId } = await tx.first('adminGroup', { nameKey: 'sales' });
      const made = [];
      for (const kind of ['user', 'group']) {
        for (const directory of ['corp', 'former']) {
          const draft = { name: `${tag} ${directory}`, ownerId, public: true, directory, externalId: tag };
          made.push([kind, { id: publicId(kind, (await tx.insert(kind, draft)).id) }]);
        }
      }
      return made;
    });
    const client = await root.createRuntimeClient({ input: named(tag) }, 'client { id }');
    const each = (kind, ...refs) => refs.map((ref) => [kind, ref]);
    return [
      ...each('propertyDefinition', world.property, world.freeProperty),
      ...each('webServer', webServer, world.bareServer),
      ...['entitlement', 'rule', 'function', 'url', 'serverTree', 'user'].flatMap((kind) => each(kind, world[kind])),
      ...each('application', application, resource),
      ...each('group', world.group, world.realm, granted),
      ...each('adminUser', world.adminUser, senior, onlySuperuser),
      ...each('adminRole', world.adminRole, role),
      ...each(
        'passwordPolicy',
        await root.defaultPasswordPolicy(),
        await root.createPasswordPolicy({ input: named(tag) }),
      ),
      ...each(
        'adminGroup',
        (await root.adminGroups({}, 'byName(name: "Sales") { id }')).byName,
        await root.createAdminGroup({ input: named(tag) }),
      ),
      ...each('runtimeClient', client.client),
      ...synchronised,
      ...(tag === 'superuser'
        ? []
        : [
            ['url', ceded],
            ['serverTree', tree],
          ]),
    ];
  }

  test.each(['superuser', 'owner', 'junior', 'outsider', 'helpDesk'])(
    'are what the mutations then do, for the %s',
    async (name) => {
      const api = callers[name];
      const soap = soapClient(gatehouse.url, api.token);
      const verdicts = new Set();
      for (const [kind, ref] of await objectsFor(name)) {
        const told = (await api.node(ref, PERMISSIONS))?.callerPermissions;
        const [bySoap] = (await soap.getCallerPermissions({ id: [ref.id] })).permissions;
        if (!told) {
          expect([bySoap.modify.allowed, bySoap.delete.allowed]).toEqual([false, false]);
          continue;
        }
        const done = Object.fromEntries(ACTIONS.map((action) => [action, null]));
        for (const [action, [mutation, args]] of Object.entries(mutationsOf(kind, ref))) {
          const reason = await api[mutation](args).then(
            () => null,
            ({ message }) => message,
          );
          done[action] = { allowed: reason === null, reason };
          verdicts.add(reason === null);
        }
        expect([ref, told]).toEqual([ref, done]);
        expect(bySoap).toEqual(JSON.parse(JSON.stringify({ ...ref, ...told }), (_key, value) => value ?? undefined));
      }
      expect(verdicts.size).toBe(2);
    },
  );

  test('take a few statements for a whole list, and give each object its own answer', async () => {
    const owned = (name) => ({ name, owner: named('Sales'), public: true });
    const webServer = await root.createWebServer({ input: owned('many') });
    await root.createServerTree({ input: { webServer, uri: '/many/7', owner: named('Rivals') } });
    for (let n = 0; n < 30; n++) {
      const application = await root.createApplication({ input: owned(`many ${n}`) });
      await root.createApplicationUrl({ input: { application, webServer, uri: `/many/${n}/*` } });
    }
    for (const list of ['applications', 'applicationUrls']) {
      let byRange;
      const ask = () =>
        callers.owner[list](
          { where: { text: 'many' }, orderBy: { field: 'CREATED_AT' } },
          `byRange(start: 0, end: 99) { ${PERMISSIONS} }`,
        );
      const statements = await gatehouse.statementsOf(async () => ({ byRange } = await ask()));
      expect(byRange.map(({ callerPermissions }) => callerPermissions.delete.allowed)).toEqual(
        Array.from({ length: 30 }, (_, n) => n !== 7),
      );
      expect(statements.length).toBeLessThan(15);
    }
  });

  test('through SOAP, need a login and an id', async () => {
    await refused(soapClient(gatehouse.url).getCallerPermissions({ id: [] }), 'NOT_CONNECTED');
    await refused(soapClient(gatehouse.url, root.token).getCallerPermissions({ id: ['ann'] }), 'INVALID_REFERENCE');
  });
});
