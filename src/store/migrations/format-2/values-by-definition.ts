import type { Step } from '../schema-builder.js';

/** The two other indexes are partial, so deleting a definition would scan the values of all definitions. */
export const indexValuesByDefinition: Step = (schema) =>
  schema.alterTable('propertyValues', { indexes: [['definitionId']] });
