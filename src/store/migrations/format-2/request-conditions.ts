import type { SchemaBuilder } from '../schema-builder.js';

const EMPTY_LIST = { type: 'json', from: "'[]'" } as const;

export async function addRequestConditions(schema: SchemaBuilder): Promise<void> {
  await schema.alterTable('applications', { add: { networks: EMPTY_LIST } });
  await schema.alterTable('functions', { add: { networks: EMPTY_LIST } });
  await schema.alterTable('urls', {
    add: { networks: EMPTY_LIST, methods: EMPTY_LIST, methodsKey: { type: 'text', from: "''" } },
    dropUnique: [['webServerId', 'pattern']],
    unique: [['webServerId', 'pattern', 'methodsKey']],
  });
}
