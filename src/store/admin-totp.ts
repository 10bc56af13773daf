import type { Id } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import type { Journal } from './journal.js';
import type { Queries } from './queries.js';
import { decryptRows, encryptRow } from './secrets/columns.js';

/** Secrets are in base32. */
export interface AdminTotp {
  adminUserId: Id;
  /** Null until a first enrolment is confirmed. */
  secret: string | null;
  /** The time step of the last code that was used. */
  lastStep: number;
  /** An enrolment under way. It lapses at `pendingUntil`, or when the account's session epoch moves on. */
  pendingSecret: string | null;
  pendingEpoch: number | null;
  pendingUntil: Instant | null;
}

export const NO_ENROLMENT = { pendingSecret: null, pendingEpoch: null, pendingUntil: null };

const tables = ({ db }: Queries) => db.withTables<{ adminTotpSecrets: AdminTotp }>();

export async function loadAdminTotp(queries: Queries, adminUserId: Id): Promise<AdminTotp> {
  const query = tables(queries).selectFrom('adminTotpSecrets').selectAll().where('adminUserId', '=', adminUserId);
  const [stored] = decryptRows(queries, 'adminTotpSecrets', await query.execute());
  return stored ?? { adminUserId, secret: null, lastStep: 0, ...NO_ENROLMENT };
}

/** Those of the administrators who have confirmed an enrolment. It needs no key. */
export async function adminsWithTotp(queries: Queries, adminUserIds: readonly Id[]): Promise<Set<Id>> {
  const rows = await tables(queries)
    .selectFrom('adminTotpSecrets')
    .select('adminUserId')
    .where(queries.oneOf('adminUserId', adminUserIds))
    .where('secret', 'is not', null)
    .execute();
  return new Set(rows.map(({ adminUserId }) => adminUserId));
}

export async function saveAdminTotp(tx: Journal, totp: AdminTotp): Promise<void> {
  const row = await encryptRow(tx, 'adminTotpSecrets', totp);
  await tables(tx)
    .insertInto('adminTotpSecrets')
    .values(row)
    .onConflict((conflict) => conflict.column('adminUserId').doUpdateSet(row))
    .execute();
}

export async function deleteAdminTotp(tx: Journal, adminUserId: Id): Promise<void> {
  await tables(tx).deleteFrom('adminTotpSecrets').where('adminUserId', '=', adminUserId).execute();
}
