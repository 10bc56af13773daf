import { showValue, type PropertyType, type PropertyValue } from '../model/values.js';
import type { PolicyIndex, UserEntry } from '../policy/policy-index.js';

export interface ExportedProperty {
  name: string;
  nameKey: string;
  type: PropertyType;
  /** At least one, as callers see them: a DATE is text. */
  values: PropertyValue[];
}

/** The properties of a user that may leave Gatehouse. */
export function exportableProperties(index: PolicyIndex, user: UserEntry): ExportedProperty[] {
  return index
    .propertiesOf(user)
    .filter(({ definition }) => definition.exportable)
    .map(({ definition: { name, nameKey, type }, values }) => ({
      name,
      nameKey,
      type,
      values: values.map((value) => showValue(type, value)),
    }));
}
