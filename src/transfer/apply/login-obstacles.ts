import type { Id, PasswordPolicy, User } from '../../model/entities.js';
import { expiredPassword } from '../../passwords/expiry.js';
import { problemOfHash } from '../../passwords/hasher.js';
import { policyOf } from '../../passwords/policy.js';
import { accountReason, EXPIRED_PASSWORD_REASON } from '../summary.js';
import type { ImportRun } from './run.js';

/** Stands in for a password's hash in a write that will be rolled back. No password matches it. */
export const UNHASHED = '{UNHASHED}';

/** Counts the users of an import who cannot log in once it is done. */
export class LoginObstacles {
  private readonly policies = new Map<Id, PasswordPolicy>();

  constructor(private readonly run: ImportRun) {}

  /** `hashes` are by folded name. */
  async count(users: readonly User[], hashes: ReadonlyMap<string, string>): Promise<void> {
    const { tx, findings } = this.run;
    for (const user of users) {
      const policy = this.policies.get(user.ownerId) ?? (await policyOf(tx, user.ownerId));
      this.policies.set(user.ownerId, policy);
      const reason = accountReason(user, tx.now) ?? this.byPassword(user, hashes.get(user.nameKey), policy);
      if (reason !== undefined) findings.counters.cannotLogIn.add(reason, user.name);
    }
  }

  private byPassword(user: User, hash: string | undefined, policy: PasswordPolicy): string | undefined {
    if (user.directory !== null) return undefined;
    if (hash === undefined) return 'no password';
    const problem = hash === UNHASHED ? undefined : problemOfHash(hash);
    if (problem !== undefined) return `unusable hash, as ${problem}`;
    return expiredPassword(user, policy, this.run.tx.now) && EXPIRED_PASSWORD_REASON;
  }
}
