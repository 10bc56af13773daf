import { checkOperator } from '../../model/criteria.js';
import { attachTo } from '../../model/describe.js';
import type { Attached } from '../../model/entities.js';
import { publicId } from '../../model/ids.js';
import { readValue, showValue } from '../../model/values.js';
import { requirePrincipal, requireResource, type ResourceTarget } from '../reading/targets.js';
import { patchOf, type Handler, type Work } from './handler.js';

async function attachment(work: Work, kind: 'entitlement' | 'rule', target: ResourceTarget): Promise<Attached> {
  const found = await requireResource(work, target);
  const attached = attachTo(found.kind, found.resource);
  await work.guard.create(kind, attached);
  return attached;
}

export const entitlements: Handler<'entitlement'> = {
  async create(work, { resource, principal, accessible }) {
    const attached = await attachment(work, 'entitlement', resource);
    return work.tx.insert('entitlement', {
      ...attached,
      ...(await requirePrincipal(work.reader, principal)),
      accessible,
    });
  },

  update: ({ tx }, entitlement, input) => tx.update('entitlement', entitlement, patchOf('entitlement', input)),
};

export const rules: Handler<'rule'> = {
  async create(work, input) {
    const attached = await attachment(work, 'rule', input.resource);
    const definition = await work.reader.require('propertyDefinition', input.property);
    return work.tx.insert('rule', {
      ...attached,
      category: input.category,
      definitionId: definition.id,
      operator: checkOperator(definition, input.operator),
      value: readValue(definition, input.value),
    });
  },

  async update({ tx, reader }, rule, input) {
    const patch = patchOf('rule', input);
    if (!input.property && input.value == null && !patch.operator) return tx.update('rule', rule, patch);

    // A new condition asks something new about the property, so the caller must see it.
    const old = await tx.get('propertyDefinition', rule.definitionId);
    const definition = await reader.require(
      'propertyDefinition',
      input.property ?? { id: publicId('propertyDefinition', old.id) },
    );
    return tx.update('rule', rule, {
      ...patch,
      definitionId: definition.id,
      operator: checkOperator(definition, patch.operator ?? rule.operator),
      value: readValue(definition, input.value ?? showValue(old.type, rule.value)),
    });
  },
};
