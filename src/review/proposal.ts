import { checkMembers } from '../admin/directory-owned.js';
import type { CreateInputs } from '../admin/inputs.js';
import { requireCondition } from '../admin/kinds/grants.js';
import { requireMembers, type Members } from '../admin/kinds/groups.js';
import { draftOf } from '../admin/kinds/handler.js';
import { findEntitlement, requireAttachment, requirePrincipal, type Lookups } from '../admin/reading/targets.js';
import type { Draft } from '../model/defaults.js';
import type { Entities, Entitlement, Id, Kind, SmartRule } from '../model/entities.js';
import { atField, GatehouseError } from '../model/errors.js';
import type { PolicyDelta } from '../model/facts.js';
import type { Ref } from '../model/ids.js';
import type { Instant } from '../model/instants.js';
import { loadDelta } from '../store/live-policy.js';
import { readState } from '../store/migrations/migrate.js';
import { newEntity } from '../store/transaction.js';
import { forEachInSlices } from '../system/yielding.js';

type Several<T> = readonly T[] | null;
type Maker = <K extends Kind>(kind: K, draft: Partial<Draft<K>>) => Entities[K];

export interface GroupMembers extends Members {
  group: Ref;
}

/** A change to preview. Removals are applied first. */
export interface Proposal {
  addMembers?: Several<GroupMembers>;
  removeMembers?: Several<GroupMembers>;
  /** One takes the place of any that its holder has on that resource. */
  addEntitlements?: Several<CreateInputs['entitlement']>;
  removeEntitlements?: Several<Pick<CreateInputs['entitlement'], 'principal' | 'resource'>>;
  addRules?: Several<CreateInputs['rule']>;
  removeRules?: Several<Ref>;
}

/** What a proposal would change, and the properties that its new rules ask about. */
interface Proposed {
  delta: PolicyDelta;
  definitionIds: Id[];
}

/** Works a proposal out in memory, and writes nothing. It needs no permission, but may name only what the reader sees. */
export async function propose(lookups: Lookups, proposal: Proposal, now: Instant): Promise<Proposed> {
  lookups.reader.budget.checkList(stepsIn(proposal));
  let { nextId } = await readState(lookups.queries.db);
  const make: Maker = (kind, draft) => newEntity(kind, draft as Draft<typeof kind>, nextId++, now);
  return atField('change', async () => {
    const members = await proposeMembers(lookups, proposal);
    const entitlement = await proposeEntitlements(lookups, proposal, make);
    const rule = await proposeRules(lookups, proposal, make);
    const definitionIds = [...new Set(rule.changed.map(({ definitionId }) => definitionId))];
    return { delta: { ...members, entitlement, rule }, definitionIds };
  });
}

/** Takes the steps of one list in turn. */
async function forEachStep<List extends keyof Proposal>(
  proposal: Proposal,
  list: List,
  take: (step: NonNullable<Proposal[List]>[number]) => Promise<void>,
): Promise<void> {
  for (const [index, step] of (proposal[list] ?? []).entries()) await atField([list, index], () => take(step));
}

function stepsIn(proposal: Proposal): number {
  const memberships = [...(proposal.addMembers ?? []), ...(proposal.removeMembers ?? [])];
  const { addEntitlements, removeEntitlements, addRules, removeRules } = proposal;
  return [addEntitlements, removeEntitlements, addRules, removeRules, memberships]
    .concat(memberships.flatMap(({ users, groups }) => [users, groups]))
    .reduce((sum, list) => sum + (list?.length ?? 0), 0);
}

async function proposeMembers({ reader, queries }: Lookups, proposal: Proposal): Promise<PolicyDelta> {
  /** By member and then by group: whether the one is to be in the other. */
  const requested = { user: new Map<Id, Map<Id, boolean>>(), group: new Map<Id, Map<Id, boolean>>() };
  for (const list of ['removeMembers', 'addMembers'] as const) {
    const isMember = list === 'addMembers';
    await forEachStep(proposal, list, async (step) => {
      const { holder, ...members } = await requireMembers(reader, step.group, step);
      atField('group', () => checkMembers(holder, { addsUsers: isMember && members.user.length > 0 }));
      for (const kind of ['user', 'group'] as const) {
        await forEachInSlices<{ id: Id }>(members[kind], ({ id }) =>
          requested[kind].set(id, (requested[kind].get(id) ?? new Map<Id, boolean>()).set(holder.id, isMember)),
        );
      }
    });
  }

  const touched = new Map(Object.entries(requested).map(([kind, members]) => [kind, new Set(members.keys())]));
  const delta = await loadDelta(queries, touched);
  await forEachInSlices(delta.user?.changed ?? [], (user) => {
    user.groupIds = withRequested(user.groupIds, requested.user.get(user.id));
  });
  await forEachInSlices(delta.group?.changed ?? [], (group) => {
    group.parentIds = withRequested(group.parentIds, requested.group.get(group.id));
  });
  return delta;
}

function withRequested(groupIds: readonly Id[], requested = new Map<Id, boolean>()): Id[] {
  return [...new Set([...groupIds, ...requested.keys()])]
    .filter((id) => requested.get(id) !== false)
    .sort((a, b) => a - b);
}

async function proposeEntitlements(lookups: Lookups, proposal: Proposal, make: Maker) {
  const removed = new Set<Id>();
  await forEachStep(proposal, 'removeEntitlements', async ({ principal, resource }) => {
    const entitlement = await findEntitlement(lookups, principal, resource);
    if (!entitlement || removed.has(entitlement.id)) {
      throw new GatehouseError('OBJ_NOT_FOUND', 'That user or group has no entitlement on that resource');
    }
    removed.add(entitlement.id);
  });
  const added = new Map<string, Entitlement>();
  await forEachStep(proposal, 'addEntitlements', async (input) => {
    const attached = await requireAttachment(lookups, input.resource);
    const holder = await requirePrincipal(lookups.reader, input.principal);
    const replaced = await lookups.queries.first('entitlement', { ...holder, resourceId: attached.resourceId });
    if (replaced) removed.add(replaced.id);
    const key = `${holder.userId ?? holder.groupId} ${attached.resourceId}`;
    added.set(key, make('entitlement', { ...draftOf('entitlement', input), ...attached, ...holder }));
  });
  return { changed: [...added.values()], removed: [...removed] };
}

async function proposeRules(lookups: Lookups, proposal: Proposal, make: Maker) {
  const removed = new Set(
    (await lookups.reader.requireAll('rule', proposal.removeRules, 'removeRules')).map(({ id }) => id),
  );
  const changed: SmartRule[] = [];
  await forEachStep(proposal, 'addRules', async (input) => {
    const attached = await requireAttachment(lookups, input.resource);
    const condition = await requireCondition(lookups.reader, input);
    changed.push(make('rule', { ...draftOf('rule', input), ...attached, ...condition }));
  });
  return { changed, removed: [...removed] };
}
