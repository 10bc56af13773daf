import {
  OWNED_KINDS,
  type AdminGroup,
  type AdminUser,
  type Entities,
  type Fields,
  type OwnedKind,
} from '../model/entities.js';
import { fieldError, GatehouseError, quote } from '../model/errors.js';
import { parsePublicId, type Ref } from '../model/ids.js';
import { setRoles } from './constraints.js';
import type { AdminWriteContext } from './kinds/handler.js';

/** Exactly one of `objects` and `from`. */
export interface OwnershipTransfer {
  to: Ref;
  /** The ids of objects of any owned kinds. */
  objects?: readonly string[] | null;
  /** Everything that this group owns, but for its administrators. */
  from?: Ref | null;
}

/** Returns how many objects changed hands. */
export async function transferOwnership(
  context: AdminWriteContext,
  { to, objects, from }: OwnershipTransfer,
): Promise<number> {
  const { tx, guard, reader } = context;
  guard.superuser('transfer ownership');
  if (!objects === !from) throw new GatehouseError('BAD_ARGS', 'Give either `objects` or `from`');
  const owner = await reader.require('adminGroup', to, 'to');
  let moved = 0;

  reader.budget.checkList(objects?.length ?? 0);
  for (const [index, id] of (objects ?? []).entries()) {
    const field = ['objects', index];
    const kind = OWNED_KINDS.find((owned) => owned === parsePublicId(id)?.kind);
    if (!kind)
      throw fieldError(field, 'INVALID_REFERENCE', `${quote(id)} is not the id of an object that has an owner`);
    moved += await handOver(context, kind, await reader.require(kind, { id }, field), owner);
  }
  if (from) {
    const { id: ownerId } = await reader.require('adminGroup', from, 'from');
    for (const kind of OWNED_KINDS.filter((owned) => owned !== 'adminUser')) {
      for await (const page of tx.pages(kind, { ownerId })) {
        for (const object of page) moved += await handOver(context, kind, object, owner);
      }
    }
  }
  return moved;
}

async function handOver<K extends OwnedKind>(
  { tx }: AdminWriteContext,
  kind: K,
  object: Entities[K],
  owner: AdminGroup,
) {
  if (object.ownerId === owner.id) return 0;
  // Roles stay with their group.
  if (kind === 'adminUser') await setRoles(tx, object as AdminUser, []);
  await tx.update(kind, object, { ownerId: owner.id } as Partial<Fields<K>>, 'TRANSFER_OWNERSHIP');
  return 1;
}
