import { sql, type RawBuilder, type SqlBool } from 'kysely';
import type { Kind } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';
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
const PARTS_OF_APPLICATIONS: Kind[] = ['function', 'url', 'entitlement', 'rule'];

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
