import { mention } from '../model/describe.js';
import { KIND_LABELS, type AdminUser, type Entities, type Id, type Kind } from '../model/entities.js';
import { atField, fieldError, GatehouseError, quote } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import { sharedMethod } from '../model/methods.js';
import { treePattern, urlPattern } from '../policy/patterns.js';
import { deleteInBatches } from './bulk.js';
import { isWorkingSuperuser, refuseIfInUse, requireWorkingSuperuser } from './in-use.js';
import type { Journal } from './journal.js';
import type { Match, Queries } from './queries.js';
import { pick, type Row } from './rows.js';
import type { Link } from './tables.js';

/** What the rules here need of the transaction that runs them. */
interface Writer extends Journal {
  remove<K extends Kind>(kind: K, entities: readonly Entities[K][]): Promise<void>;
  update(kind: 'url' | 'serverTree', before: Entities['url' | 'serverTree'], patch: Row): Promise<unknown>;
}

interface Uniqueness {
  fields: string[];
  /** The input field that a clash is reported at. */
  input: string;
  /** Ends "Another user already has …". */
  clash: (row: Row) => string;
}

const NAME: Uniqueness = { fields: ['nameKey'], input: 'name', clash: ({ name }) => `the name ${quote(String(name))}` };
const PLACE: Uniqueness = {
  fields: ['webServerId', 'pattern'],
  input: 'uri',
  clash: ({ uri }) => `the pattern ${quote(String(uri))} on this web server`,
};

const UNIQUENESS: Partial<Record<Kind, Uniqueness[]>> = {
  user: [NAME, { fields: ['dnKey'], input: 'dn', clash: ({ dn }) => `the DN ${quote(String(dn))}` }],
  function: [{ ...NAME, fields: ['applicationId', 'nameKey'] }],
  adminRole: [{ ...NAME, fields: ['ownerId', 'nameKey'] }],
  url: [{ ...PLACE, fields: [...PLACE.fields, 'methodsKey'] }],
  serverTree: [PLACE],
  rule: [],
  entitlement: [
    { fields: ['userId', 'resourceId'], input: 'principal', clash: () => 'this user and resource' },
    { fields: ['groupId', 'resourceId'], input: 'principal', clash: () => 'this group and resource' },
  ],
  runtimeClient: [NAME, { fields: ['certificateFingerprint'], input: 'certificate', clash: () => 'this certificate' }],
};

/** The database's constraints say the same, but cannot name the clash. */
export async function checkUnique<K extends Kind>(
  queries: Queries,
  kind: K,
  entity: Entities[K],
  changedFields?: string[],
): Promise<void> {
  for (const { fields, input, clash } of UNIQUENESS[kind] ?? [NAME]) {
    if (changedFields && !fields.some((field) => changedFields.includes(field))) continue;
    if (kind === 'url') await checkMethodsAreFree(queries, entity as Entities['url']);
    const match = pick(entity, fields);
    if (Object.values(match).includes(null)) continue;
    const other = await queries.first(kind, match as Match<K>);
    if (other && other.id !== entity.id) {
      const message = `Another ${KIND_LABELS[kind]} already has ${clash(entity as unknown as Row)}`;
      throw fieldError(input, 'DUPLICATE_OBJ_ERROR', message);
    }
  }
}

/** The database's constraint sees only lists that are the same. Writers are serialised, so this cannot race. */
async function checkMethodsAreFree(queries: Queries, { id, webServerId, pattern, uri, methods }: Entities['url']) {
  if (methods.length === 0) return;
  for (const other of await queries.find('url', { webServerId, pattern })) {
    const method = other.id === id ? undefined : sharedMethod(methods, other.methods);
    if (method === undefined) continue;
    const message = `Another URL already has ${PLACE.clash({ uri })} with the method ${method}`;
    throw fieldError('methods', 'DUPLICATE_OBJ_ERROR', message);
  }
}

/** The fields that put a URL or a server tree in its place on a web server. */
export function locate(kind: 'url' | 'serverTree', server: { id: Id; caseSensitive: boolean }, uri: string) {
  const pattern = atField('uri', () => (kind === 'url' ? urlPattern : treePattern)(uri, server.caseSensitive));
  return { webServerId: server.id, uri, pattern };
}

type UpdateRules = { [K in Kind]?: (tx: Writer, before: Entities[K], after: Entities[K]) => Promise<void> };
type RemovalRules = { [K in Kind]?: (tx: Writer, entities: Entities[K][], ids: Id[]) => Promise<void> };

