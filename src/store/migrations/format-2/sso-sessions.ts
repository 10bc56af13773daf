import type { SchemaBuilder } from '../schema-builder.js';

/** Written in the background, without the write lock, so it refers to no other table. */
export async function createSsoSessions(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('ssoSessions', {
    columns: {
      id: 'text',
      sessionId: 'text',
      userId: 'integer',
      epoch: 'integer',
      keyId: 'integer',
      createdAt: 'integer',
      seenAt: 'integer',
      expiresAt: 'integer',
      used: 'boolean',
      types: 'text',
      address: 'text?',
      userAgent: 'text?',
    },
    primaryKey: ['id'],
    indexes: [
      ['createdAt', 'id'],
      ['userId', 'createdAt'],
    ],
  });
}
