import { PERMISSIONS } from '../../src/model/permissions.js';
import { apiOf, named, refused } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';
import { enrol, furnish, PASSWORD } from './teams.js';

const DENIED = 'NOT_AUTHORIZED';
let gatehouse, root, sales, rival, theirs, ours;

beforeAll(async () => {
  gatehouse = await startGatehouse();
  root = apiOf(gatehouse.admin);
  sales = await enrol(gatehouse, 'sales', 'Sales');
  rival = await enrol(gatehouse, 'rival', 'Rivals');
  theirs = await furnish(root, 'their', { owner: 'Sales', isPublic: true });
  ours = await furnish(root, 'our', { owner: 'Rivals', isPublic: true });
});
afterAll(() => gatehouse.close());

describe('nobody raises their own rights', () => {
  let junior;
  beforeAll(async () => {
    const permissions = PERMISSIONS.filter((permission) => /ADMIN_/.test(permission));
    junior = await enrol(gatehouse, 'junior', 'Rivals', { permissions });
  });

  test('by making or widening a role', async () => {
    await refused(
      junior.createAdminRole({ input: { name: 'x', permissions: ['CREATE_USER'] } }),
      DENIED,
      'CREATE_USER',
    );
    await refused(junior.updateAdminRole({ adminRole: junior.role, input: { permissions: PERMISSIONS } }), DENIED);
  });

  test("by taking a colleague's role, or giving it to a new administrator", async () => {
    await refused(junior.addAdminRoles({ adminUser: named('junior'), roles: [rival.role] }), DENIED);
    await refused(junior.updateAdminUser({ adminUser: named('junior'), input: { roles: [rival.role] } }), DENIED);
    await refused(junior.createAdminUser({ input: { name: 'x', roles: [rival.role] } }), DENIED);
  });

  test('by importing after the same request has ended them', async () => {
    const ending = await enrol(gatehouse, 'ending superuser', 'Rivals', { superuser: true });
    const error = await ending.error(`mutation {
      updateAdminUser(adminUser: { name: "ending superuser" }, input: { endDate: "2001-01-01" }) { id }
      importFiles(files: [{ name: "late.yaml", text: "groups: [{ name: imported late }]" }]) { warningCount }
    }`);
    expect(error).toMatchObject({ code: 'NOT_CONNECTED' });
  });

  test('by putting off their own end date', async () => {
    const temp = await enrol(gatehouse, 'temp', 'Rivals', { endDate: '2090-01-01' });
    const setEnd = (endDate) => temp.updateAdminUser({ adminUser: named('temp'), input: { endDate } });
    for (const endDate of ['2091-01-01', null]) await refused(setEnd(endDate), DENIED, 'end date');
    await setEnd('2089-01-01');
  });

  test.each(['superuser', 'superHelpDesk'])('by the flag %s', async (flag) => {
    await refused(rival.updateAdminUser({ adminUser: named('rival'), input: { [flag]: true } }), DENIED);
    await refused(rival.createAdminUser({ input: { name: 'x', [flag]: true } }), DENIED);
    const adminUser = await root.createAdminUser({ input: { name: flag, owner: named('Rivals'), [flag]: true } });
    await refused(rival.setAdminPassword({ adminUser, password: PASSWORD }), DENIED);
    await refused(rival.updateAdminUser({ adminUser, input: { [flag]: false } }), DENIED);
    await refused(rival.deleteAdminUser({ adminUser }), DENIED);
  });

  test('by taking over, or pulling down, a stronger colleague', async () => {
    await refused(junior.setAdminPassword({ adminUser: named('rival'), password: PASSWORD }), DENIED);
    await refused(junior.removeAdminRoles({ adminUser: named('rival'), roles: [rival.role] }), DENIED);
    await refused(junior.updateAdminRole({ adminRole: rival.role, input: { permissions: [] } }), DENIED);
    await refused(junior.deleteAdminRole({ adminRole: rival.role }), DENIED);
  });

  test('by planting something in another team', async () => {
    const input = { name: 'planted', owner: named('Sales') };
    for (const field of ['createAdminUser', 'createAdminRole', 'createUser', 'createGroup']) {
      await refused(rival[field]({ input }), DENIED, 'superuser');
    }
    await refused(root.addAdminRoles({ adminUser: named('rival'), roles: [sales.role] }), 'INVALID_REFERENCE');
  });

  test('by writing after the same request has lowered them', async () => {
    const leaver = await enrol(gatehouse, 'leaver', 'Rivals');
    const error = await leaver.error(`mutation {
      updateAdminRole(adminRole: { name: "leaver" }, input: { permissions: [] }) { id }
      createGroup(input: { name: "late" }) { id }
    }`);
    expect(error).toMatchObject({ code: DENIED });
  });

  test('by writing after their end date', async () => {
    const ended = await enrol(gatehouse, 'ended', 'Rivals');
    const error = await ended.error(`mutation {
      end: updateAdminUser(adminUser: { name: "ended" }, input: { endDate: "2001-01-01" }) { id }
      undo: updateAdminUser(adminUser: { name: "ended" }, input: { endDate: null }) { id }
    }`);
    expect(error).toMatchObject({ code: 'NOT_CONNECTED' });
  });
});

