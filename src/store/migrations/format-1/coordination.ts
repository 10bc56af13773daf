import type { SchemaBuilder } from '../schema-builder.js';

export async function createCoordinationTables(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('changes', {
    columns: { revision: 'integer', createdAt: 'integer', touched: 'json' },
    primaryKey: ['revision'],
  });
  await schema.createTable('leases', {
    columns: { name: 'text', holder: 'text', expiresAt: 'integer' },
    primaryKey: ['name'],
  });
  await schema.createTable('nodes', {
    columns: { id: 'text', name: 'text', url: 'text', version: 'text', startedAt: 'integer', lastSeenAt: 'integer' },
    primaryKey: ['id'],
  });
}
