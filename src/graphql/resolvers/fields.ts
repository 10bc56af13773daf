// Resolvers that many types share.
import type { ManagedKind, CreateInputs, UpdateInputs } from '../../admin/inputs.js';
import type { Relations } from '../../admin/reading/reader.js';
import type { Filter } from '../../model/criteria.js';
import type { Account, Id, Kind, ListedKind } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import { publicId, type Ref } from '../../model/ids.js';
import { kindNames } from '../../model/kinds.js';
import type { OrderBy } from '../../model/ordering.js';
import type { GraphqlContext } from '../context.js';
import { reading } from '../selection.js';

interface ListArguments {
  where?: Filter | null;
  orderBy?: OrderBy | null;
}

export const TYPE_NAMES = kindNames('type');

/** For a field whose type is an interface. */
export async function typedObject<K extends Kind>({ reader }: GraphqlContext, kind: K, id: Id) {
  const object = await reader.byId(kind, id);
  return object && { ...object, __typename: TYPE_NAMES[kind] };
}

export const idOf = (kind: ListedKind) => reading([], ({ id }: { id: Id }) => publicId(kind, id));

const narrowed = (where: Filter | null | undefined, fixed?: Filter) => (fixed ? { ...where, ...fixed } : where);

export const list =
  <K extends ListedKind>(kind: K, fixed?: Filter) =>
  (_root: unknown, { where, orderBy }: ListArguments, { reader }: GraphqlContext) =>
    reader.collection(kind, narrowed(where, fixed), orderBy);

export const toMany = <P extends keyof Relations, R extends keyof Relations[P] & string>(
  parentKind: P,
  name: R,
  fixed?: Filter,
) =>
  reading([], ({ id }: { id: Id }, { where, orderBy }: ListArguments, { reader }: GraphqlContext) =>
    reader.related(parentKind, name, id, narrowed(where, fixed), orderBy),
  );

export const toOne = <K extends Kind, Field extends string>(kind: K, field: Field) =>
  reading([field], (parent: Record<Field, Id | null>, _args: unknown, { reader }: GraphqlContext) =>
    reader.byId(kind, parent[field]),
  );

export const owner = reading(
  ['ownerId'],
  async ({ ownerId }: { ownerId: Id }, _args: unknown, { reader }: GraphqlContext) => {
    const group = await reader.byId('adminGroup', ownerId);
    if (!group) throw new GatehouseError('OBJ_NOT_FOUND', 'The owner was deleted while this was read');
    return group;
  },
);

export const accountFields = {
  hasPassword: (account: Account) => account.passwordSetAt !== null,
  passwordExpiresAt: (account: Account, _args: unknown, { reader }: GraphqlContext) => reader.passwordEnd(account),
};

export const create =
  <K extends ManagedKind>(kind: K, fixed?: Partial<CreateInputs[K]>) =>
  (_root: unknown, { input }: { input: CreateInputs[K] }, { services, caller }: GraphqlContext) =>
    services.admin.create(caller, kind, { ...input, ...fixed });

/** The object is in the argument that bears its kind's name. */
type Target<K extends ManagedKind> = Record<NoInfer<K>, Ref> & { version?: number | null };

export const update =
  <K extends ManagedKind>(kind: K) =>
  (_root: unknown, args: Target<K> & { input: UpdateInputs[K] }, { services, caller }: GraphqlContext) =>
    services.admin.update(caller, kind, args[kind], args.input, args.version);

export const remove =
  <K extends ManagedKind>(kind: K) =>
  (_root: unknown, args: Target<K>, { services, caller }: GraphqlContext) =>
    services.admin.delete(caller, kind, args[kind], args.version);