describe("nobody satisfies another team's policy", () => {
  test('by joining its group, directly, at creation or by nesting', async () => {
    await refused(rival.addMembers({ group: theirs.group, users: [ours.user] }), DENIED);
    await refused(rival.createUser({ input: { name: 'joiner', groups: [theirs.group] } }), DENIED);
    await refused(rival.addMembers({ group: theirs.group, groups: [ours.group] }), DENIED);
    await refused(rival.addMembers({ group: ours.group, groups: [theirs.group] }), DENIED);
    await refused(rival.addMembers({ group: theirs.realm, groups: [ours.group] }), DENIED);
  });

  test('by setting or unsetting its read-only property, which its owner may do on any user in sight', async () => {
    const properties = [{ name: 'their property', values: ['yes'] }];
    await refused(rival.setUserProperties({ user: ours.user, properties }), DENIED, 'read-only');
    await refused(rival.updateUser({ user: ours.user, input: { properties } }), DENIED);
    await refused(rival.createUser({ input: { name: 'holder', properties } }), DENIED);
    await sales.setUserProperties({ user: ours.user, properties });
    await refused(rival.setUserProperties({ user: ours.user, properties: [{ ...properties[0], values: [] }] }), DENIED);
    await refused(
      rival.updatePropertyDefinition({ propertyDefinition: theirs.property, input: { readOnly: false } }),
      DENIED,
    );
  });

  test('while a property that is not read-only goes with the user', async () => {
    await sales.updatePropertyDefinition({ propertyDefinition: theirs.freeProperty, input: { readOnly: false } });
    const properties = [{ name: 'their free property', values: ['mine'] }];
    await rival.setUserProperties({ user: ours.user, properties });
    await refused(sales.setUserProperties({ user: ours.user, properties }), DENIED);
  });

  test('by a DN, which would map a certificate to the user', async () => {
    await refused(rival.updateUser({ user: ours.user, input: { dn: 'cn=Boss' } }), DENIED, 'DN');
    await refused(rival.createUser({ input: { name: 'boss', dn: 'cn=Boss' } }), DENIED, 'DN');
  });

  test('by deleting a group that it has denied', async () => {
    const group = await rival.createGroup({ input: { name: 'barred', public: true } });
    await sales.createEntitlement({ input: { principal: { group }, resource: theirs.application, accessible: false } });
    await refused(rival.deleteGroup({ group }), 'IN_USE', "another owner's entitlement");
    expect(await root.deleteGroup({ group })).toBe(group.id);
  });

  test('by pointing logins at a host of their own', async () => {
    const trusted = async () =>
      (await gatehouse.services.store.first('webServer', { nameKey: 'our server' })).hostnameTrusted;
    await root.updateWebServer({ webServer: ours.webServer, input: { hostname: 'www.example.com' } });
    await rival.updateWebServer({
      webServer: ours.webServer,
      input: { hostname: 'www.example.com', description: 'x' },
    });
    expect(await trusted()).toBe(true);
    await rival.updateWebServer({ webServer: ours.webServer, input: { hostname: 'elsewhere.example' } });
    expect(await trusted()).toBe(false);
  });
});

