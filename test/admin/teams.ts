import { PERMISSIONS } from '../../src/model/permissions.js';
import { apiOf, named } from '../support/fields.js';

export const PASSWORD = 'a long enough password';

/** Makes an administrator, with a role of the same name, in a group that is made if need be. Returns their API. */
export async function enrol(gatehouse, name, group, { permissions = PERMISSIONS, ...flags } = {}) {
  const root = apiOf(gatehouse.admin);
  const { adminGroups } = await root.run(
    'query ($name: String!) { adminGroups { byName(name: $name) { id } } }',
    named(group),
  );
  const owner = adminGroups.byName ?? (await root.createAdminGroup({ input: named(group) }));
  const role = await root.createAdminRole({ input: { name, owner, permissions } });
  await root.createAdminUser({ input: { name, owner, password: PASSWORD, roles: [role], ...flags } });
  return { ...apiOf(await gatehouse.logIn(name, PASSWORD)), role };
}

/** One object of each kind that a team can own, named after `tag`. Returns a `Ref` to each. */
export async function furnish(root, tag, { owner, isPublic }) {
  const owned = (name) => ({ name: `${tag} ${name}`, owner: named(owner), public: isPublic });
  const user = await root.createUser({ input: owned('user') });
  const group = await root.createGroup({ input: owned('group') });
  const realm = await root.createRealm({ input: owned('realm') });
  const property = await root.createPropertyDefinition({ input: { ...owned('property'), type: 'STRING' } });
  const webServer = await root.createWebServer({ input: owned('server') });
  const bareServer = await root.createWebServer({ input: owned('bare server') });
  const serverTree = await root.createServerTree({
    input: { webServer, uri: '/tree', owner: named(owner), public: isPublic },
  });
  const application = await root.createApplication({ input: owned('application') });
  const fn = await root.createApplicationFunction({ input: { application, name: `${tag} function` } });
  const url = await root.createApplicationUrl({ input: { application, webServer, uri: '/app/*' } });
  const entitlement = await root.createEntitlement({ input: { principal: { user }, resource: url, accessible: true } });
  const rule = await root.createSmartRule({
    input: { resource: fn, category: 'ALLOW', property, operator: 'EQUALS', value: 'yes' },
  });
  const freeProperty = await root.createPropertyDefinition({ input: { ...owned('free property'), type: 'STRING' } });
  const adminRole = await root.createAdminRole({ input: { name: `${tag} role`, owner: named(owner) } });
  const adminUser = await root.createAdminUser({ input: owned('administrator') });
  return {
    ...{ tag, user, group, realm, property, freeProperty, webServer, bareServer, serverTree, application },
    ...{ function: fn, url, entitlement, rule, adminRole, adminUser },
  };
}
