import type { ColumnDefinition, TableDefinition } from '../schema-builder.js';

type Columns = Record<string, ColumnDefinition>;

export const STORED: Columns = { id: 'integer', createdAt: 'integer', version: 'integer' };
const NAMED: Columns = { ...STORED, name: 'text', nameKey: 'text' };
export const DESCRIBED: Columns = { ...NAMED, description: 'text?' };
export const OWNED: Columns = { ownerId: { references: 'adminGroups' }, public: 'boolean' };

export const ACCOUNT: Columns = {
  ...NAMED,
  ...OWNED,
  firstName: 'text?',
  firstNameKey: 'text?',
  lastName: 'text?',
  lastNameKey: 'text?',
  email: 'text?',
  emailKey: 'text?',
  locked: 'boolean',
  startDate: 'integer?',
  endDate: 'integer?',
  passwordSetAt: 'integer?',
  passwordExpiry: 'text',
  passwordExpiresAt: 'integer?',
  sessionEpoch: 'integer',
};

/** A table of objects whose names are unique. */
export function namedTable(columns: Columns, more: Partial<TableDefinition> = {}): TableDefinition {
  const byOwner = 'ownerId' in columns ? [['ownerId', 'nameKey']] : [];
  return {
    columns,
    primaryKey: ['id'],
    checks: more.checks,
    unique: [['nameKey'], ...(more.unique ?? [])],
    indexes: [...byOwner, ...(more.indexes ?? [])],
  };
}

export function linkTable(holders: string, members: string): TableDefinition {
  return {
    columns: { holderId: { references: holders, cascade: true }, memberId: { references: members, cascade: true } },
    primaryKey: ['memberId', 'holderId'],
    indexes: [['holderId', 'memberId']],
  };
}

export function passwordTable(accounts: string): TableDefinition {
  return {
    columns: { accountId: { references: accounts, cascade: true }, hash: 'text', history: 'json' },
    primaryKey: ['accountId'],
  };
}