describe('a server tree', () => {
  const place = (api, application, uri) =>
    api.createApplicationUrl({ input: { application, webServer: theirs.webServer, uri } });
  let tree;
  beforeAll(async () => {
    tree = await sales.createServerTree({
      input: { webServer: theirs.webServer, uri: '/Lent', owner: named('Rivals'), public: true },
    });
  });

  test('gives its owner that part of the server, and nothing else', async () => {
    await place(rival, ours.application, '/lent/*');
    await place(rival, ours.application, '/lent');
    for (const uri of ['/*', '/lentils/*', '/*.pdf', '/app/open.html']) {
      await refused(place(rival, ours.application, uri), DENIED);
    }
  });

  test("takes that part from the server's owner, in any spelling", async () => {
    for (const uri of ['/lent/x', '/LENT/x/*', '/%6Cent/y'])
      await refused(place(sales, theirs.application, uri), DENIED);
  });

  test("is not got round by changing the server's view of letter case, nor is another's URL", async () => {
    const setCase = (api, webServer, caseSensitive) => api.updateWebServer({ webServer, input: { caseSensitive } });
    const [withTree, withUrl, alone] = await Promise.all(
      ['with tree', 'with URL', 'alone'].map((name) => sales.createWebServer({ input: { name, caseSensitive: true } })),
    );
    await sales.createServerTree({ input: { webServer: withTree, uri: '/Lent', owner: named('Rivals') } });
    const application = await rival.createApplication({ input: named('private') });
    await root.createApplicationUrl({ input: { application, webServer: withUrl, uri: '/secret.' } });
    for (const webServer of [withTree, withUrl, alone]) {
      await sales.createApplicationUrl({ input: { application: theirs.application, webServer, uri: '/lent/pay' } });
    }
    await refused(setCase(sales, withTree, false), DENIED, 'caseSensitive');
    await refused(setCase(sales, withUrl, false), DENIED, 'caseSensitive');
    await setCase(sales, withTree, true);
    await setCase(sales, alone, false);
    await setCase(root, withTree, false);
  });

  test('is asked at both ends of a move', async () => {
    const url = await place(rival, ours.application, '/lent/moving');
    await refused(rival.updateApplicationUrl({ url, input: { uri: '/app/open.html' } }), DENIED);
    await rival.updateApplicationUrl({ url, input: { uri: '/lent/moved' } });
    const stranded = await place(root, ours.application, '/guarded/*');
    await refused(rival.updateApplicationUrl({ url: stranded, input: { webServer: ours.webServer } }), DENIED);
    await refused(rival.deleteApplicationUrl({ url: stranded }), DENIED);
    await refused(rival.deleteApplication({ application: ours.application }), DENIED, '/guarded/*');
  });

  test('is widened and ended only by the owner of what encloses it, and the deepest one counts', async () => {
    await refused(rival.updateServerTree({ serverTree: tree, input: { uri: '/' } }), DENIED);
    await refused(rival.deleteServerTree({ serverTree: tree }), DENIED);
    await rival.createServerTree({ input: { webServer: theirs.webServer, uri: '/lent/back', owner: named('Sales') } });
    await place(sales, theirs.application, '/lent/back/*');
    await refused(place(rival, ours.application, '/lent/back/x'), DENIED);
    await sales.deleteServerTree({ serverTree: tree });
    await refused(place(rival, ours.application, '/lent/later'), DENIED);
  });
});

test('the permission checker gives the reason that the operation gives', async () => {
  const cases = [
    [{ action: 'MODIFY', kind: 'USER', object: theirs.user }, 'updateUser', { user: theirs.user, input: {} }],
    [{ action: 'MODIFY', kind: 'USER', object: ours.user }, 'updateUser', { user: ours.user, input: {} }],
    [{ action: 'DELETE', kind: 'WEB_SERVER', object: named('none') }, 'deleteWebServer', { webServer: named('none') }],
    [{ action: 'DELETE', kind: 'RULE', object: theirs.rule }, 'deleteSmartRule', { rule: theirs.rule }],
    [{ action: 'CREATE', kind: 'ADMIN_GROUP' }, 'createAdminGroup', { input: named('x') }],
    [{ action: 'CREATE', kind: 'REALM' }, 'createRealm', { input: named('checked') }],
    [{ action: 'SET_PASSWORD', kind: 'USER', object: theirs.user }, 'forcePasswordExpiry', { user: theirs.user }],
    [
      { action: 'CHANGE_MEMBERS', kind: 'GROUP', object: ours.group, group: theirs.group },
      'addMembers',
      { group: ours.group, groups: [theirs.group] },
    ],
    [
      { action: 'CREATE', kind: 'URL', application: ours.application, webServer: theirs.webServer, uri: '/x' },
      'createApplicationUrl',
      { input: { application: ours.application, webServer: theirs.webServer, uri: '/x' } },
    ],
  ];
  for (const [question, field, args] of cases) {
    const answer = await rival.checkPermission({ question }, 'allowed reason');
    const reason = await rival[field](args).then(
      () => null,
      (error) => error.message,
    );
    expect(answer).toEqual({ allowed: reason === null, reason });
  }
});

test('a transfer moves the right to change, and an administrator leaves the old roles behind', async () => {
  const mover = await enrol(gatehouse, 'mover', 'Leaving');
  const group = await mover.createGroup({ input: named('moved') });
  const { adminUser } = await mover.session({}, 'adminUser { id }');

  expect(await root.transferOwnership({ from: named('Leaving'), to: named('Sales') })).toBe(1);
  await refused(mover.deleteGroup({ group }), 'OBJ_NOT_FOUND');
  await sales.deleteGroup({ group });

  await refused(root.deleteAdminGroup({ adminGroup: named('Leaving') }), 'IN_USE', 'administrative user');
  await root.transferOwnership({ objects: [adminUser.id], to: named('Sales') });
  await refused(mover.session(), 'NOT_CONNECTED');
  expect(await root.node(adminUser, '... on AdminUser { roles { size } }')).toEqual({ roles: { size: 0 } });
  await root.deleteAdminGroup({ adminGroup: named('Leaving') });
});
