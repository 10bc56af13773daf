import { PERMISSIONS } from '../../src/model/permissions.js';
import { apiOf } from '../support/fields.js';
import { ADMIN_PASSWORD, startGatehouse } from '../support/server.js';
import { PERMISSION_TABLE } from './permission-table.js';
import { enrol, furnish, PASSWORD } from './teams.js';

/**
 * Runs the permission table through one door. `call(gatehouse, token, field, args)` does there what the GraphQL field
 * does with these arguments, and gives 'ok', 'empty' for a list of nothing, or the error's code.
 */
export function testPermissions(call) {
  let gatehouse, root, callers, world, worldRevision;
  let worlds = 0;
  const revision = () => gatehouse.services.store.feed.revision;

  beforeAll(async () => {
    gatehouse = await startGatehouse();
    root = apiOf(gatehouse.admin);
    callers = {
      nobody: {},
      lacking: await enrol(gatehouse, 'lacking', 'Sales'),
      outsider: await enrol(gatehouse, 'outsider', 'Rivals'),
      helpDesk: await enrol(gatehouse, 'helpDesk', 'Desk', { permissions: [], superHelpDesk: true }),
      owner: await enrol(gatehouse, 'owner', 'Sales'),
      superuser: root,
    };
  });
  afterAll(() => gatehouse.close());

  /** A call that changed something gives the next one new objects. */
  async function untouchedWorld() {
    if (world && revision() === worldRevision) return world;
    const tag = `w${++worlds}`;
    world = {
      root,
      ...(await furnish(root, tag, { owner: 'Sales', isPublic: true })),
      passwordPolicy: await root.createPasswordPolicy({ input: { name: `${tag} policy` } }),
      adminGroup: await root.createAdminGroup({ input: { name: `${tag} team` } }),
    };
    worldRevision = revision();
    return world;
  }

  async function tokenFor(field, caller) {
    if (field !== 'logout' || caller === 'nobody') return callers[caller].token;
    const login = caller === 'superuser' ? ['admin', ADMIN_PASSWORD] : [caller, PASSWORD];
    return (await gatehouse.logIn(...login)).token;
  }

  test.each(Object.entries(PERMISSION_TABLE))('%s', async (field, { expected, needs, args }) => {
    const others = PERMISSIONS.filter((permission) => !needs.includes(permission));
    const untouched = revision() === worldRevision;
    await root.updateAdminRole({ adminRole: callers.lacking.role, input: { permissions: others } });
    await root.updateAdminRole({ adminRole: callers.owner.role, input: { permissions: needs } });
    if (untouched) worldRevision = revision();

    const seen = {};
    for (const caller of Object.keys(expected)) {
      const given = await args(await untouchedWorld());
      const token = await tokenFor(field, caller);
      const before = (worldRevision = revision());
      seen[caller] = await call(gatehouse, token, field, given);
      if (seen[caller] !== 'ok' && revision() !== before) seen[caller] += ', yet something changed';
    }
    expect(seen).toEqual(expected);
  });
}
