import type { CreateInputs } from '../admin/inputs.js';
import type { Reader } from '../admin/reading/reader.js';
import {
  findEntitlement,
  requirePrincipal,
  requireResource,
  type PrincipalRef,
  type ResourceTarget,
} from '../admin/reading/targets.js';
import type { Members } from '../admin/service.js';
import { checkOperator } from '../model/criteria.js';
import { attachTo } from '../model/describe.js';
import type { Id } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import type { Ref } from '../model/ids.js';
import { readValue } from '../model/values.js';
import { addLinks, removeLinks } from '../store/links.js';
import type { Transaction } from '../store/transaction.js';

type Several<T> = readonly T[] | null;

export interface Memberships extends Members {
  group: Ref;
}

/** A change to preview. What it removes goes first. */
export interface Proposal {
  addMembers?: Several<Memberships>;
  removeMembers?: Several<Memberships>;
  /** One takes the place of any that its holder has on that resource. */
  addEntitlements?: Several<CreateInputs['entitlement']>;
  removeEntitlements?: Several<{ principal: PrincipalRef; resource: ResourceTarget }>;
  addRules?: Several<CreateInputs['rule']>;
  removeRules?: Several<Ref>;
}

/**
 * Writes a proposal, for a transaction that will be rolled back. It needs no permission, but may name only what the
 * reader sees. Returns the properties that the new rules ask about.
 */
export async function writeProposal(tx: Transaction, reader: Reader, proposal: Proposal): Promise<Id[]> {
  const attachment = async (target: ResourceTarget) => {
    const { kind, resource } = await requireResource({ reader, queries: tx }, target);
    return attachTo(kind, resource);
  };
  reader.budget.checkList(stepsIn(proposal));

  for (const memberships of proposal.removeMembers ?? []) await writeMemberships(tx, reader, removeLinks, memberships);
  for (const { principal, resource } of proposal.removeEntitlements ?? []) {
    const entitlement = await findEntitlement({ reader, queries: tx }, principal, resource);
    if (!entitlement)
      throw new GatehouseError('OBJ_NOT_FOUND', 'That user or group has no entitlement on that resource');
    await tx.remove('entitlement', [entitlement]);
  }
  await tx.remove('rule', await reader.requireAll('rule', proposal.removeRules));

  for (const memberships of proposal.addMembers ?? []) await writeMemberships(tx, reader, addLinks, memberships);
  for (const { principal, resource, accessible } of proposal.addEntitlements ?? []) {
    const attached = await attachment(resource);
    const holder = await requirePrincipal(reader, principal);
    await tx.remove('entitlement', await tx.find('entitlement', { ...holder, resourceId: attached.resourceId }));
    await tx.insert('entitlement', { ...attached, ...holder, accessible });
  }
  const definitionIds = new Set<Id>();
  for (const { resource, category, property, operator, value } of proposal.addRules ?? []) {
    const attached = await attachment(resource);
    const definition = await reader.require('propertyDefinition', property);
    const condition = { operator: checkOperator(definition, operator), value: readValue(definition, value) };
    await tx.insert('rule', { ...attached, category, definitionId: definition.id, ...condition });
    definitionIds.add(definition.id);
  }
  return [...definitionIds];
}

function stepsIn(proposal: Proposal): number {
  const memberships = [...(proposal.addMembers ?? []), ...(proposal.removeMembers ?? [])];
  const { addEntitlements, removeEntitlements, addRules, removeRules } = proposal;
  return [addEntitlements, removeEntitlements, addRules, removeRules, memberships]
    .concat(memberships.flatMap(({ users, groups }) => [users, groups]))
    .reduce((sum, list) => sum + (list?.length ?? 0), 0);
}

async function writeMemberships(tx: Transaction, reader: Reader, write: typeof addLinks, memberships: Memberships) {
  const holder = await reader.require('group', memberships.group);
  const users = await reader.requireAll('user', memberships.users);
  const groups = await reader.requireAll('group', memberships.groups);
  await write(
    tx,
    'memberships',
    users.map((member) => ({ holder, member })),
  );
  await write(
    tx,
    'nestings',
    groups.map((member) => ({ holder, member })),
  );
}
