import type { SchemaBuilder } from '../schema-builder.js';

export async function addAuditOwners(schema: SchemaBuilder): Promise<void> {
  await schema.alterTable('auditRecords', {
    add: { deletedFromId: { type: 'integer?' } },
    indexes: [['deletedFromId']],
  });
}
