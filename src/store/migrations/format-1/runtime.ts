import type { ColumnDefinition, SchemaBuilder } from '../schema-builder.js';

const USER: ColumnDefinition = { references: 'users', cascade: true };

export async function createRuntimeTables(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('clientKeys', {
    columns: { clientId: { references: 'runtimeClients', cascade: true }, keyHash: 'text', expiresAt: 'integer?' },
    primaryKey: ['keyHash'],
    indexes: [['clientId']],
  });
  await schema.createTable('tokenKeys', {
    columns: { id: 'integer', createdAt: 'integer', sealsFrom: 'integer', secret: 'text' },
    primaryKey: ['id'],
  });
  await schema.createTable('tokenSessions', {
    columns: { id: 'text', batchId: 'integer', usedAt: 'integer', expiresAt: 'integer', revoked: 'boolean' },
    primaryKey: ['id'],
    indexes: [['batchId'], ['expiresAt']],
  });
  await schema.createTable('loginRecords', {
    columns: { userId: USER, attemptedAt: 'integer', failures: 'json', lockedUntil: 'integer?' },
    primaryKey: ['userId'],
  });
  await schema.createTable('totpSecrets', {
    columns: { userId: USER, secret: 'text?', lastStep: 'integer', pendingSecret: 'text?', pendingSessionId: 'text?' },
    primaryKey: ['userId'],
  });
}
