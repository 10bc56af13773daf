import type { ColumnsOf } from './fields.js';
import type { Instant } from './instants.js';
import { ALL_KINDS, FIELDS, kindNames, OWNED } from './kinds.js';
import type { ACCOUNT, ATTACHED, Kind, RESOURCE, SOURCED, TableOf } from './kinds.js';

export type { Kind };

/** Ids come from one counter: they are unique across kinds, rise with creation and are never used twice. */
export type Id = number;

export interface Stored {
  id: Id;
  createdAt: Instant;
  version: number;
}

export interface Named extends Stored {
  name: string;
  /** The folded name. Every field that ends in `Key` is derived by the store. */
  nameKey: string;
}

export type Owned = ColumnsOf<typeof OWNED>;
export type Sourced = ColumnsOf<typeof SOURCED>;
export type Attached = ColumnsOf<typeof ATTACHED>;
export interface Account extends Named, Owned, ColumnsOf<typeof ACCOUNT> {}
export interface Resource extends Stored, ColumnsOf<typeof RESOURCE> {}

type EntityOfEachKind = { [K in Kind]: Stored & ColumnsOf<TableOf<K>> };
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- An interface lets generic code see each kind's fields.
export interface Entities extends EntityOfEachKind {}

export type User = Entities['user'];
export type Group = Entities['group'];
export type PropertyDefinition = Entities['propertyDefinition'];
export type WebServer = Entities['webServer'];
export type ServerTree = Entities['serverTree'];
export type Application = Entities['application'];
export type ApplicationFunction = Entities['function'];
export type ApplicationUrl = Entities['url'];
export type Entitlement = Entities['entitlement'];
export type SmartRule = Entities['rule'];
export type PasswordPolicy = Entities['passwordPolicy'];
export type AdminGroup = Entities['adminGroup'];
export type AdminRole = Entities['adminRole'];
export type AdminUser = Entities['adminUser'];
export type RuntimeClient = Entities['runtimeClient'];

export type PasswordExpiry = Account['passwordExpiry'];
export type RuleCategory = SmartRule['category'];
export type Located = Pick<ServerTree, 'webServerId' | 'uri' | 'uriKey' | 'pattern'>;
export type ResourceKind = 'application' | 'function' | 'url';

/** The reserved function name that means the application itself. */
export const ACCESS_FUNCTION = 'ACCESS';

export type EntryPoint = 'graphql' | 'soap' | 'agent' | 'cli' | 'system';

/** `store` is for what concerns no one object, such as a backup. */
export type AuditedKind = Kind | 'store';

export interface AuditRecord {
  id: Id;
  createdAt: Instant;
  actor: string;
  actorKey: string;
  door: EntryPoint;
  address: string | null;
  action: string;
  objectKind: AuditedKind;
  objectId: Id;
  objectName: string | null;
  objectNameKey: string | null;
  /** JSON text. */
  before: string | null;
  after: string | null;
}

export type KindWith<Shape> = { [K in Kind]: Entities[K] extends Shape ? K : never }[Kind];
export type AccountKind = KindWith<Account>;
export type OwnedKind = KindWith<Owned>;

export const OWNED_KINDS = ALL_KINDS.filter((kind): kind is OwnedKind =>
  Object.keys(OWNED).every((field) => field in FIELDS[kind]),
);

export const PARTS_OF_APPLICATIONS = ALL_KINDS.filter((kind) => 'applicationId' in FIELDS[kind]);

/** Everything that comes in collections. */
export interface Listed extends Entities {
  auditRecord: AuditRecord;
}

export type ListedKind = keyof Listed;

/** How messages speak of each kind. */
export const KIND_LABELS = kindNames('label');

/** The fields that a writer supplies: all but those that the store derives. */
export type Fields<K extends Kind> = {
  [F in keyof Entities[K] as F extends keyof Stored | `${string}Key` ? never : F]: Entities[K][F];
};
