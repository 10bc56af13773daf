import { normaliseAddress } from '../model/addresses.js';
import type { Id } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import type { Journal } from './journal.js';
import type { Queries } from './queries.js';
import type { AdminSessionRow } from './tables.js';

/** Touched with the administrator's id when a session ends. */
export const ADMIN_SESSIONS = 'adminSession';
const RECENT_CHANGES = 200;

export function findAdminSession({ db }: Queries, tokenHash: string): Promise<AdminSessionRow | undefined> {
  return db.selectFrom('adminSessions').selectAll().where('tokenHash', '=', tokenHash).executeTakeFirst();
}

export function addAdminSession(
  tx: Journal,
  session: Omit<AdminSessionRow, 'createdAt' | 'lastUsedAt'>,
): Promise<void> {
  return tx.insertRows('adminSessions', [{ ...session, createdAt: tx.now, lastUsedAt: tx.now }]);
}

export async function noteAdminSessionUse({ db }: Journal, tokenHash: string, lastUsedAt: Instant): Promise<void> {
  await db
    .updateTable('adminSessions')
    .set({ lastUsedAt })
    .where('tokenHash', '=', tokenHash)
    .where('lastUsedAt', '<', lastUsedAt)
    .execute();
}

export async function endAdminSession(tx: Journal, tokenHash: string): Promise<void> {
  const ended = await tx.db
    .deleteFrom('adminSessions')
    .where('tokenHash', '=', tokenHash)
    .returning('adminUserId')
    .execute();
  const adminUserIds = ended.map(({ adminUserId }) => adminUserId);
  tx.touch(ADMIN_SESSIONS, adminUserIds);
}

/** They must not come back if the role is given again. */
export async function endSessionsInRole(tx: Journal, roleId: Id, adminUserIds: readonly Id[]): Promise<void> {
  await tx.db
    .deleteFrom('adminSessions')
    .where('roleId', '=', roleId)
    .where(tx.oneOf('adminUserId', adminUserIds))
    .execute();
}

export async function forgetAdminSessions({ db }: Journal, unusedSince: Instant): Promise<void> {
  await db.deleteFrom('adminSessions').where('lastUsedAt', '<', unusedSince).execute();
}

/** Where an administrator's latest changes came from, by the audit log. */
export async function recentAddressesOf({ db }: Queries, nameKey: string): Promise<string[]> {
  const records = await db
    .selectFrom('auditRecords')
    .select('address')
    .where('actorKey', '=', nameKey)
    .where('door', '!=', 'agent')
    .orderBy('id', 'desc')
    .limit(RECENT_CHANGES)
    .execute();
  return [...new Set(records.flatMap(({ address }) => normaliseAddress(address ?? '') ?? []))];
}
