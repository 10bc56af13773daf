import { randomUUID } from 'node:crypto';
import type { Draft } from '../../model/defaults.js';
import type { Fields } from '../../model/entities.js';
import { fold } from '../../model/names.js';
import { saveAccountStates } from '../../store/account-states.js';
import { addLinks, removeLinks, type Pair } from '../../store/links.js';
import type { Transaction } from '../../store/transaction.js';
import { setProperties } from '../../store/values.js';
import type { SyncedKind } from './match.js';
import type { KindPlan, Membership, SyncPlan, PlannedObject } from './plan.js';

/** Carries out a plan that was made in this transaction. Each target's `stored` follows what is written. */
export async function applyPlan(tx: Transaction, plan: SyncPlan): Promise<void> {
  await applyKind(tx, 'user', plan, plan.user);
  await applyKind(tx, 'group', plan, plan.group);
  await saveAccountStates(
    tx,
    plan.restrictions.map(([target, state]) => ({ ...state, userId: written(target).id })),
  );
  const users = [...plan.user.created, ...plan.user.updated].filter(({ properties }) => properties.length > 0);
  await setProperties(
    tx,
    users.map((target) => ({ user: written(target), settings: target.properties })),
  );
  for (const link of ['memberships', 'nestings'] as const) {
    await removeLinks(tx, link, plan[link].removed.map(toPair));
    await addLinks(tx, link, plan[link].added.map(toPair));
  }
}

async function applyKind<K extends SyncedKind>(
  tx: Transaction,
  kind: K,
  { directory, ownership }: SyncPlan,
  { created, updated, removed }: KindPlan<K>,
): Promise<void> {
  await tx.remove(kind, removed);
  await vacate(tx, kind, updated);
  for (const target of updated) target.stored &&= await tx.update(kind, target.stored, target.patch);

  const drafts = created.map(({ source, patch }) => ({
    ...patch,
    ...ownership,
    directory,
    externalId: source.externalId,
  }));
  const inserted = await tx.insertMany(kind, drafts as unknown as Draft<K>[]);
  created.forEach((target, index) => (target.stored = inserted[index]));
}

/** Frees the names and DNs that pass from one object to another, as when two entries have swapped theirs. */
async function vacate<K extends SyncedKind>(tx: Transaction, kind: K, updated: PlannedObject<K>[]): Promise<void> {
  const nameTakers = new Map(updated.map((target) => [fold(target.name), target]));
  const dnTakers = new Map<unknown, PlannedObject<K>>(updated.map((target) => [target.source.dnKey, target]));
  for (const target of updated) {
    const { stored } = target;
    if (!stored) continue;
    const passesOn = (taker = target) => taker !== target;
    const vacated = {
      ...(passesOn(nameTakers.get(stored.nameKey)) && { name: randomUUID() }),
      ...('dnKey' in stored && passesOn(dnTakers.get(stored.dnKey)) && 'dn' in target.patch && { dn: null }),
    };
    target.stored = await tx.update(kind, stored, vacated as Partial<Fields<K>>);
  }
}

function written({ stored, name }: Membership['member']): Pair['member'] {
  if (!stored) throw new Error(`${name} has not been written`);
  return stored;
}

function toPair({ group, member }: Membership): Pair {
  return { holder: written(group), member: written(member) };
}
