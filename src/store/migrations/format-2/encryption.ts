import type { SchemaBuilder } from '../schema-builder.js';

export async function addEncryption(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('encryption', { columns: { keyId: 'text', erased: 'boolean' }, primaryKey: ['keyId'] });
  await schema.alterTable('nodes', { add: { secretsKeyIds: { type: 'text?' } } });
}
