import type { Rows } from '../../context.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { objectRows } from '../objects.js';
import { NEW_OWNER } from '../types.js';
import { defineView, OWNER } from '../view.js';

export const PROPERTY_DEFINITION = defineView({
  kind: 'propertyDefinition',
  noun: 'UserPropertyDefinition',
  doc: 'A typed property that users may have.',
  fields: OWNER,
});

export const propertyRows: Rows = [
  ...collectionRows(PROPERTY_DEFINITION, { criteria: { ...BY_NAME, ...BY_OWNER } }),
  ...objectRows(PROPERTY_DEFINITION, { create: NEW_OWNER }),
];
