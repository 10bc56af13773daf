import { getNamedType, isLeafType } from 'graphql';
import { apiOf, named, NAMES, namesIn, refused, schema } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { enrol, furnish } from './teams.js';

const takesNoTarget = (args) => args.every(({ name }) => name === 'where' || name === 'orderBy');

/** Every field without required arguments, down to a depth, with each collection read in all its ways. */
function everythingIn(type, depth) {
  if (type.name.endsWith('Collection')) {
    const inner = everythingIn(getNamedType(type.getFields().byIndex.type), depth);
    return `{ size byIndex(index: 1) { __typename } page(first: 2) { totalCount pageInfo { hasNextPage endCursor } }
      byRange(start: 0, end: 99) ${inner} }`;
  }
  const fields = Object.values(type.getFields())
    .filter(({ name, args }) => name !== 'version' && takesNoTarget(args))
    .flatMap(({ name, type: wrapped }) => {
      const inner = getNamedType(wrapped);
      if (isLeafType(inner)) return name;
      return depth > 0 ? `${name} ${everythingIn(inner, depth - 1)}` : [];
    });
  return `{ __typename ${fields.join(' ')} }`;
}

const LISTS = Object.values(schema.getQueryType().getFields()).filter(
  ({ type, args }) => getNamedType(type).name.endsWith('Collection') && takesNoTarget(args),
);

