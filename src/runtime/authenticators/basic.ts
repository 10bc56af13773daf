import type { Core } from '../../core.js';
import type { Directories } from '../../directory/directories.js';
import { SYSTEM } from '../../model/caller.js';
import type { User } from '../../model/entities.js';
import { expiredPassword } from '../../passwords/expiry.js';
import { isImportedHash } from '../../passwords/hasher.js';
import { policyOf } from '../../passwords/policy.js';
import type { Authenticator, VerdictCode } from './authenticator.js';

/** The user's password: the stored one, or the directory's for a user who comes from one. */
export function basicAuthenticator({ store, hasher, clock }: Core, directories: Directories): Authenticator {
  const dummyVerify = (password: string) => hasher.verify(undefined, password);

  async function checkStored(user: User, password: string): Promise<VerdictCode> {
    const [stored] = await store.passwords('user', [user.id]);
    if (!(await hasher.verify(stored?.hash, password)) || !stored) return 'INVALID_PASSWORD';
    if (isImportedHash(stored.hash)) {
      const stronger = await hasher.hash(password);
      await store.write(SYSTEM, (tx) => tx.rehashPassword('user', user.id, stored.hash, stronger));
    }
    return expiredPassword(user, await policyOf(store, user.ownerId), clock()) ?? 'VALID_USER';
  }

  async function checkInDirectory(user: User, password: string): Promise<VerdictCode> {
    // A bind is quicker than a hash, which would tell a directory's users from names that are nobody's.
    await dummyVerify(password);
    return directories.checkPassword(user, password);
  }

  return {
    type: 'BASIC',
    dummyVerify,
    check: async ({ user, credentials = '' }) => ({
      code: await (user.directory === null ? checkStored : checkInDirectory)(user, credentials),
    }),
  };
}
