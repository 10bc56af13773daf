import { sql, type RawBuilder } from 'kysely';
import type { Kind } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';
import type { Link } from '../tables.js';
import { ownedOrPublic, seenThrough, type Condition } from './kinds.js';
import { effectiveGroups, effectiveUsers, type Pairs } from './nesting.js';

/** How the objects `o` of one kind hang on a parent. */
export interface Relation<K extends Kind = Kind> {
  kind: K;
  /** The column that holds the parent's id. */
  parentColumn: string;
  /** The table `l` that lies between, if there is one. */
  join?: RawBuilder<unknown>;
  /** In place of `join`, where `l` is worked out for the parents that are asked about. */
  pairs?: Pairs;
  /** Whether the list under one parent is no longer than that of groups or of properties, which are few. */
  isShort?: true;
  /** What a help desk user must satisfy beside seeing both ends. */
  helpDeskCondition?: (viewer: Viewer) => Condition;
}

const by = <K extends Kind>(kind: K, column: string): Relation<K> => ({ kind, parentColumn: `o.${column}` });

const membersIn = <K extends Kind>(kind: K, link: Link): Relation<K> => ({
  kind,
  parentColumn: 'l.holderId',
  join: sql`join ${sql.table(link)} l on l."memberId" = o.id`,
});

const holdersIn = <K extends Kind>(kind: K, link: Link): Relation<K> => ({
  kind,
  parentColumn: 'l.memberId',
  isShort: true,
  join: sql`join ${sql.table(link)} l on l."holderId" = o.id`,
});

const derived = <K extends Kind>(kind: K, pairs: Pairs): Relation<K> => ({ kind, parentColumn: 'l.parentId', pairs });

const USER_PROPERTIES: Relation<'propertyDefinition'> = {
  kind: 'propertyDefinition',
  parentColumn: 'l.userId',
  isShort: true,
  join: sql`join "propertyValues" l on l."definitionId" = o.id and l."position" = 0`,
  helpDeskCondition: (viewer) => sql`(o."helpDeskAccessible" or ${seenThrough(viewer, 'users', 'l.userId')})`,
};

const USERS_WITH_PROPERTY: Relation<'user'> = {
  kind: 'user',
  parentColumn: 'l.definitionId',
  join: sql`join "propertyValues" l on l."userId" = o.id and l."position" = 0`,
  helpDeskCondition: (viewer) =>
    sql`(${ownedOrPublic(viewer)} or exists (
      select 1 from "propertyDefinitions" d where d.id = l."definitionId" and d."helpDeskAccessible"))`,
};

const ON_RESOURCE = { entitlements: by('entitlement', 'resourceId'), rules: by('rule', 'resourceId') };

/** Every to-many relation, by the kind of its parent and its name. */
export const RELATIONS = {
  user: {
    groups: holdersIn('group', 'memberships'),
    effectiveGroups: derived('group', effectiveGroups),
    entitlements: by('entitlement', 'userId'),
    /** The definitions of the properties that the user has. */
    properties: USER_PROPERTIES,
  },
  group: {
    users: membersIn('user', 'memberships'),
    effectiveUsers: derived('user', effectiveUsers),
    children: membersIn('group', 'nestings'),
    parents: holdersIn('group', 'nestings'),
    entitlements: by('entitlement', 'groupId'),
  },
  propertyDefinition: { users: USERS_WITH_PROPERTY, rules: by('rule', 'definitionId') },
  webServer: { urls: by('url', 'webServerId'), serverTrees: by('serverTree', 'webServerId') },
  application: { ...ON_RESOURCE, functions: by('function', 'applicationId'), urls: by('url', 'applicationId') },
  function: ON_RESOURCE,
  url: ON_RESOURCE,
  passwordPolicy: { adminGroups: by('adminGroup', 'passwordPolicyId') },
  adminGroup: {
    users: by('user', 'ownerId'),
    groups: by('group', 'ownerId'),
    propertyDefinitions: by('propertyDefinition', 'ownerId'),
    webServers: by('webServer', 'ownerId'),
    serverTrees: by('serverTree', 'ownerId'),
    applications: by('application', 'ownerId'),
    roles: by('adminRole', 'ownerId'),
    adminUsers: by('adminUser', 'ownerId'),
  },
  adminRole: { adminUsers: membersIn('adminUser', 'roleAssignments') },
  adminUser: { roles: holdersIn('adminRole', 'roleAssignments') },
} satisfies { [K in Kind]?: Record<string, Relation> };