const BEFORE_UPDATE: UpdateRules = {
  propertyDefinition: async (tx, before, after) => {
    if (before.type === after.type) return;
    const used = (await tx.first('rule', { definitionId: before.id })) ?? (await tx.hasValues(before.id));
    if (used) {
      const message = `The type of the ${mention('propertyDefinition', before)} is fixed while values or rules exist`;
      throw fieldError('type', 'IN_USE', message);
    }
  },
  group: async (tx, before, after) => {
    if (after.realm && !before.realm && (await tx.links('memberships', 'holderId', [before.id])).length > 0) {
      const message = `The ${mention('group', before)} has users, and a realm can contain only groups`;
      throw fieldError('realm', 'OPERATION_NOT_APPLICABLE', message);
    }
  },
};

const AFTER_UPDATE: UpdateRules = {
  webServer: async (tx, before, { id, caseSensitive }) => {
    if (before.caseSensitive === caseSensitive) return;
    try {
      for (const kind of ['url', 'serverTree'] as const) {
        for (const located of await tx.find(kind, { webServerId: id })) {
          await tx.update(kind, located, locate(kind, { id, caseSensitive }, located.uri));
        }
      }
    } catch (error) {
      throw error instanceof GatehouseError && error.field.length > 0
        ? fieldError('caseSensitive', error.code, error.message)
        : error;
    }
  },
};

const removeAll = async <K extends Kind>(tx: Writer, kind: K, match: Match<K>) =>
  tx.remove(kind, await tx.find(kind, match));

async function removeAttached(tx: Writer, _resources: unknown, resourceId: Id[]): Promise<void> {
  await removeAll(tx, 'entitlement', { resourceId });
  await removeAll(tx, 'rule', { resourceId });
}

async function removeMembers(tx: Writer, topic: Kind, link: Link, ids: Id[]) {
  for (const id of ids) await deleteInBatches(tx, link, 'holderId', id, 'memberId', (gone) => tx.touch(topic, gone));
}

const BEFORE_REMOVAL: RemovalRules = {
  user: (tx, _users, userId) => removeAll(tx, 'entitlement', { userId }),
  group: async (tx, _groups, groupId) => {
    await removeAll(tx, 'entitlement', { groupId });
    await removeMembers(tx, 'user', 'memberships', groupId);
    await removeMembers(tx, 'group', 'nestings', groupId);
  },
  propertyDefinition: async (tx, _definitions, definitionId) => {
    for (const id of definitionId) {
      await deleteInBatches(tx, 'propertyValues', 'definitionId', id, 'userId', (gone) => tx.touch('user', gone));
    }
  },
  webServer: async (tx, _servers, webServerId) => {
    await removeAll(tx, 'serverTree', { webServerId });
  },
  application: async (tx, applications, applicationId) => {
    await removeAll(tx, 'function', { applicationId });
    await removeAll(tx, 'url', { applicationId });
    await removeAttached(tx, applications, applicationId);
  },
  function: removeAttached,
  url: removeAttached,
  passwordPolicy: async (tx, _policies, passwordPolicyId) => {
    for (const id of passwordPolicyId) await deleteInBatches(tx, 'dictionaryWords', 'policyId', id, 'word');
  },
  adminGroup: async (tx, _groups, ownerId) => {
    await removeAll(tx, 'adminRole', { ownerId });
  },
};

export async function beforeUpdate<K extends Kind>(tx: Writer, kind: K, before: Entities[K], after: Entities[K]) {
  await BEFORE_UPDATE[kind]?.(tx, before, after);
}

export async function afterUpdate<K extends Kind>(tx: Writer, kind: K, before: Entities[K], after: Entities[K]) {
  await AFTER_UPDATE[kind]?.(tx, before, after);
}

export async function beforeRemoval<K extends Kind>(tx: Writer, kind: K, entities: Entities[K][]) {
  await refuseIfInUse(tx, kind, entities);
  const ids = entities.map(({ id }) => id);
  await BEFORE_REMOVAL[kind]?.(tx, entities, ids);
}

/** Refuses a write that takes away the last superuser who can log in. Writers are serialised, so this cannot race. */
export class SuperuserWatch {
  private changed = false;

  notice<K extends Kind>(kind: K, before: Entities[K], now: Instant): void {
    this.changed ||= kind === 'adminUser' && isWorkingSuperuser(before as AdminUser, now);
  }

  async check(tx: Journal): Promise<void> {
    if (this.changed) await requireWorkingSuperuser(tx, tx.now);
  }
}