describeOnBothDatabases('private objects', (freshStore) => {
  let gatehouse, root, outsider, shared, own, secret, viewBefore;
  const view = () =>
    Promise.all(LISTS.map(({ name, type }) => outsider.run(`{ ${name} ${everythingIn(getNamedType(type), 1)} }`)));

  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
    await root.createAdminGroup({ input: named('Sales') });
    outsider = await enrol(gatehouse, 'outsider', 'Rivals');
    shared = await furnish(root, 'shared', { owner: 'Sales', isPublic: true });
    own = await furnish(root, 'own', { owner: 'Rivals', isPublic: false });
    viewBefore = await view();

    // The private objects are tied in every possible way to those that the outsider sees.
    secret = await furnish(root, 'secret', { owner: 'Sales', isPublic: false });
    for (const seen of [shared, own]) {
      await root.addMembers({ group: secret.group, users: [seen.user, secret.user], groups: [seen.group] });
      await root.addMembers({ group: seen.group, users: [secret.user], groups: [secret.group] });
      await root.setUserProperties({ user: seen.user, properties: [{ name: 'secret property', values: ['x'] }] });
      await root.setUserProperties({
        user: secret.user,
        properties: [{ name: `${seen.tag} property`, values: ['x'] }],
      });
      await root.createApplicationUrl({
        input: { application: secret.application, webServer: seen.webServer, uri: '/s' },
      });
      await root.createServerTree({ input: { webServer: seen.webServer, uri: '/secret', owner: named('Sales') } });
      for (const [holder, resource] of [
        [seen, secret.application],
        [secret, seen.application],
      ]) {
        await root.createEntitlement({ input: { principal: { user: holder.user }, resource, accessible: true } });
        await root.createEntitlement({ input: { principal: { group: holder.group }, resource, accessible: true } });
      }
      await root.createSmartRule({
        input: { resource: secret.url, category: 'DENY', property: seen.property, operator: 'EQUALS', value: 'x' },
      });
    }
  });
  afterAll(() => gatehouse.close());

  test('change nothing in any list, count, page or relation that an outsider reads', async () => {
    expect(JSON.stringify(viewBefore)).toContain('shared function');
    expect(await view()).toEqual(viewBefore);
  });

  test('are not found by name, in a batch or by id', async () => {
    const { users } = await outsider.run('{ users { byNames(names: ["secret user", "own user"]) { name } } }');
    expect(users.byNames).toEqual([null, named('own user')]);
    for (const [key, ref] of Object.entries(secret).filter(([, { id }]) => id)) {
      expect([key, await outsider.node(ref)]).toEqual([key, null]);
      expect(await root.node(ref)).toEqual(ref);
    }
  });

  test('are not found by a search', async () => {
    const search = async (where) => namesIn(await outsider.users({ where }, NAMES));
    expect(await search({ name: { operator: 'CONTAINS', value: 'user' } })).toEqual(['own user', 'shared user']);
    expect(await search({ properties: [{ property: 'own property', operator: 'EQUALS', value: 'x' }] })).toEqual([]);
    expect(await search({ group: own.group })).toEqual([]);
    expect(await search({ owner: named('Sales') })).toEqual(['shared user']);
  });

  const byName = {
    updateUser: (tag) => ({ user: named(`${tag} user`), input: {}, version: 99 }),
    setPassword: (tag) => ({ user: named(`${tag} user`), password: 'x' }),
    deleteGroup: (tag) => ({ group: named(`${tag} group`) }),
    deleteWebServer: (tag) => ({ webServer: named(`${tag} server`) }),
    deleteApplicationFunction: (tag) => ({ function: named(`${tag} function`) }),
    deleteAdminRole: (tag) => ({ adminRole: named(`${tag} role`) }),
    addMembers: (tag) => ({ group: own.group, users: [named(`${tag} user`)] }),
    setUserProperties: (tag) => ({ user: own.user, properties: [{ name: `${tag} property`, values: [1] }] }),
    users: (tag) => ({ where: { properties: [{ property: `${tag} property`, operator: 'BEFORE', value: 1 }] } }),
    createApplicationUrl: (tag) => ({
      input: { application: own.application, webServer: named(`${tag} server`), uri: '*' },
    }),
    entitlement: (tag) => ({ principal: { user: own.user }, resource: { application: `${tag} application` } }),
  };
  test.each(Object.entries(byName))('make %s fail just as a missing object does', async (field, args) => {
    const failure = (tag) => outsider[field](args(tag)).catch(({ code, message }) => [code, message.replace(tag, '')]);
    expect(await failure('secret')).toEqual(await failure('absent'));
    expect((await failure('secret'))[0]).toBe('OBJ_NOT_FOUND');
  });

  test('are not named by the refusal that they cause', async () => {
    const failure = await outsider
      .deletePropertyDefinition({ propertyDefinition: own.property })
      .catch((error) => error);
    expect(failure.code).toBe('IN_USE');
    expect(failure.message).not.toContain('secret');
  });

  test('are hidden behind the visible objects that point at them', async () => {
    const url = await root.createApplicationUrl({
      input: { application: own.application, webServer: secret.webServer, uri: '/lent' },
    });
    const rule = await root.createSmartRule({
      input: { resource: url, category: 'DENY', property: secret.property, operator: 'EQUALS', value: 'x' },
    });
    expect(await outsider.node(url, '... on ApplicationUrl { webServer { name } }')).toEqual({ webServer: null });
    expect(await outsider.node(rule, '... on SmartRule { property { name } }')).toEqual({ property: null });
    await refused(outsider.updateSmartRule({ rule, input: { value: 'y' } }), 'OBJ_NOT_FOUND');
  });

  test('show a help desk user every user, but of their properties only those meant for the help desk', async () => {
    const desk = await enrol(gatehouse, 'desk', 'Desk', { superHelpDesk: true });
    await root.createPropertyDefinition({ input: { name: 'phone', type: 'STRING', helpDeskAccessible: true } });
    await root.setUserProperties({ user: secret.user, properties: [{ name: 'phone', values: ['123'] }] });

    const user = await desk.node(secret.user, `... on User { properties { ${NAMES} } groups { ${NAMES} } }`);
    expect(namesIn(user.properties)).toEqual(['phone']);
    expect(namesIn(user.groups)).toEqual(['shared group']);
    expect(await desk.node(shared.property, '... on PropertyDefinition { users { size } }')).toEqual({
      users: { size: 0 },
    });
    const having = async (property, operator, value) =>
      namesIn(await desk.users({ where: { properties: [{ property, operator, value }] } }, NAMES));
    expect(await having('phone', 'EQUALS', '123')).toEqual(['secret user']);
    expect(await having('shared property', 'EQUALS', 'x')).toEqual([]);
    expect(await having('shared property', 'NOT_EQUALS', 'y')).toEqual(['shared user']);
  });
});
