import type { SchemaBuilder } from '../schema-builder.js';

export async function addAuditOwners(schema: SchemaBuilder): Promise<void> {
  await schema.alterTable('auditRecords', {
    add: { deletedFromId: { type: 'integer?' }, deletedPublic: { type: 'boolean?' }, involvedIds: { type: 'text?' } },
    indexes: [['deletedFromId']],
  });
  await schema.changeRows(`update "auditRecords" set "involvedIds" = (
    select '[' || coalesce(e."userId", e."groupId") || ']' from entitlements e where e.id = "auditRecords"."objectId"
  ) where "objectKind" = 'entitlement'`);
}
