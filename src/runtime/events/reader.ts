import { Collection } from '../../admin/reading/collection.js';
import type { Reader } from '../../admin/reading/reader.js';
import type { AdminContexts } from '../../admin/contexts.js';
import type { Core } from '../../core.js';
import { checkAddress } from '../../model/addresses.js';
import type { Caller } from '../../model/caller.js';
import { KIND_LABELS, type Id } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { EventKind, EventSubject } from '../../model/events.js';
import { parsePublicId, type Ref } from '../../model/ids.js';
import { LATEST_INSTANT, MINUTE_MS, type Instant } from '../../model/instants.js';
import { checkText, fold } from '../../model/names.js';
import {
  countEvents,
  eventTimeline,
  type EventSearch,
  type SubjectKey,
} from '../../store/collections/event-listing.js';
import type { Position } from '../../store/collections/listing.js';
import { placed } from '../../store/collections/timeline.js';
import { countDroppedEvents, type DroppedEvents } from '../../store/runtime/events.js';
import type { EventRecorder } from './recorder.js';
import { loadNamedObjects, redact, type VisibleEvent } from './redaction.js';

const DEFAULT_BUCKETS = 24;
const MOST_BUCKETS = 1500;
const LONGEST_BUCKET_MINUTES = 366 * 24 * 60;
/** Both APIs count in 32 bits. */
const GREATEST_COUNT = 2 ** 31 - 1;

export type PagedEvent = VisibleEvent & Position;

export interface Period {
  since?: Instant | null;
  until?: Instant | null;
}

export interface EventFilter extends Period, Partial<Record<EventSubject, Ref | null>> {
  /** An empty list is no filter. */
  kinds?: readonly EventKind[] | null;
  requestId?: string | null;
  address?: string | null;
  /** The id of an application, a function or a URL. */
  resource?: string | null;
  pathPrefix?: string | null;
}

const COUNT_FIELDS = {
  LOGIN: 'logins',
  FAILED_LOGIN: 'failedLogins',
  LOGOUT: 'logouts',
  LOCKOUT: 'lockouts',
  DENIAL: 'denials',
} as const satisfies Record<EventKind, string>;

export type EventCounts = { start: Instant } & Record<(typeof COUNT_FIELDS)[EventKind], number>;

/** Reads events with an administrator's eyes. It needs no policy index. */
export class EventReader {
  /** With `recorder`, a reader also sees the events that this node has yet to store. */
  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
    private readonly recorder?: EventRecorder,
  ) {}

  /** Newest first. */
  async list(caller: Caller, filter?: EventFilter | null): Promise<Collection<PagedEvent>> {
    const { viewer, budget } = this.adminContexts.access(caller).reader;
    const { store } = this.core;
    const timeline = eventTimeline(store, viewer, await this.search(caller, filter ?? {}));
    return new Collection<PagedEvent>(
      {
        size: () => timeline.size(),
        window: async (window) => {
          const rows = await timeline.window(window);
          const present = await loadNamedObjects(store, viewer.superuser ? [] : rows);
          return placed(rows, (row) => redact(row, viewer, present));
        },
        byNameKeys: () => Promise.resolve([]),
      },
      budget,
    );
  }

  /** Oldest first, with no bucket left out. The first begins at `since`, which is by default 24 buckets back. */
  async counts(caller: Caller, filter?: EventFilter | null, bucketMinutes = 60): Promise<EventCounts[]> {
    const { viewer, budget } = this.adminContexts.access(caller).reader;
    if (bucketMinutes < 1 || bucketMinutes > LONGEST_BUCKET_MINUTES) {
      throw new GatehouseError('BAD_ARGS', `bucketMinutes must be from 1 to ${LONGEST_BUCKET_MINUTES}`);
    }
    const bucketMs = bucketMinutes * MINUTE_MS;
    const search = await this.search(caller, filter ?? {});
    const { until = this.core.clock() + 1 } = search;
    const { since = (Math.ceil(until / bucketMs) - DEFAULT_BUCKETS) * bucketMs } = search;
    const length = Math.max(0, Math.ceil((until - since) / bucketMs));
    if (length > MOST_BUCKETS) {
      const message = `That period has ${length} buckets, and one answer may hold ${MOST_BUCKETS}; raise bucketMinutes`;
      throw new GatehouseError('LIMIT_EXCEEDED', message);
    }
    budget.spend(length);
    const buckets = Array.from({ length }, (_, place) => ({
      start: since + place * bucketMs,
      ...{ logins: 0, failedLogins: 0, logouts: 0, lockouts: 0, denials: 0 },
    }));
    const counted = await countEvents(this.core.store, viewer, { ...search, since, until }, bucketMs);
    for (const { bucket, kind, count } of counted)
      Object.assign(buckets[bucket] ?? {}, { [COUNT_FIELDS[kind]]: count });
    return buckets;
  }

  /** On all nodes, by kind. A dropped event was never looked at, so every administrator gets the same numbers. */
  async dropped(caller: Caller, { since, until }: Period): Promise<DroppedEvents[]> {
    this.adminContexts.access(caller);
    await this.recorder?.writer.flush();
    const dropped = await countDroppedEvents(this.core.store, since ?? 0, until ?? LATEST_INSTANT);
    return dropped.map(({ kind, count }) => ({ kind, count: Math.min(count, GREATEST_COUNT) }));
  }

  private async search(caller: Caller, filter: EventFilter): Promise<EventSearch> {
    const { reader } = this.adminContexts.access(caller);
    const { kinds, requestId, address, resource, pathPrefix, since, until } = filter;
    const search = {
      user: await keyOf(reader, 'user', filter.user),
      application: await keyOf(reader, 'application', filter.application),
      webServer: await keyOf(reader, 'webServer', filter.webServer),
      kinds: kinds?.length ? [...new Set(kinds)] : undefined,
      // It is copied from a page by hand.
      requestId: requestId == null ? undefined : checkText(requestId.trim(), 'The request id'),
      address: address == null ? undefined : checkAddress(address),
      resourceId: resource == null ? undefined : idOf(resource, ['application', 'function', 'url']),
      pathPrefix: pathPrefix == null ? undefined : checkText(pathPrefix, 'The path prefix'),
      since: since ?? undefined,
      until: until ?? undefined,
    };
    await this.recorder?.writer.flush();
    return search;
  }
}

/** A name means the object that has it now, and otherwise any that had it. */
async function keyOf(reader: Reader, kind: EventSubject, ref?: Ref | null): Promise<SubjectKey | undefined> {
  if (!ref) return undefined;
  const { id, name } = ref;
  if (id != null && name == null) return { id: idOf(id, [kind]) };
  if (id != null || name == null) {
    throw new GatehouseError('BAD_ARGS', `Give either the id or the name of the ${KIND_LABELS[kind]}`);
  }
  const found = await reader.collection(kind).byName(checkText(name, 'A search value'));
  return found ? { id: found.id } : { nameKey: fold(name) };
}

function idOf(text: string, kinds: readonly (keyof typeof KIND_LABELS)[]): Id {
  const parsed = parsePublicId(text);
  if (parsed && kinds.includes(parsed.kind)) return parsed.id;
  const wanted = kinds.map((kind) => KIND_LABELS[kind]).join(' or ');
  throw new GatehouseError('INVALID_REFERENCE', `${quote(text)} is not the id of any ${wanted}`);
}
