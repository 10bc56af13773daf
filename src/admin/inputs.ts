import type { Operator } from '../model/criteria.js';
import type { Entities, RuleCategory } from '../model/entities.js';
import type { Ref } from '../model/ids.js';
import type { PropertyType, PropertyValue } from '../model/values.js';
import type { PrincipalRef, ResourceTarget } from './reading/targets.js';

/** The fields that a caller sets just as they are stored. */
export const PLAIN_FIELDS = {
  user: ['name', 'public', 'firstName', 'lastName', 'email', 'dn', 'locked', 'startDate', 'endDate'],
  group: ['name', 'public', 'description'],
  propertyDefinition: ['name', 'public', 'description', 'type', 'readOnly', 'helpDeskAccessible', 'exportable'],
  webServer: ['name', 'public', 'description', 'hostname', 'port', 'manufacturer', 'mode', 'caseSensitive'],
  serverTree: ['public', 'description', 'uri'],
  application: ['name', 'public', 'description', 'applicationVersion', 'allowBeforeDeny'],
  function: ['name', 'description', 'allowBeforeDeny'],
  url: ['description', 'uri', 'anonymous', 'allowBeforeDeny'],
  entitlement: ['accessible'],
  rule: ['category', 'operator'],
  passwordPolicy: [
    'name',
    'description',
    'minLength',
    'maxLength',
    'needsNonLetter',
    'excludedCharacters',
    'lifetimeDays',
    'historySize',
    'failuresBeforeLockout',
    'lockoutMinutes',
  ],
  adminGroup: ['name', 'description', 'defaultPrivate', 'forceExpiry'],
  adminRole: ['name', 'description', 'permissions'],
  adminUser: [
    'name',
    'public',
    'firstName',
    'lastName',
    'email',
    'locked',
    'startDate',
    'endDate',
    'superuser',
    'superHelpDesk',
  ],
} as const satisfies { [K in keyof Entities]?: readonly (keyof Entities[K])[] };

/** The kinds that `create`, `update` and `delete` serve. */
export type ManagedKind = keyof typeof PLAIN_FIELDS;

export type PlainFields<K extends ManagedKind> = Pick<
  Entities[K],
  (typeof PLAIN_FIELDS)[K][number] & keyof Entities[K]
>;

/** A field that is left out stays, or takes its default. Null clears a field that can be empty. */
type Optional<Fields> = { [F in keyof Fields]?: Fields[F] | null };
type Plain<K extends ManagedKind> = Optional<PlainFields<K>>;

export interface PropertyInput {
  name: string;
  /** None unsets the property. */
  values: readonly PropertyValue[];
}

export interface UpdateInputs {
  user: Plain<'user'> & Optional<{ properties: readonly PropertyInput[] }>;
  group: Plain<'group'>;
  propertyDefinition: Plain<'propertyDefinition'>;
  webServer: Plain<'webServer'>;
  serverTree: Plain<'serverTree'>;
  application: Plain<'application'>;
  function: Plain<'function'>;
  url: Plain<'url'> & Optional<{ webServer: Ref }>;
  entitlement: Plain<'entitlement'>;
  rule: Plain<'rule'> & Optional<{ property: Ref; value: PropertyValue }>;
  passwordPolicy: Plain<'passwordPolicy'> & Optional<{ dictionary: readonly string[] }>;
  adminGroup: Plain<'adminGroup'> & Optional<{ passwordPolicy: Ref }>;
  adminRole: Plain<'adminRole'>;
  adminUser: Plain<'adminUser'> & Optional<{ roles: readonly Ref[] }>;
}

type Named = { name: string };
/** The caller's own administrative group, unless named. */
export type WithOwner = Optional<{ owner: Ref }>;
type NewAccount = Named & WithOwner & Optional<{ password: string }>;

interface CreationExtras {
  user: NewAccount & Optional<{ groups: readonly Ref[] }>;
  group: Named & WithOwner & Optional<{ realm: boolean }>;
  propertyDefinition: Named & WithOwner & { type: PropertyType };
  webServer: Named & WithOwner;
  serverTree: WithOwner & { webServer: Ref; uri: string };
  application: Named & WithOwner;
  function: Named & { application: Ref };
  url: { application: Ref; webServer: Ref; uri: string };
  entitlement: { principal: PrincipalRef; resource: ResourceTarget; accessible: boolean };
  rule: { resource: ResourceTarget; category: RuleCategory; property: Ref; operator: Operator; value: PropertyValue };
  passwordPolicy: Named;
  adminGroup: Named;
  adminRole: Named & WithOwner;
  adminUser: NewAccount;
}

export type CreateInputs = { [K in ManagedKind]: UpdateInputs[K] & CreationExtras[K] };
