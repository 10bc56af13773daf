import type { SchemaBuilder } from '../schema-builder.js';

export async function createSyncOutcomes(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('syncOutcomes', {
    columns: {
      directory: 'text',
      lastAttemptAt: 'integer',
      error: 'text?',
      lastSuccessAt: 'integer?',
      result: 'text?',
      warningCount: 'integer?',
    },
    primaryKey: ['directory'],
  });
}
