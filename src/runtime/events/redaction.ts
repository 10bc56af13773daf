// Takes out of an event what its reader may not see.
import type { EntryPoint, Id } from '../../model/entities.js';
import type { EventKind, NamedInReason, StoredEvent } from '../../model/events.js';
import type { Instant } from '../../model/instants.js';
import { sees, seesValues, type Viewer } from '../../model/visibility.js';
import type { ListedEvent } from '../../store/collections/event-listing.js';
import type { Queries } from '../../store/queries.js';
import { REASONS } from './reasons.js';

/** An event as one administrator may see it. Names are as they were then. */
export interface VisibleEvent {
  /** The id that callers see. */
  publicId: string;
  createdAt: Instant;
  kind: EventKind;
  door: EntryPoint;
  requestId: string | null;
  userId: Id | null;
  userName: string | null;
  address: string | null;
  authenticationType: string | null;
  returnCode: string | null;
  reason: string | null;
  resourceKind: StoredEvent['resourceKind'];
  resourceId: Id | null;
  application: string | null;
  function: string | null;
  webServer: string | null;
  pattern: string | null;
  method: string | null;
  path: string | null;
  /** Whether anything was taken out. */
  redacted: boolean;
}

/** The groups and properties that reasons name, as they are now. Ids are unique across kinds. */
export type PresentObjects = ReadonlyMap<Id, Omit<NamedInReason, 'kind'>>;

export async function loadNamedObjects(queries: Queries, events: readonly ListedEvent[]): Promise<PresentObjects> {
  const id = [...new Set(events.flatMap(({ namedInReason }) => namedInReason?.map((named) => named.id) ?? []))];
  if (id.length === 0) return new Map();
  const found = [...(await queries.find('group', { id })), ...(await queries.find('propertyDefinition', { id }))];
  return new Map(found.map((object) => [object.id, object]));
}

export function redact(event: ListedEvent, viewer: Viewer, present: PresentObjects): VisibleEvent {
  const { id: publicId, createdAt, kind, door, requestId, authenticationType } = event;
  const seesUser = event.sees_user === 1;
  const seesResource = kind !== 'DENIAL' || event.sees_application === 1;
  const seesWebServer = event.webServerName === null || event.sees_webServer === 1;
  const ifSeen = <T>(isSeen: boolean, value: T) => (isSeen ? value : null);

  const isAboutAccount = REASONS[event.returnCode ?? ''] !== undefined;
  const seesOutcome = seesUser && (seesResource || isAboutAccount);
  const seesDeciders = (event.namedInReason ?? []).every((named) => seesNamed(event, viewer, named, present));
  let { reason } = event;
  if (!seesOutcome) reason = `You may not see the ${seesUser ? 'resource' : 'user'}`;
  else if (!seesDeciders) reason = 'An entitlement or rule that you may not see decides';
  return {
    publicId,
    createdAt,
    kind,
    door,
    requestId,
    authenticationType,
    reason,
    returnCode: seesOutcome ? event.returnCode : 'ACCESS_DENIED',
    userId: ifSeen(seesUser, event.userId),
    userName: ifSeen(seesUser, event.userName),
    address: ifSeen(seesUser, event.address),
    resourceKind: ifSeen(seesResource, event.resourceKind),
    resourceId: ifSeen(seesResource, event.resourceId),
    application: ifSeen(seesResource, event.applicationName),
    function: ifSeen(seesResource, event.functionName),
    webServer: ifSeen(seesWebServer, event.webServerName),
    pattern: ifSeen(seesResource, event.pattern),
    method: ifSeen(seesResource, event.method),
    path: ifSeen(seesResource, event.path),
    redacted: !(seesUser && seesResource && seesWebServer && seesDeciders),
  };
}

function seesNamed(event: ListedEvent, viewer: Viewer, named: NamedInReason, present: PresentObjects): boolean {
  const object = present.get(named.id) ?? named;
  if (named.kind === 'group') return sees(viewer, object);
  // Whether a rule held gives away the user's values. The store has said whether the user counts as public or own.
  const user = { ownerId: 0, public: event.sees_userValues === 1 };
  return seesValues(viewer, user, { ...object, helpDeskAccessible: object.helpDeskAccessible ?? false });
}
