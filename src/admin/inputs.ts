import { isPlain, namesWhere, type OmissibleNames, type PlainNames, type ValuesOf } from '../model/fields.js';
import type { Ref } from '../model/ids.js';
import { byKind, type Kind, type TableOf } from '../model/kinds.js';
import type { PropertyValue } from '../model/values.js';
import type { PrincipalRef, ResourceTarget } from './reading/targets.js';

/** The fields that a caller sets just as they are stored. */
export const PLAIN_FIELDS = byKind((table) => namesWhere(table, isPlain));
type PlainFields<K extends Kind> = ValuesOf<Pick<TableOf<K>, PlainNames<TableOf<K>>>>;

/** The kinds that `create`, `update` and `delete` serve. */
export type ManagedKind = Exclude<Kind, 'runtimeClient'>;

/** A field that is left out stays, or takes its default. Null clears a field that can be empty. */
type Optional<Fields> = { [F in keyof Fields]?: Fields[F] | null };

export interface PropertyInput {
  name: string;
  /** None unsets the property. */
  values: readonly PropertyValue[];
}

/** The caller's own administrative group, unless named. */
export type WithOwner = Optional<{ owner: Ref }>;

/** What a change takes beside the plain fields. */
interface UpdateExtras {
  user: { properties: readonly PropertyInput[] };
  url: { webServer: Ref };
  rule: { property: Ref; value: PropertyValue };
  passwordPolicy: { dictionary: readonly string[] };
  adminGroup: { passwordPolicy: Ref };
  adminUser: { roles: readonly Ref[] };
  /** PEM, or DER in base64. Null or empty removes it. */
  runtimeClient: { certificate: string };
}

/** What a new object takes beside those, and beside the owner that some have. */
interface CreateExtras {
  user: Optional<{ password: string; groups: readonly Ref[] }>;
  group: Optional<{ realm: boolean }>;
  serverTree: { webServer: Ref };
  function: { application: Ref };
  url: { application: Ref; webServer: Ref };
  entitlement: { principal: PrincipalRef; resource: ResourceTarget };
  rule: { resource: ResourceTarget; property: Ref; value: PropertyValue };
  adminUser: Optional<{ password: string }>;
}

type Extras<Table, K> = K extends keyof Table ? Table[K] : unknown;

export type UpdateInputs = { [K in Kind]: Optional<PlainFields<K> & Extras<UpdateExtras, K>> };

export type CreateInputs = {
  [K in Kind]: UpdateInputs[K] & Omit<PlainFields<K>, OmissibleNames<TableOf<K>>> & Extras<CreateExtras, K> & WithOwner;
};
