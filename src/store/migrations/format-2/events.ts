import type { ColumnDefinition, SchemaBuilder } from '../schema-builder.js';

const subject = (name: string): Record<string, ColumnDefinition> => ({
  [`${name}Id`]: 'integer?',
  [`${name}Name`]: 'text?',
  [`${name}NameKey`]: 'text?',
  [`${name}OwnerId`]: 'integer?',
  [`${name}Public`]: 'boolean?',
});

/** Events outlive what they are about, so they refer to no other table. */
export async function createEvents(schema: SchemaBuilder): Promise<void> {
  await schema.createTable('events', {
    columns: {
      id: 'text',
      createdAt: 'integer',
      kind: 'text',
      door: 'text',
      address: 'text?',
      requestId: 'text?',
      returnCode: 'text?',
      authenticationType: 'text?',
      reason: 'text?',
      namedInReason: 'json?',
      ...subject('user'),
      ...subject('application'),
      ...subject('webServer'),
      resourceKind: 'text?',
      resourceId: 'integer?',
      functionName: 'text?',
      pattern: 'text?',
      method: 'text?',
      path: 'text?',
    },
    primaryKey: ['id'],
    indexes: [['createdAt', 'id'], ['kind', 'createdAt', 'id'], ['userId', 'createdAt'], ['requestId']],
  });
  await schema.createTable('droppedEvents', {
    columns: { minute: 'integer', kind: 'text', count: 'integer' },
    primaryKey: ['minute', 'kind'],
  });
}
