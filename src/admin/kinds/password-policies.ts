import { atField } from '../../model/errors.js';
import { setDictionary } from '../../store/values.js';
import type { KindHandler } from './handler.js';

export const passwordPolicies: KindHandler<'passwordPolicy'> = {
  scope: () => ({}),
  async afterSave({ tx }, policy, { dictionary }) {
    if (dictionary !== undefined) await atField('dictionary', () => setDictionary(tx, policy, dictionary ?? []));
  },
};
