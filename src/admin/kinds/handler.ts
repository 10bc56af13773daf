import type { DirectorySettings } from '../../directory/settings.js';
import type { Administrator } from '../../model/caller.js';
import { DEFAULTS } from '../../model/defaults.js';
import type { AdminGroup, Entities, Fields, Kind, Owned } from '../../model/entities.js';
import { fieldError } from '../../model/errors.js';
import { normalise } from '../../model/validation.js';
import type { Queries } from '../../store/queries.js';
import type { Transaction } from '../../store/transaction.js';
import { ownedBy } from '../constraints.js';
import type { Guard } from '../guard.js';
import { PLAIN_FIELDS, type CreateInputs, type ManagedKind, type UpdateInputs, type WithOwner } from '../inputs.js';
import type { Reader } from '../reading/reader.js';

/** An administrator's view of the store and rights in it. */
export interface AdminContext {
  admin: Administrator;
  queries: Queries;
  reader: Reader;
  guard: Guard;
}

/** The same, inside a write. */
export interface AdminWriteContext extends AdminContext {
  tx: Transaction;
  directories: readonly DirectorySettings[];
  /** Whether a local user's name chooses the outside account that logs in as that user. */
  loginsGoByName: boolean;
  /** Whether whoever reads a user's mail can choose that user's password. */
  resetsGoByEmail: boolean;
}

type Patch<K extends Kind> = Partial<Fields<K>>;
type Input<K extends ManagedKind> = UpdateInputs[K] & Partial<CreateInputs[K]>;
type Eventually<T> = T | Promise<T>;

/** What is particular to one kind. The service asks the guard and writes the object, so no handler can forget to. */
export interface KindHandler<K extends ManagedKind> {
  /** The fields of a new object that the right to make it depends on. It runs before the guard, and cannot write. */
  scope(access: AdminContext, input: CreateInputs[K]): Eventually<Patch<K>>;
  /** Checks `fields`, and may give further ones. A new object has no `stored`. */
  beforeSave?(
    context: AdminWriteContext,
    fields: Patch<K>,
    input: Input<K>,
    stored?: Entities[K],
  ): Eventually<Patch<K> | void>;
  /** Writes what other tables hold. */
  afterSave?(context: AdminWriteContext, object: Entities[K], input: Input<K>): Promise<void>;
}

function plainFields<K extends Kind>(kind: K, input: object, onNull: (field: string) => void) {
  const defaults: Record<string, unknown> = DEFAULTS[kind];
  const fields: Record<string, unknown> = {};
  for (const field of PLAIN_FIELDS[kind]) {
    const value = (input as Record<string, unknown>)[field];
    if (value === null && defaults[field] !== null) onNull(field);
    else if (value !== undefined) fields[field] = value;
  }
  return normalise(fields) as Patch<K>;
}

/** The plain fields of a new object, where null is as good as left out. */
export function draftOf<K extends Kind>(kind: K, input: CreateInputs[K]): Patch<K> {
  return plainFields(kind, input, () => {});
}

export function patchOf<K extends Kind>(kind: K, input: UpdateInputs[K]): Patch<K> {
  return plainFields(kind, input, (field) => {
    throw fieldError(field, 'BAD_ARGS', `${field} cannot be null; omit it to keep its value`);
  });
}

export function ownerOf({ admin, reader, queries }: AdminContext, { owner }: WithOwner): Promise<AdminGroup> {
  return owner ? reader.require('adminGroup', owner, 'owner') : queries.get('adminGroup', admin.user.ownerId);
}

/** The scope of every kind that has an owner. */
export async function owned(access: AdminContext, input: WithOwner & { public?: boolean | null }): Promise<Owned> {
  return ownedBy(await ownerOf(access, input), input);
}
