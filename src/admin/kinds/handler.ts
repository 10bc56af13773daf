import type { DirectorySettings } from '../../directory/settings.js';
import type { Administrator } from '../../model/caller.js';
import { DEFAULTS } from '../../model/defaults.js';
import type { AdminGroup, Entities, Kind, Owned, Sourced } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Queries } from '../../store/queries.js';
import type { Transaction } from '../../store/transaction.js';
import type { Guard } from '../guard.js';
import {
  PLAIN_FIELDS,
  type CreateInputs,
  type ManagedKind,
  type PlainFields,
  type UpdateInputs,
  type WithOwner,
} from '../inputs.js';
import type { Reader } from '../reading/reader.js';

/** An administrator's view of the store and rights in it. */
export interface Access {
  admin: Administrator;
  queries: Queries;
  reader: Reader;
  guard: Guard;
}

/** The same, inside a write. */
export interface Work extends Access {
  tx: Transaction;
  directoryOf: (object: Partial<Sourced>) => DirectorySettings | undefined;
  /** Whether a local user's name chooses the outside account that logs in as that user. */
  loginsGoByName: boolean;
}

/** How one kind is made and changed. Before `update`, the service has checked the right to modify the object. */
export interface Handler<K extends ManagedKind> {
  create(work: Work, input: CreateInputs[K], passwordHash?: string): Promise<Entities[K]>;
  update(work: Work, object: Entities[K], input: UpdateInputs[K]): Promise<unknown>;
}

// Old clients have no null, and an empty DN or host is none.
const EMPTY_MEANS_NONE = ['dn', 'hostname'];

function plainFields<K extends ManagedKind>(kind: K, input: object, onNull: (field: string) => void) {
  const defaults: Record<string, unknown> = DEFAULTS[kind];
  const fields: Record<string, unknown> = {};
  for (const field of PLAIN_FIELDS[kind]) {
    const value = (input as Record<string, unknown>)[field];
    if (value === null && defaults[field] !== null) onNull(field);
    else if (value !== undefined) fields[field] = value === '' && EMPTY_MEANS_NONE.includes(field) ? null : value;
  }
  return fields as Partial<PlainFields<K>>;
}

/** The plain fields of a new object, where null is as good as left out. */
export function draftOf<K extends ManagedKind>(kind: K, input: CreateInputs[K]): Partial<PlainFields<K>> {
  return plainFields(kind, input, () => {});
}

export function patchOf<K extends ManagedKind>(kind: K, input: UpdateInputs[K]): Partial<PlainFields<K>> {
  return plainFields(kind, input, (field) => {
    throw new GatehouseError('BAD_ARGS', `${field} cannot be empty; leave it out to keep it`);
  });
}

export function ownerOf({ admin, reader, queries }: Access, { owner }: WithOwner): Promise<AdminGroup> {
  return owner ? reader.require('adminGroup', owner) : queries.get('adminGroup', admin.user.ownerId);
}

export function ownedBy(owner: AdminGroup, input: { public?: boolean | null }): Owned {
  return { ownerId: owner.id, public: input.public ?? !owner.defaultPrivate };
}

/** Checks the right to make an owned object, and gives the fields that every such object starts with. */
export async function ownedDraft(
  work: Work,
  kind: Kind,
  input: WithOwner & { name: string; public?: boolean | null; realm?: boolean | null },
): Promise<Owned & { name: string }> {
  const owned = ownedBy(await ownerOf(work, input), input);
  await work.guard.create(kind, { ...owned, realm: input.realm ?? false });
  return { ...owned, name: input.name };
}

/** Whether a patch really changes one of these fields. */
export function changes<T extends object>(object: T, patch: Partial<T>, ...fields: (keyof T)[]): boolean {
  return fields.some((field) => patch[field] !== undefined && patch[field] !== object[field]);
}
