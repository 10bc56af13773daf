import type { PasswordPolicy } from '../../model/entities.js';
import { defaultPolicy } from '../../passwords/policy.js';
import { setDictionary } from '../../store/values.js';
import { draftOf, patchOf, type Handler, type Work } from './handler.js';

export const passwordPolicies: Handler<'passwordPolicy'> = {
  async create({ tx, guard }, input) {
    await guard.create('passwordPolicy', {});
    const policy = await tx.insert('passwordPolicy', { ...draftOf('passwordPolicy', input), name: input.name });
    if (input.dictionary) await setDictionary(tx, policy, input.dictionary);
    return policy;
  },

  async update({ tx }, policy, input) {
    const updated = await tx.update('passwordPolicy', policy, patchOf('passwordPolicy', input));
    if (input.dictionary !== undefined) await setDictionary(tx, updated, input.dictionary ?? []);
  },
};

export async function makeDefault({ tx, guard }: Work, policy: PasswordPolicy): Promise<PasswordPolicy> {
  await guard.modify('passwordPolicy', policy);
  if (!policy.isDefault) await tx.update('passwordPolicy', await defaultPolicy(tx), { isDefault: false });
  return tx.update('passwordPolicy', policy, { isDefault: true });
}
