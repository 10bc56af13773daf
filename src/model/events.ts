import type { EntryPoint, Id, Owned } from './entities.js';
import type { Instant } from './instants.js';

export const EVENT_KINDS = ['LOGIN', 'FAILED_LOGIN', 'LOGOUT', 'LOCKOUT', 'DENIAL'] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

/** A group or a property that a reason names, with who could see it then. */
export interface NamedInReason extends Owned {
  kind: 'group' | 'propertyDefinition';
  id: Id;
  helpDeskAccessible?: boolean;
}

/**
 * An event as it is stored. Names are as they were then. The owners and `public` flags are too, and say who may see
 * the event once the object is deleted.
 */
export interface StoredEvent {
  id: string;
  createdAt: Instant;
  kind: EventKind;
  door: EntryPoint;
  address: string | null;
  requestId: string | null;
  returnCode: string | null;
  authenticationType: string | null;
  reason: string | null;
  namedInReason: NamedInReason[] | null;

  userId: Id | null;
  userName: string | null;
  userNameKey: string | null;
  userOwnerId: Id | null;
  userPublic: boolean | null;

  applicationId: Id | null;
  applicationName: string | null;
  applicationNameKey: string | null;
  applicationOwnerId: Id | null;
  applicationPublic: boolean | null;

  webServerId: Id | null;
  webServerName: string | null;
  webServerNameKey: string | null;
  webServerOwnerId: Id | null;
  webServerPublic: boolean | null;

  resourceKind: 'application' | 'function' | 'url' | null;
  resourceId: Id | null;
  functionName: string | null;
  /** Of the URL that matched. */
  pattern: string | null;
  method: string | null;
  path: string | null;
}

/** The objects that an event is about. Each has the five columns above. */
export type EventSubject = 'user' | 'application' | 'webServer';
