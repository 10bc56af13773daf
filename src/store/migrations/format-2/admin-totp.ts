import type { SchemaBuilder } from '../schema-builder.js';

export async function addAdminTotp(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('adminTotpSecrets', {
    columns: {
      adminUserId: { references: 'adminUsers', cascade: true },
      secret: 'text?',
      lastStep: 'integer',
      pendingSecret: 'text?',
      pendingEpoch: 'integer?',
      pendingUntil: 'integer?',
    },
    primaryKey: ['adminUserId'],
  });
  await schema.alterTable('adminSessions', {
    add: { secondFactor: { type: 'boolean', from: 'false' }, console: { type: 'boolean', from: 'false' } },
  });
}
