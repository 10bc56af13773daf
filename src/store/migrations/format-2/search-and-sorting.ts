import { foldForSearch } from '../../../model/search-text.js';
import { sortedSearchKey } from '../../search-keys.js';
import type { SchemaBuilder } from '../schema-builder.js';

const NAMED_TABLES = [
  ...['groups', 'propertyDefinitions', 'webServers', 'applications', 'functions'],
  ...['passwordPolicies', 'adminGroups', 'adminRoles', 'runtimeClients'],
];
const NAME = { name: foldForSearch };
const ACCOUNT = { ...NAME, firstName: sortedSearchKey, lastName: sortedSearchKey, email: sortedSearchKey };
const USERS_SORTED_BY = ['firstNameSearchKey', 'lastNameSearchKey', 'emailSearchKey', 'endDate', 'lastLoginAt'];

export async function addSearchAndSorting(schema: SchemaBuilder): Promise<void> {
  for (const table of NAMED_TABLES) await addSearchKeys(schema, table, NAME);
  for (const table of ['urls', 'serverTrees']) await addSearchKeys(schema, table, { uri: foldForSearch });
  for (const table of ['users', 'adminUsers']) await addSearchKeys(schema, table, ACCOUNT);
  await schema.alterTable('users', {
    add: { lastLoginAt: { type: 'integer?' } },
    indexes: USERS_SORTED_BY.map((column) => [column, 'nameKey']),
  });
  await schema.alterTable('loginRecords', { indexes: [['lockedUntil']] });
}

async function addSearchKeys(
  schema: SchemaBuilder,
  table: string,
  folds: Record<string, (text: string) => string | null>,
): Promise<void> {
  const keys = Object.entries(folds).map(([from, derive]) => ({ column: `${from}SearchKey`, from, derive }));
  await schema.alterTable(table, { add: Object.fromEntries(keys.map(({ column }) => [column, { type: 'text?' }])) });
  await schema.deriveText(table, keys);
}
