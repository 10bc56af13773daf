import type { Id, User } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { Journal } from '../journal.js';
import type { Queries } from '../queries.js';

export const LINK_PURPOSES = ['PASSWORD', 'SECOND_FACTOR'] as const;
export type LinkPurpose = (typeof LINK_PURPOSES)[number];

export interface StoredLink {
  tokenHash: string;
  userId: Id;
  purpose: LinkPurpose;
  /** Whether "Forgot your password?" made it, which anyone can ask for. */
  mailed: boolean;
  /** The administrator who made it. Null for mail and the command line. */
  adminUserId: Id | null;
  createdAt: Instant;
  expiresAt: Instant;
}

/** A change to one of these ends the user's links. The epoch rises with a new password, a lock and a forced logout. */
const BINDING_FIELDS = ['sessionEpoch', 'nameKey', 'emailKey', 'ownerId', 'directory', 'endDate'] as const;

const tables = ({ db }: Queries) => db.withTables<{ oneTimeLinks: StoredLink }>();
const select = (queries: Queries) => tables(queries).selectFrom('oneTimeLinks').selectAll();
const deletion = (tx: Journal) => tables(tx).deleteFrom('oneTimeLinks');

export function loadLink(queries: Queries, tokenHash: string): Promise<StoredLink | undefined> {
  return select(queries).where('tokenHash', '=', tokenHash).executeTakeFirst();
}

export function loadLinksOf(queries: Queries, userId: Id): Promise<StoredLink[]> {
  return select(queries).where('userId', '=', userId).execute();
}

/** Replaces the user's earlier link of the same sort, and clears away all that have expired. */
export async function saveLink(tx: Journal, link: StoredLink): Promise<void> {
  const { userId, purpose, mailed } = link;
  await deletion(tx).where('expiresAt', '<=', tx.now).execute();
  await deletion(tx)
    .where((eb) => eb.and({ userId, purpose, mailed }))
    .execute();
  await tables(tx).insertInto('oneTimeLinks').values(link).execute();
}

export async function deleteLinksOf(tx: Journal, userId: Id, purpose?: LinkPurpose): Promise<void> {
  await deletion(tx)
    .where((eb) => eb.and({ userId, purpose }))
    .execute();
}

/** For good: undoing the change brings no link back. */
export async function endLinksOnChange(tx: Journal, before: User, after: User): Promise<void> {
  if (BINDING_FIELDS.some((field) => before[field] !== after[field])) await deleteLinksOf(tx, after.id);
}
