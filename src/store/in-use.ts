// What forbids a deletion. These checks only read, so they can also tell beforehand whether one would succeed.
import { accountProblem } from '../model/access.js';
import { mention } from '../model/describe.js';
import { KIND_LABELS, OWNED_KINDS, type AdminUser, type Entities, type Id, type Kind } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import type { Queries } from './queries.js';

/** `refuse` does nothing unless it is given one of the ids. */
type Check<K extends Kind> = (
  queries: Queries,
  ids: Id[],
  refuse: (usedId: Id | null | undefined, why: string) => void,
  entities: readonly Entities[K][],
) => Promise<void>;

const CHECKS: { [K in Kind]?: Check<K> } = {
  propertyDefinition: async (queries, definitionId, refuse) =>
    refuse((await queries.first('rule', { definitionId }))?.definitionId, 'a SmartRule uses it'),
  webServer: async (queries, webServerId, refuse) =>
    refuse((await queries.first('url', { webServerId }))?.webServerId, 'it has URLs'),
  passwordPolicy: async (queries, passwordPolicyId, refuse, policies) => {
    refuse(policies.find(({ isDefault }) => isDefault)?.id, 'it is the default');
    const group = await queries.first('adminGroup', { passwordPolicyId });
    refuse(group?.passwordPolicyId, 'an administrative group uses it');
  },
  adminGroup: async (queries, ownerId, refuse) => {
    for (const kind of OWNED_KINDS) {
      refuse((await queries.first(kind, { ownerId }))?.ownerId, `it still owns at least one ${KIND_LABELS[kind]}`);
    }
  },
};

/** The reason never names the other object, which the caller may have no right to see. */
export async function refuseIfInUse<K extends Kind>(queries: Queries, kind: K, entities: readonly Entities[K][]) {
  const refuse = (usedId: Id | null | undefined, why: string) => {
    const used = entities.find(({ id }) => id === usedId);
    if (used) throw new GatehouseError('IN_USE', `The ${mention(kind, used)} cannot be deleted: ${why}`);
  };
  const ids = entities.map(({ id }) => id);
  await CHECKS[kind]?.(queries, ids, refuse, entities);
}

export const isWorkingSuperuser = (admin: AdminUser, now: Instant) =>
  admin.superuser && admin.passwordSetAt !== null && accountProblem(admin, now) === undefined;

export async function refuseIfLastSuperuser(queries: Queries, admin: AdminUser, now: Instant): Promise<void> {
  if (isWorkingSuperuser(admin, now)) await requireWorkingSuperuser(queries, now, admin.id);
}

export async function requireWorkingSuperuser(queries: Queries, now: Instant, exceptId?: Id): Promise<void> {
  const superusers = await queries.find('adminUser', { superuser: true });
  if (!superusers.some((admin) => admin.id !== exceptId && isWorkingSuperuser(admin, now))) {
    throw new GatehouseError('IN_USE', 'The last working superuser cannot be deleted, locked, expired or demoted');
  }
}
