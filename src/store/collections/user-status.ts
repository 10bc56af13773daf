// Conditions on whether a user `o` can log in. They say in SQL what `lockoutEnd` and `passwordEnd` say in code.
import { sql, type RawBuilder } from 'kysely';
import type { Expiring } from '../../model/criteria.js';
import { GatehouseError } from '../../model/errors.js';
import { DAY_MS, type Instant } from '../../model/instants.js';
import type { Condition } from './kinds.js';

const PASSWORD_END = sql`
  case when o."passwordExpiry" <> 'POLICY' then coalesce(o."passwordExpiresAt", o."passwordSetAt")
  else o."passwordSetAt" + ${sql.lit(DAY_MS)} * (
    select p."lifetimeDays" from "adminGroups" g, "passwordPolicies" p
    where g.id = o."ownerId" and coalesce(p.id = g."passwordPolicyId", p."isDefault")
  ) end`;

const among = (users: RawBuilder<unknown>, wanted: boolean): Condition =>
  wanted ? sql`o.id in (${users})` : sql`not exists (${users} and r."userId" = o.id)`;

export const lockedOut = (wanted: boolean, now: Instant): Condition =>
  among(sql`select r."userId" from "loginRecords" r where r."lockedUntil" > ${now}`, wanted);

export const hasSecondFactor = (wanted: boolean): Condition =>
  among(sql`select r."userId" from "totpSecrets" r where r.secret is not null`, wanted);

export function expiring({ withinDays, only }: Expiring, now: Instant): Condition {
  if (withinDays < 0) throw new GatehouseError('BAD_ARGS', `withinDays must be 0 or more, not ${withinDays}`);
  const latest = Math.min(now + withinDays * DAY_MS, Number.MAX_SAFE_INTEGER);
  const ends = [...(only === 'PASSWORD' ? [] : [sql`o."endDate"`]), ...(only === 'ACCOUNT' ? [] : [PASSWORD_END])];
  const soon = ends.map((end) => sql`${end} between ${now + 1} and ${latest}`);
  return sql`(${sql.join(soon, sql` or `)})`;
}
