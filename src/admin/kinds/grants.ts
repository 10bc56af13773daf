import { publicId } from '../../model/ids.js';
import { showValue } from '../../model/values.js';
import { conditionOn } from '../constraints.js';
import type { CreateInputs } from '../inputs.js';
import type { Reader } from '../reading/reader.js';
import { requireAttachment, requirePrincipal } from '../reading/targets.js';
import type { KindHandler } from './handler.js';

export const entitlements: KindHandler<'entitlement'> = {
  scope: (access, { resource }) => requireAttachment(access, resource),
  beforeSave: ({ reader }, _fields, { principal }) => principal && requirePrincipal(reader, principal),
};

export const rules: KindHandler<'rule'> = {
  scope: (access, { resource }) => requireAttachment(access, resource),

  async beforeSave({ tx, reader }, _fields, input, stored) {
    if (!stored) return requireCondition(reader, input as CreateInputs['rule']);
    if (!input.property && input.value == null && !input.operator) return;
    // A new condition asks something new about the property, so the caller must see it.
    const old = await tx.get('propertyDefinition', stored.definitionId);
    return requireCondition(reader, {
      property: input.property ?? { id: publicId('propertyDefinition', old.id) },
      operator: input.operator ?? stored.operator,
      value: input.value ?? showValue(old.type, stored.value),
    });
  },
};

export async function requireCondition(
  reader: Reader,
  { property, operator, value }: Pick<CreateInputs['rule'], 'property' | 'operator' | 'value'>,
) {
  return conditionOn(await reader.require('propertyDefinition', property, 'property'), operator, value);
}
