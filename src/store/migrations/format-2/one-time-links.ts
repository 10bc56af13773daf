import type { SchemaBuilder } from '../schema-builder.js';

export async function createOneTimeLinks(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('oneTimeLinks', {
    columns: {
      tokenHash: 'text',
      userId: { references: 'users', cascade: true },
      purpose: 'text',
      mailed: 'boolean',
      adminUserId: { references: 'adminUsers', optional: true, cascade: true },
      createdAt: 'integer',
      expiresAt: 'integer',
    },
    primaryKey: ['tokenHash'],
    indexes: [['userId'], ['adminUserId'], ['expiresAt']],
  });
}
