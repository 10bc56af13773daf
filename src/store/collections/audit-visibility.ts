import { sql, type RawBuilder, type SqlBool } from 'kysely';
import { PARTS_OF_APPLICATIONS, type Kind } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';
import type { Dialect } from '../dialects/dialect.js';
import { OBJECT_TABLES } from '../tables.js';

const OWNED: Kind[] = [
  'user',
  'group',
  'propertyDefinition',
  'webServer',
  'serverTree',
  'application',
  'adminRole',
  'adminUser',
];
const INVOLVED: Kind[] = ['user', 'group', 'propertyDefinition', 'adminUser'];

const union = (selects: RawBuilder<unknown>[]) => sql.join(selects, sql` union all `);

/**
 * The records of what the viewer's group owns, or owned when it was deleted. The parts of an application go with it.
 * Ids are unique across kinds.
 */
export function isAuditRecordOfOwn({ adminGroupId }: Viewer): RawBuilder<SqlBool> {
  const owned = (kind: Kind) => sql`select id from ${sql.table(OBJECT_TABLES[kind])} where "ownerId" = ${adminGroupId}`;
  const deleted = sql`select "objectId" from "auditRecords" where "deletedFromId" = ${adminGroupId}`;
  const applications = union([owned('application'), sql`${deleted} and "objectKind" = 'application'`]);
  const parts = PARTS_OF_APPLICATIONS.map(
    (kind) => sql`select id from ${sql.table(OBJECT_TABLES[kind])} where "applicationId" in (${applications})`,
  );
  const deletedParts = sql`select "objectId" from "auditRecords" where "deletedFromId" in (${applications})`;
  return sql`o."objectId" in (${union([...OWNED.map(owned), deleted, ...parts, deletedParts])})`;
}

/**
 * A record that is only about hidden members or properties, or a hidden user's or group's entitlement, would give them
 * away. So might one of format 1, which does not say whom it involves. `visible` is a condition on an object `o`.
 */
export function involvesNothingOrOneSeen(
  { adminGroupId, helpDesk }: Viewer,
  dialect: Dialect,
  visible: (kind: Kind) => RawBuilder<SqlBool>,
): RawBuilder<SqlBool> {
  const present = INVOLVED.map(
    (kind) =>
      sql`exists (select 1 from ${sql.table(OBJECT_TABLES[kind])} o where o.id = involved.id and ${visible(kind)})`,
  );
  const deleted = sql`exists (
    select 1 from "auditRecords" d where d."objectId" = involved.id and d.action = 'DELETE'
    and (d."deletedFromId" + 0 = ${adminGroupId} or d."deletedPublic" ${helpDesk ? sql`or d."objectKind" = 'user'` : sql``}))`;
  return sql`case
    when o."objectKind" = 'entitlement' or o.action in ('ADD_MEMBERS', 'REMOVE_MEMBERS', 'SET_PROPERTIES') then exists (
      select 1 from (${dialect.idsIn(sql`o."involvedIds"`)}) involved where ${sql.join([...present, deleted], sql` or `)})
    else true end`;
}
