import type { SchemaBuilder } from '../schema-builder.js';

export async function addCommonPasswordRule(schema: SchemaBuilder): Promise<void> {
  await schema.alterTable('passwordPolicies', { add: { refuseCommonPasswords: { type: 'boolean', from: 'false' } } });
}
