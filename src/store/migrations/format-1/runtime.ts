import type { SchemaBuilder } from '../schema-builder.js';

export async function createRuntimeTables(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('clientKeys', {
    columns: { clientId: { references: 'runtimeClients', cascade: true }, keyHash: 'text' },
    primaryKey: ['keyHash'],
  });
}
