import { sql, type RawBuilder, type SqlBool } from 'kysely';
import type { Filter } from '../../model/criteria.js';
import type { ListedKind } from '../../model/entities.js';
import type { OrderSet } from '../../model/ordering.js';
import type { Viewer } from '../../model/visibility.js';
import type { Dialect } from '../dialects/dialect.js';
import { involvesNothingOrOneSeen, isAuditRecordOfOwn } from './audit-visibility.js';

export type Condition = RawBuilder<SqlBool>;

/** How one kind is listed. In every condition the listed object is `o`. */
export interface KindDescription {
  /** Named kinds are ordered by folded name, the others by creation. */
  named: boolean;
  newestFirst?: boolean;
  /** What else it can be sorted by, where that is more than name and creation. */
  orders?: OrderSet;
  filters: readonly (keyof Filter)[];
  /** What the filter `text` looks in, where that is not the name alone. */
  searched?: readonly RawBuilder<unknown>[];
  /** What an administrator who is no superuser sees. The same rules stand as code in `model/visibility.ts`. */
  visible: (viewer: Viewer, dialect: Dialect) => Condition;
}

const ALWAYS: Condition = sql`true`;
const NEVER: Condition = sql`false`;

export const ownedOrPublic = (viewer: Viewer, alias = 'o'): Condition =>
  sql`(${sql.ref(`${alias}.ownerId`)} = ${viewer.adminGroupId} or ${sql.ref(`${alias}.public`)})`;

export const seenThrough = (viewer: Viewer, table: string, column: string): Condition =>
  sql`exists (select 1 from ${sql.table(table)} t where t.id = ${sql.ref(column)} and ${ownedOrPublic(viewer, 't')})`;

const byOwner = (viewer: Viewer) => ownedOrPublic(viewer);
const withApplication = (viewer: Viewer) => seenThrough(viewer, 'applications', 'o.applicationId');

const ACCOUNT_FILTERS = ['name', 'firstName', 'lastName', 'email', 'startDate', 'endDate', 'locked', 'owner'] as const;
const USER_FILTERS = ['dn', 'group', 'properties', 'lockedOut', 'hasSecondFactor', 'expiring', 'lastLoginAt'] as const;
const OWNED = { named: true, filters: ['text', 'name', 'owner'], visible: byOwner } as const;

const NAME_TEXT = sql`o."nameSearchKey"`;
const ACCOUNT_TEXTS = [NAME_TEXT, sql`o."firstNameSearchKey"`, sql`o."lastNameSearchKey"`, sql`o."emailSearchKey"`];
const LOCATED = { named: false, orders: 'Uri', searched: [sql`o."uriSearchKey"`] } as const;

export const KINDS: Record<ListedKind, KindDescription> = {
  user: {
    named: true,
    orders: 'User',
    filters: ['text', ...ACCOUNT_FILTERS, ...USER_FILTERS],
    searched: ACCOUNT_TEXTS,
    visible: (viewer) => (viewer.helpDesk ? ALWAYS : ownedOrPublic(viewer)),
  },
  group: { ...OWNED, filters: ['text', 'name', 'owner', 'realm'] },
  propertyDefinition: {
    ...OWNED,
    visible: (viewer) =>
      viewer.helpDesk ? sql`(o."helpDeskAccessible" or ${ownedOrPublic(viewer)})` : ownedOrPublic(viewer),
  },
  webServer: { ...OWNED, searched: [NAME_TEXT, sql`lower(o.hostname)`] },
  serverTree: { ...LOCATED, filters: ['text', 'uri', 'owner'], visible: byOwner },
  application: OWNED,
  function: { named: true, filters: ['text', 'name'], visible: withApplication },
  url: { ...LOCATED, filters: ['text', 'uri'], visible: withApplication },
  entitlement: {
    named: false,
    filters: [],
    visible: (viewer) => {
      const user = viewer.helpDesk ? sql`o."userId" is not null` : seenThrough(viewer, 'users', 'o.userId');
      return sql`(${withApplication(viewer)} and (${user} or ${seenThrough(viewer, 'groups', 'o.groupId')}))`;
    },
  },
  rule: { named: false, filters: [], visible: withApplication },
  passwordPolicy: { named: true, filters: ['text', 'name'], visible: () => ALWAYS },
  adminGroup: { named: true, filters: ['text', 'name'], visible: () => ALWAYS },
  adminRole: { ...OWNED, visible: (viewer) => sql`o."ownerId" = ${viewer.adminGroupId}` },
  adminUser: {
    ...OWNED,
    orders: 'AdminUser',
    searched: ACCOUNT_TEXTS,
    filters: ['text', ...ACCOUNT_FILTERS, 'superuser', 'superHelpDesk'],
  },
  runtimeClient: { named: true, filters: ['text', 'name'], visible: () => NEVER },
  auditRecord: {
    named: false,
    filters: ['actor', 'object', 'since', 'until'],
    visible: (viewer, dialect) => {
      const involved = involvesNothingOrOneSeen(viewer, dialect, (kind) => KINDS[kind].visible(viewer, dialect));
      return sql`(${isAuditRecordOfOwn(viewer)} and ${involved})`;
    },
  },
};

export const searchedIn = (kind: ListedKind): readonly RawBuilder<unknown>[] => KINDS[kind].searched ?? [NAME_TEXT];
