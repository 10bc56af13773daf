import type { SchemaBuilder } from '../schema-builder.js';
import { ACCOUNT, DESCRIBED, linkTable, namedTable, passwordTable } from './shapes.js';

export async function createAdministrationTables(schema: SchemaBuilder): Promise<void> {
  await schema.createTable(
    'passwordPolicies',
    namedTable({
      ...DESCRIBED,
      isDefault: 'boolean',
      minLength: 'integer',
      maxLength: 'integer',
      needsNonLetter: 'boolean',
      excludedCharacters: 'text',
      lifetimeDays: 'integer?',
      historySize: 'integer',
      failuresBeforeLockout: 'integer',
      lockoutMinutes: 'integer',
    }),
  );
  await schema.createTable('dictionaryWords', {
    columns: { policyId: { references: 'passwordPolicies', cascade: true }, word: 'text' },
    primaryKey: ['policyId', 'word'],
  });
  await schema.createTable(
    'adminGroups',
    namedTable({
      ...DESCRIBED,
      passwordPolicyId: { references: 'passwordPolicies', optional: true },
      defaultPrivate: 'boolean',
      forceExpiry: 'boolean',
    }),
  );
  await schema.createTable('adminRoles', {
    columns: { ...DESCRIBED, ownerId: { references: 'adminGroups' }, permissions: 'json' },
    primaryKey: ['id'],
    unique: [['ownerId', 'nameKey']],
  });
  await schema.createTable('adminUsers', namedTable({ ...ACCOUNT, superuser: 'boolean', superHelpDesk: 'boolean' }));
  await schema.createTable('adminPasswords', passwordTable('adminUsers'));
  await schema.createTable('roleAssignments', linkTable('adminRoles', 'adminUsers'));
  await schema.createTable('adminSessions', {
    columns: {
      tokenHash: 'text',
      adminUserId: { references: 'adminUsers', cascade: true },
      roleId: { references: 'adminRoles', optional: true, cascade: true },
      sessionEpoch: 'integer',
      createdAt: 'integer',
      lastUsedAt: 'integer',
    },
    primaryKey: ['tokenHash'],
    indexes: [['lastUsedAt']],
  });
  await schema.createTable(
    'runtimeClients',
    namedTable(
      { ...DESCRIBED, scopes: 'json', certificateFingerprint: 'text?' },
      { unique: [['certificateFingerprint']] },
    ),
  );
  await schema.createTable('auditRecords', {
    columns: {
      id: 'integer',
      createdAt: 'integer',
      actor: 'text',
      actorKey: 'text',
      door: 'text',
      address: 'text?',
      action: 'text',
      objectKind: 'text',
      objectId: 'integer',
      objectName: 'text?',
      objectNameKey: 'text?',
      before: 'text?',
      after: 'text?',
    },
    primaryKey: ['id'],
    indexes: [['createdAt'], ['actorKey'], ['objectId'], ['objectNameKey']],
  });
}
