import type { Actor } from '../model/caller.js';
import type { Mention } from '../model/describe.js';
import type { AuditRecord, Entitlement, Id, Kind, Owned } from '../model/entities.js';
import { publicId } from '../model/ids.js';
import { formatInstant, type Instant } from '../model/instants.js';
import { fold } from '../model/names.js';
import type { Row } from './rows.js';

export interface AuditEntry {
  /** In capitals: CREATE, UPDATE, DELETE, ADD_MEMBERS, SET_PASSWORD and so on. */
  action: string;
  kind: Kind;
  object: Mention;
  /** Fields as the entities have them. Never a secret. */
  before?: object;
  after?: object;
  /** The members or properties that it changes. */
  involvedIds?: readonly Id[];
}

export type StoreAuditEntry = Omit<AuditEntry, 'kind'> & { kind: 'store' };

export function storeEntry(action: string, after?: object): StoreAuditEntry {
  return { action, kind: 'store', object: { id: 0 }, after };
}

const REFERENCES = new Map<string, [field: string, kind: Kind]>([
  ['ownerId', ['owner', 'adminGroup']],
  ['passwordPolicyId', ['passwordPolicy', 'passwordPolicy']],
  ['webServerId', ['webServer', 'webServer']],
  ['applicationId', ['application', 'application']],
  ['functionId', ['function', 'function']],
  ['urlId', ['url', 'url']],
  ['userId', ['user', 'user']],
  ['groupId', ['group', 'group']],
  ['definitionId', ['property', 'propertyDefinition']],
]);
const INSTANTS = new Set(['startDate', 'endDate', 'passwordSetAt', 'passwordExpiresAt']);
const INTERNAL = /Key$|^(id|createdAt|version|resourceId|pattern|sessionEpoch)$/;

/** Fields as a person reads them, with the ids that the APIs use. */
function readable(fields: object | undefined, keepNulls: boolean): string | null {
  if (!fields) return null;
  const shown: Row = {};
  for (const [field, value] of Object.entries(fields as Row)) {
    if ((value === null && !keepNulls) || INTERNAL.test(field)) continue;
    const reference = REFERENCES.get(field);
    if (reference) shown[reference[0]] = typeof value === 'number' ? publicId(reference[1], value) : value;
    else shown[field] = INSTANTS.has(field) && typeof value === 'number' ? formatInstant(value) : value;
  }
  return JSON.stringify(shown);
}

/** With what decides which administrators see it. */
interface StoredAuditRecord extends AuditRecord {
  /** Of a deletion: the object's owner or application. */
  deletedFromId?: Id;
  deletedPublic?: boolean;
  /** As JSON: the members, the properties, or an entitlement's user or group. */
  involvedIds?: string;
}

function deletionOf(object: Partial<Owned> & { applicationId?: Id } = {}) {
  return { deletedFromId: object.ownerId ?? object.applicationId, deletedPublic: object.public };
}

function involvedIn({ kind, object, involvedIds }: AuditEntry | StoreAuditEntry) {
  if (kind !== 'entitlement') return involvedIds;
  const { userId, groupId } = object as Entitlement;
  return [userId ?? groupId];
}

export function auditRecord(
  id: Id,
  now: Instant,
  actor: Actor,
  entry: AuditEntry | StoreAuditEntry,
): StoredAuditRecord {
  const objectName = entry.object.name ?? entry.object.uri ?? null;
  const isUpdate = entry.before !== undefined && entry.after !== undefined;
  const involvedIds = involvedIn(entry);
  return {
    id,
    createdAt: now,
    actor: actor.name,
    actorKey: fold(actor.name),
    door: actor.door,
    address: actor.address,
    action: entry.action,
    objectKind: entry.kind,
    objectId: entry.object.id,
    objectName,
    objectNameKey: objectName === null ? null : fold(objectName),
    before: readable(entry.before, isUpdate),
    after: readable(entry.after, isUpdate),
    ...(entry.action === 'DELETE' && deletionOf(entry.before)),
    ...(involvedIds && { involvedIds: JSON.stringify(involvedIds) }),
  };
}
