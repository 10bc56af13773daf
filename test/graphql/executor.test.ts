import { parse } from 'graphql';
import { compile } from '../../src/graphql/compiler.js';
import { RUNS_BEFORE_COMPILING } from '../../src/graphql/executor.js';
import { executableSchema } from '../../src/graphql/schema.js';
import { graphqlClient, startGatehouse } from '../support/server.js';

const schema = executableSchema();
const isCompiled = (query) => compile(schema, parse(query).definitions[0]) !== undefined;
let gatehouse;

beforeAll(async () => {
  gatehouse = await startGatehouse({ demo: true, limits: { rangeObjects: 20, answerObjects: 30 } });
});
afterAll(() => gatehouse.close());

const AUTHORIZE = `query ($user: Subject!, $resource: ResourceRef!, $address: String) {
  authorize(user: $user, resource: $resource, address: $address) { __typename allowed returnCode user token }
}`;
const MANY = 'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed returnCode } }';
const USERS = `query ($where: UserFilter, $first: Int) {
  users(where: $where) {
    page(first: $first) { totalCount nodes { id name createdAt groups { byRange(start: 0, end: 9) { name } } } }
  }
}`;
const RANGE = `query ($start: Int!) {
  users { size byIndex(index: $start) { name properties { byRange(start: 0, end: 9) { name values } } } }
}`;
const WIDE = `query ($end: Int!) {
  users { byRange(start: 0, end: $end) { owner { users { byRange(start: 0, end: $end) { owner { name } } } } } }
}`;
const WHO = 'query ($resource: ResourceRef!) { whoCanAccess(resource: $resource) { size } }';

const ana = { name: 'ana' };
const resource = { application: 'Nowhere' };

test.each(
  [
    [AUTHORIZE, { user: ana, resource }],
    [AUTHORIZE, { user: ana, resource, address: null }],
    [AUTHORIZE, { user: ana, resource, address: 'no address' }],
    [AUTHORIZE, { user: { name: 'ana', dn: 'cn=bo' }, resource }],
    [AUTHORIZE, { user: { name: 'ana', token: null }, resource }],
    [AUTHORIZE, { user: { name: null }, resource }],
    [AUTHORIZE, { user: {}, resource }],
    [AUTHORIZE, { user: [], resource }],
    [AUTHORIZE, { user: 'ana', resource }],
    [AUTHORIZE, { user: { token: ['hunter2'] }, resource }],
    [AUTHORIZE, { user: { name: 7 }, resource }],
    [AUTHORIZE, { user: { toString: 'ana' }, resource }],
    [AUTHORIZE, { user: ana, resource: { url: { webServer: 'www' } } }],
    [AUTHORIZE, { user: ana }],
    [AUTHORIZE, undefined],
    [MANY, { checks: [{ user: ana, resource }] }],
    [MANY, { checks: { user: ana, resource } }],
    [MANY, { checks: [null] }],
    [MANY, { checks: [[]] }],
    [MANY, { checks: [{ user: {}, resource }] }],
    [USERS, {}],
    [USERS, { first: 2, where: { name: { operator: 'STARTS_WITH', value: 'a' } } }],
    [USERS, { first: 2, where: { name: { value: 'ana' }, email: null } }],
    [USERS, { first: 2, where: { name: { operator: null, value: 'ana' } } }],
    [USERS, { first: 2, where: { name: { operator: 'LIKE', value: 'a' } } }],
    [USERS, { first: 2, where: { endDate: { operator: 'AFTER', value: '2001-01-01' } } }],
    [USERS, { first: 2, where: { endDate: { operator: 'AFTER', value: 'soon' } } }],
    [USERS, { first: 2, where: [] }],
    [USERS, { first: null }],
    [USERS, { first: 2 ** 31 }],
    [USERS, { first: 21 }],
    [RANGE, { start: 0 }],
    [RANGE, { start: 999 }],
    [RANGE, { start: -1 }],
    [WIDE, { end: 19 }],
    [WHO, { resource }],
  ].map(([query, variables]) => ({ query, variables })),
)('a query gives the same answer once it is compiled: %# $variables', async ({ query, variables }) => {
  expect(isCompiled(query)).toBe(true);
  const fresh = `${query} # ${expect.getState().currentTestName}`;
  const send = async () => {
    const { data, errors } = await gatehouse.admin.send(fresh, variables);
    return { data, error: errors?.[0] };
  };
  const interpreted = await send();
  expect(interpreted.error?.extensions.code ?? '').not.toMatch(/^GRAPHQL_/);
  for (let run = 0; run <= RUNS_BEFORE_COMPILING; run++) expect(await send()).toEqual(interpreted);
});

test('a compiled query still asks who its caller is', async () => {
  const query = '{ users { size } }';
  const { createRuntimeClient } = await gatehouse.admin.run(
    'mutation { createRuntimeClient(input: { name: "c" }) { key } }',
  );
  for (let run = 0; run <= RUNS_BEFORE_COMPILING; run++) await gatehouse.admin.run(query);
  const client = graphqlClient(gatehouse.url, createRuntimeClient.key);
  expect(await client.send(query)).toMatchObject({ data: null, errors: [{ extensions: { rc: expect.any(Number) } }] });
});

test.each([
  'mutation { flushCache }',
  '{ users { __proto__: size } }',
  '{ users { byName(name: "text of the caller") { name } } }',
  '{ users { ... on UserCollection { size } } }',
  '{ users { size @skip(if: true) } }',
  '{ __schema { queryType { name } } }',
  'query ($constructor: Int!) { users { byIndex(index: $constructor) { name } } }',
  'query ($index: Int = 1) { users { byIndex(index: $index) { name } } }',
  `{ users { ${'size '.repeat(500)} } }`,
])('graphql-js keeps %#', (query) => expect(isCompiled(query)).toBe(false));
