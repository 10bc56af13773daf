import { apiOf, ROOT_FIELDS } from '../support/fields.js';
import { graphqlClient } from '../support/server.js';
import { testPermissions } from './permission-suite.js';
import { PERMISSION_TABLE } from './permission-table.js';

test('the permission table has a row for every query and mutation', () => {
  expect(Object.keys(PERMISSION_TABLE).sort()).toEqual(Object.keys(ROOT_FIELDS).sort());
});

describe('permissions through GraphQL', () => {
  testPermissions((gatehouse, token, field, args) => {
    const api = apiOf(graphqlClient(gatehouse.url, token));
    return api[field](args).then(
      (value) => (value?.size === 0 ? 'empty' : 'ok'),
      (error) => error.code,
    );
  });
});
