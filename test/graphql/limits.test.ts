import { getIntrospectionQuery } from 'graphql';
import { startGatehouse } from '../support/server.js';

let gatehouse;
beforeAll(async () => (gatehouse = await startGatehouse()));
afterAll(() => gatehouse.close());

test.each([
  ['{ a: __schema { description } }', 'LIMIT_EXCEEDED'],
  ['{ __schema { ...again } } fragment again on __Schema { a: types { name } }', 'LIMIT_EXCEEDED'],
  ['{ a: __type(name: "User") { called: name } b: __type(name: "Group") { name } }', undefined],
  ['subscription { users }', 'GRAPHQL_VALIDATION_FAILED'],
])('%s gives the error %s', async (query, code) => {
  expect((await gatehouse.anonymous.error(query))?.code).toBe(code);
});

test('the usual introspection query answers', async () => {
  expect((await gatehouse.anonymous.run(getIntrospectionQuery())).__schema.queryType.name).toBe('Query');
});
