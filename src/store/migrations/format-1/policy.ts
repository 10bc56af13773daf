import type { SchemaBuilder } from '../schema-builder.js';
import { ACCOUNT, DESCRIBED, linkTable, namedTable, OWNED, passwordTable, STORED } from './shapes.js';

const SOURCED = { directory: 'text?', externalId: 'text?' } as const;
const LOCATED = {
  ...STORED,
  description: 'text?',
  webServerId: { references: 'webServers' },
  uri: 'text',
  uriKey: 'text',
  pattern: 'text',
} as const;
const ATTACHED = {
  ...STORED,
  applicationId: { references: 'applications' },
  functionId: { references: 'functions', optional: true },
  urlId: { references: 'urls', optional: true },
  resourceId: 'integer',
} as const;
const ATTACHED_INDEXES = [['applicationId'], ['functionId'], ['urlId'], ['resourceId']];
const ONE_RESOURCE =
  '("functionId" is null or "urlId" is null) and "resourceId" = coalesce("functionId", "urlId", "applicationId")';

export async function createDirectoryTables(schema: SchemaBuilder): Promise<void> {
  await schema.createTable(
    'users',
    namedTable(
      { ...ACCOUNT, ...SOURCED, dn: 'text?', dnKey: 'text?', disabledInDirectory: 'boolean' },
      {
        unique: [['dnKey'], ['directory', 'externalId']],
        indexes: [['firstNameKey'], ['lastNameKey'], ['emailKey'], ['startDate'], ['endDate'], ['locked']],
      },
    ),
  );
  await schema.createTable('userPasswords', passwordTable('users'));
  await schema.createTable(
    'groups',
    namedTable({ ...DESCRIBED, ...OWNED, ...SOURCED, realm: 'boolean' }, { unique: [['directory', 'externalId']] }),
  );
  await schema.createTable('memberships', linkTable('groups', 'users'));
  await schema.createTable('nestings', linkTable('groups', 'groups'));
  await schema.createTable(
    'propertyDefinitions',
    namedTable({
      ...DESCRIBED,
      ...OWNED,
      type: 'text',
      readOnly: 'boolean',
      helpDeskAccessible: 'boolean',
      exportable: 'boolean',
    }),
  );
  await schema.createTable('propertyValues', {
    columns: {
      userId: { references: 'users', cascade: true },
      definitionId: { references: 'propertyDefinitions', cascade: true },
      position: 'integer',
      text: 'text?',
      textKey: 'text?',
      number: 'float?',
    },
    primaryKey: ['userId', 'definitionId', 'position'],
    indexes: [
      ['definitionId', 'textKey'],
      ['definitionId', 'number'],
    ],
    checks: ['("text" is null) <> ("number" is null)'],
  });
}

export async function createResourceTables(schema: SchemaBuilder): Promise<void> {
  await schema.createTable(
    'webServers',
    namedTable(
      {
        ...DESCRIBED,
        ...OWNED,
        hostname: 'text?',
        hostnameTrusted: 'boolean',
        port: 'integer?',
        manufacturer: 'text?',
        mode: 'text',
        caseSensitive: 'boolean',
      },
      { checks: [`"mode" in ('PASSIVE', 'ACTIVE')`] },
    ),
  );
  await schema.createTable('serverTrees', {
    columns: { ...LOCATED, ...OWNED },
    primaryKey: ['id'],
    unique: [['webServerId', 'pattern']],
    indexes: [['ownerId']],
  });
  await schema.createTable(
    'applications',
    namedTable({ ...DESCRIBED, ...OWNED, applicationVersion: 'text?', allowBeforeDeny: 'boolean' }),
  );
  await schema.createTable('functions', {
    columns: { ...DESCRIBED, applicationId: { references: 'applications' }, allowBeforeDeny: 'boolean' },
    primaryKey: ['id'],
    unique: [['applicationId', 'nameKey']],
  });
  await schema.createTable('urls', {
    columns: {
      ...LOCATED,
      applicationId: { references: 'applications' },
      anonymous: 'boolean',
      allowBeforeDeny: 'boolean',
    },
    primaryKey: ['id'],
    unique: [['webServerId', 'pattern']],
    indexes: [['applicationId'], ['uriKey']],
  });
  await schema.createTable('entitlements', {
    columns: {
      ...ATTACHED,
      userId: { references: 'users', optional: true },
      groupId: { references: 'groups', optional: true },
      accessible: 'boolean',
    },
    primaryKey: ['id'],
    unique: [
      ['userId', 'resourceId'],
      ['groupId', 'resourceId'],
    ],
    indexes: ATTACHED_INDEXES,
    checks: [ONE_RESOURCE, '("userId" is null) <> ("groupId" is null)'],
  });
  await schema.createTable('rules', {
    columns: {
      ...ATTACHED,
      category: 'text',
      definitionId: { references: 'propertyDefinitions' },
      operator: 'text',
      value: 'json',
    },
    primaryKey: ['id'],
    indexes: [...ATTACHED_INDEXES, ['definitionId']],
    checks: [ONE_RESOURCE, `"category" in ('ALLOW', 'DENY', 'REQUIRE')`],
  });
}
