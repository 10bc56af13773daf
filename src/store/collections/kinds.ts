import { sql, type RawBuilder, type SqlBool } from 'kysely';
import type { Filter } from '../../model/criteria.js';
import type { ListedKind } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';

export type Condition = RawBuilder<SqlBool>;

/** How one kind is listed. In every condition the listed object is `o`. */
export interface KindDescription {
  /** Named kinds are ordered by folded name, the others by creation. */
  named: boolean;
  filters: readonly (keyof Filter)[];
  /** What an administrator who is no superuser sees. The same rules stand as code in `model/visibility.ts`. */
  visible: (viewer: Viewer) => Condition;
}

const ALWAYS: Condition = sql`true`;
const NEVER: Condition = sql`false`;

export const ownedOrPublic = (viewer: Viewer, alias = 'o'): Condition =>
  sql`(${sql.ref(`${alias}.ownerId`)} = ${viewer.adminGroupId} or ${sql.ref(`${alias}.public`)})`;

export const seenThrough = (viewer: Viewer, table: string, column: string): Condition =>
  sql`exists (select 1 from ${sql.table(table)} t where t.id = ${sql.ref(column)} and ${ownedOrPublic(viewer, 't')})`;

const withApplication = (viewer: Viewer) => seenThrough(viewer, 'applications', 'o.applicationId');

const ACCOUNT_FILTERS = ['name', 'firstName', 'lastName', 'email', 'startDate', 'endDate', 'locked', 'owner'] as const;
const OWNED = { named: true, filters: ['name', 'owner'], visible: ownedOrPublic } as const;

export const KINDS: Record<ListedKind, KindDescription> = {
  user: {
    named: true,
    filters: [...ACCOUNT_FILTERS, 'dn', 'group', 'properties'],
    visible: (viewer) => (viewer.helpDesk ? ALWAYS : ownedOrPublic(viewer)),
  },
  group: { ...OWNED, filters: ['name', 'owner', 'realm'] },
  propertyDefinition: {
    ...OWNED,
    visible: (viewer) =>
      viewer.helpDesk ? sql`(o."helpDeskAccessible" or ${ownedOrPublic(viewer)})` : ownedOrPublic(viewer),
  },
  webServer: OWNED,
  serverTree: { named: false, filters: ['uri', 'owner'], visible: ownedOrPublic },
  application: OWNED,
  function: { named: true, filters: ['name'], visible: withApplication },
  url: { named: false, filters: ['uri'], visible: withApplication },
  entitlement: {
    named: false,
    filters: [],
    visible: (viewer) => {
      const user = viewer.helpDesk ? sql`o."userId" is not null` : seenThrough(viewer, 'users', 'o.userId');
      return sql`(${withApplication(viewer)} and (${user} or ${seenThrough(viewer, 'groups', 'o.groupId')}))`;
    },
  },
  rule: { named: false, filters: [], visible: withApplication },
  passwordPolicy: { named: true, filters: ['name'], visible: () => ALWAYS },
  adminGroup: { named: true, filters: ['name'], visible: () => ALWAYS },
  adminRole: { ...OWNED, visible: (viewer) => sql`o."ownerId" = ${viewer.adminGroupId}` },
  adminUser: { ...OWNED, filters: [...ACCOUNT_FILTERS, 'superuser', 'superHelpDesk'] },
  runtimeClient: { named: true, filters: ['name'], visible: () => NEVER },
  auditRecord: { named: false, filters: ['actor', 'object', 'since', 'until'], visible: () => NEVER },
};
