// Users' logins, logouts, lockouts and denials.
import { EVENT_KINDS } from '../../src/model/events.js';
import { publicId } from '../../src/model/ids.js';
import type { EventFilter } from '../../src/runtime/events/reader.js';
import { operation, type Rows } from '../context.js';
import {
  boolean,
  dateTime,
  enumeration,
  int,
  many,
  one,
  optional,
  record,
  string,
  type XmlValues,
} from '../table/types.js';
import { listRows } from './lists.js';
import { Ref } from './types.js';

const EventKind = enumeration('EventKind', 'What happened to a user.', EVENT_KINDS);
const PERIOD = { since: optional(dateTime, 'At or after this.'), until: optional(dateTime, 'Before this.') };

// .NET keeps the word `event` for itself.
const AccessEvent = record('AccessEvent', 'One login, logout, lockout or denial, with the names as they were then.', {
  id: one(string),
  createdAt: one(dateTime),
  kind: one(EventKind),
  door: one(string, 'Such as agent, graphql or soap.'),
  requestId: optional(string),
  userId: optional(string),
  userName: optional(string),
  address: optional(string),
  authenticationType: optional(string),
  returnCode: optional(string),
  reason: optional(string, 'The reason, in one human-readable sentence.'),
  resourceId: optional(string),
  application: optional(string),
  function: optional(string),
  webServer: optional(string),
  pattern: optional(string, 'Of the URL that matched.'),
  method: optional(string),
  path: optional(string, 'Without its query and parameters.'),
  redacted: one(boolean, 'Whether a part is withheld that the caller may not see.'),
});

const EventWhere = record('EventWhere', 'Narrows the event list. All conditions must match.', {
  user: optional(Ref),
  kind: many(EventKind, 'Any of these.'),
  requestId: optional(string),
  address: optional(string),
  application: optional(Ref),
  webServer: optional(Ref),
  resource: optional(string, 'The id of an application, a function or a URL.'),
  pathPrefix: optional(string),
  ...PERIOD,
});

const EventCounts = record('EventCounts', 'The events of one period.', {
  start: one(dateTime),
  logins: one(int),
  failedLogins: one(int),
  logouts: one(int),
  lockouts: one(int),
  denials: one(int),
});

const DroppedEvents = record('DroppedEvents', 'Events that were counted, but not stored.', {
  kind: one(EventKind),
  count: one(int),
});

const filterOf = (where?: XmlValues<typeof EventWhere.fields> | null): EventFilter => ({
  ...where,
  kinds: where?.kind,
});

export const eventRows: Rows = [
  ...listRows({
    noun: 'Event',
    plural: 'Events',
    element: 'accessEvent',
    label: 'event',
    type: AccessEvent,
    named: false,
    input: { where: optional(EventWhere) },
    open: ({ where }, { services, caller }) => services.runtime.events.list(caller, filterOf(where)),
    show: ({ publicId: id, userId, resourceKind, resourceId, ...rest }) => ({
      ...rest,
      id,
      userId: userId && publicId('user', userId),
      resourceId: resourceKind && resourceId && publicId(resourceKind, resourceId),
    }),
  }),
  operation('getEventCounts', {
    doc: 'How many events there were in each period, oldest first. The first begins at since; without that there are 24.',
    input: { where: optional(EventWhere), bucketMinutes: optional(int, 'The length of a period. By default, 60.') },
    output: { bucket: many(EventCounts) },
    run: async ({ where, bucketMinutes }, { services, caller }) => ({
      bucket: await services.runtime.events.counts(caller, filterOf(where), bucketMinutes ?? undefined),
    }),
  }),
  operation('getDroppedEvents', {
    doc: 'How many events of each kind all nodes have dropped in a flood or an outage.',
    input: PERIOD,
    output: { dropped: many(DroppedEvents) },
    run: async (period, { services, caller }) => ({ dropped: await services.runtime.events.dropped(caller, period) }),
  }),
];
