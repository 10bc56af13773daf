import type { Rows } from '../../context.js';
import { allOptional, boolean, one } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { asGiven, objectRows } from '../objects.js';
import { DESCRIPTION, NAME, NEW_OWNER, PropertyType, PUBLIC } from '../types.js';
import { defineView, OWNER, withOwner } from '../view.js';

const REQUIRED = { ...NAME, type: one(PropertyType) };
const FIELDS = {
  ...REQUIRED,
  ...DESCRIPTION,
  readOnly: one(boolean, 'Whether only the group that owns the definition sets values.'),
  helpDeskAccessible: one(boolean),
  exportable: one(boolean, 'Whether runtime calls show it.'),
  ...PUBLIC,
};

export const PROPERTY_DEFINITION = defineView({
  kind: 'propertyDefinition',
  noun: 'UserPropertyDefinition',
  doc: 'A typed property that users may have.',
  fields: { ...FIELDS, ...OWNER },
  show: withOwner,
});

export const propertyRows: Rows = [
  ...collectionRows(PROPERTY_DEFINITION, { criteria: { ...BY_NAME, ...BY_OWNER } }),
  ...objectRows(PROPERTY_DEFINITION, {
    create: { ...allOptional(FIELDS), ...REQUIRED, ...NEW_OWNER },
    toCreate: asGiven,
    save: allOptional(FIELDS),
    toUpdate: asGiven,
    clearable: ['description'],
  }),
];
