import type { AccountKind, Id, PasswordPolicy } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import { fold } from '../model/names.js';
import type { Queries } from '../store/queries.js';
import { isCommonPassword } from './common.js';
import type { PasswordHasher } from './hasher.js';

/** What `Transaction.changePassword` takes. */
export interface VettedPassword {
  hash: string;
  keptHashes: number;
}

export async function defaultPolicy(queries: Queries): Promise<PasswordPolicy> {
  const policy = await queries.first('passwordPolicy', { isDefault: true });
  if (!policy) throw new Error('The store has no default password policy');
  return policy;
}

/** The policy for the accounts that an administrative group owns. */
export async function policyOf(queries: Queries, adminGroupId: Id): Promise<PasswordPolicy> {
  const { passwordPolicyId } = await queries.get('adminGroup', adminGroupId);
  return passwordPolicyId === null ? defaultPolicy(queries) : queries.get('passwordPolicy', passwordPolicyId);
}

/**
 * Checks a new password against its account's policy and hashes it. A refusal tells something of earlier passwords,
 * so call this only for someone who may set it. A new account has no `id`.
 */
export async function vetPassword(
  { store, hasher }: { store: Queries; hasher: PasswordHasher },
  kind: AccountKind,
  account: { id?: Id; ownerId: Id },
  password: string,
): Promise<VettedPassword> {
  hasher.checkLength(password);
  const policy = await policyOf(store, account.ownerId);
  const refuse = (rule: string) => new GatehouseError('ILLEGAL_PASSWORD', `The password ${rule}`);

  const broken = brokenRule(policy, password);
  if (broken !== undefined) throw refuse(broken);
  if ((await store.dictionary(policy.id, [fold(password)])).length > 0) {
    throw refuse('is in the dictionary of forbidden words');
  }
  if (policy.refuseCommonPasswords && (await isCommonPassword(password))) {
    throw refuse('is one of the most common passwords');
  }
  const [stored] = account.id === undefined ? [] : await store.passwords(kind, [account.id]);
  for (const hash of stored ? [stored.hash, ...stored.history].slice(0, policy.historySize) : []) {
    if (await hasher.verify(hash, password)) throw refuse(`is in the history of the last ${policy.historySize}`);
  }
  return { hash: await hasher.hash(password), keptHashes: Math.max(0, policy.historySize - 1) };
}

function brokenRule(policy: PasswordPolicy, password: string): string | undefined {
  const characters = [...password];
  if (characters.length < policy.minLength) return `is shorter than the minimum length of ${policy.minLength}`;
  if (characters.length > policy.maxLength) return `is longer than the maximum length of ${policy.maxLength}`;
  if (password.includes('\0') || !password.isWellFormed()) return 'contains a character that cannot be typed';
  if (policy.needsNonLetter && !/[^\p{L}\p{M}]/u.test(password)) return 'needs a character that is not a letter';
  const excluded = new Set(policy.excludedCharacters);
  if (characters.some((character) => excluded.has(character))) {
    return `contains one of the excluded characters ${policy.excludedCharacters}`;
  }
  return undefined;
}
