import { getNamedType, isLeafType, isNonNullType } from 'graphql';
import { furnish } from '../admin/teams.js';
import { apiOf, named, schema } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';

const needsNoArguments = ({ args }) => args.every((arg) => !isNonNullType(arg.type) || arg.defaultValue !== undefined);
const LISTS = Object.values(schema.getQueryType().getFields()).filter(
  (field) => getNamedType(field.type).name.endsWith('Collection') && needsNoArguments(field),
);

function selectionOf({ name, type }) {
  const named = getNamedType(type);
  if (isLeafType(named)) return name;
  return `${name} { ${['id', 'size'].find((inner) => inner in named.getFields()) ?? '__typename'} }`;
}

describeOnBothDatabases('a list reads only the fields that are selected', (freshStore) => {
  let gatehouse, root;

  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
    await root.createAdminGroup({ input: named('Team') });
    const { user, group } = await furnish(root, 'one', { owner: 'Team', isPublic: true });
    await root.updateUser({ user, input: { email: 'one@example.test', lastName: 'One' } });
    await root.addMembers({ group, users: [user] });
    await root.createRuntimeClient({ input: named('client') }, 'key');
    // A login, for an event and a session.
    await root.authenticate({ user: named('one user'), type: 'USER_CHECK' }, 'token');
  });
  afterAll(() => gatehouse.close());

  test.each(LISTS.map((field) => [field.name, field]))(
    'each field of %s is as on the whole object',
    async (name, list) => {
      const type = getNamedType(getNamedType(list.type).getFields().byRange.type);
      for (const selection of Object.values(type.getFields()).filter(needsNoArguments).map(selectionOf)) {
        const { whole, range, page } = await root[name](
          {},
          `whole: byIndex(index: 0) { ${selection} } range: byRange(start: 0, end: 0) { ${selection} }
         page(first: 1) { nodes { ${selection} } }`,
        );
        expect([whole, ...range, ...page.nodes]).toEqual([expect.any(Object), whole, whole]);
      }
    },
  );

  test('fragments, aliases and edges count, and each list has its own', async () => {
    let users;
    const statements = await gatehouse.statementsOf(async () => {
      ({ users } = await root.run(`
        { users {
          a: byRange(start: 0, end: 0) { ...Mail ... on User { family: lastName } }
          b: byRange(start: 0, end: 0) { name groups { byRange(start: 0, end: 0) { name } } }
          page(first: 1) { nodes { name } edges { ... on UserEdge { node { ...Mail } } } }
        } }
        fragment Mail on User { email }`));
    });
    expect(users).toEqual({
      a: [{ email: 'one@example.test', family: 'One' }],
      b: [{ name: 'one user', groups: { byRange: [named('one group')] } }],
      page: { nodes: [named('one user')], edges: [{ node: { email: 'one@example.test' } }] },
    });
    expect(statements.join('\n')).not.toMatch(/o\.\*|firstName/);
  });
});
