import type { Id, User } from '../../model/entities.js';
import type { Journal } from '../journal.js';

/** A login is no change to the user: it raises no version, is not audited, and is not put on the feed. */
export async function saveLastLogin(tx: Journal, userId: Id, at = tx.now): Promise<void> {
  await tx.db
    .withTables<{ users: Pick<User, 'lastLoginAt'> }>()
    .updateTable('users')
    .set({ lastLoginAt: at })
    .where('id', '=', userId)
    .execute();
}
