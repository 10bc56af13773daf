import { randomBytes } from 'node:crypto';
import type { Core } from '../../core.js';
import { networkOf } from '../../model/addresses.js';
import type { RequestOrigin } from '../../model/caller.js';
import type { Id, Owned } from '../../model/entities.js';
import { EVENT_KINDS, type EventKind, type EventSubject, type StoredEvent } from '../../model/events.js';
import { DAY_MS } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { trimEventsOfKind, trimOldEvents } from '../../store/retention.js';
import { addDroppedEvents, saveEvents, type NewEvent } from '../../store/runtime/events.js';
import { BatchWriter } from '../batch-writer.js';
import { EventQuota } from './quota.js';

/** Of each kind, while the store is busy or down. */
const MOST_WAITING = 5000;
/** A kind is trimmed whenever this node has added this share of its bound. */
const TRIMMED_EVERY = 0.01;

export interface EventRetention {
  eventsPerKind: number;
  eventDays: number;
}

export type EventOrigin = Pick<RequestOrigin, 'door' | 'address' | 'requestId'>;
export type EventDetails = Partial<Omit<StoredEvent, 'id' | 'createdAt' | 'kind' | 'door'>>;
export type NamedObject = Owned & { id: Id; name: string };

/** The columns that say which object an event is about, and whose it is. */
export function subjectColumns(subject: EventSubject, object: NamedObject | undefined): EventDetails {
  if (!object) return {};
  return {
    [`${subject}Id`]: object.id,
    [`${subject}Name`]: object.name,
    [`${subject}NameKey`]: fold(object.name),
    [`${subject}OwnerId`]: object.ownerId,
    [`${subject}Public`]: object.public,
  };
}

/** Each kind has its own rate, queue and bound in the store, so that a flood of one cannot push out another. */
class Lane {
  waiting: NewEvent[] = [];
  stored = 0;
  dropped = 0;
  droppedInStore = 0;
  storedAtLastTrim = 0;

  constructor(
    readonly kind: EventKind,
    readonly quota: EventQuota,
  ) {}
}

/** Takes events in memory and stores them in batches. No request waits for it. */
export class EventRecorder {
  readonly writer: BatchWriter;
  private readonly lanes: Record<EventKind, Lane>;
  private readonly idPrefix = `event-${randomBytes(6).toString('hex')}`;
  private count = 0;

  constructor(
    private readonly core: Core,
    private readonly retention: EventRetention,
    eventsPerSecond: number,
  ) {
    const lanes = EVENT_KINDS.map((kind) => [kind, new Lane(kind, new EventQuota(eventsPerSecond))]);
    this.lanes = Object.fromEntries(lanes) as Record<EventKind, Lane>;
    this.writer = new BatchWriter(core.log, 'Cannot store events', (stopping) => this.write(stopping));
  }

  /** Since the process began. */
  get totals(): Pick<Lane, 'kind' | 'stored' | 'dropped'>[] {
    return Object.values(this.lanes);
  }

  /** `describe` is called at once, and only if the event is kept, so a dropped one costs next to nothing. */
  record(kind: EventKind, from: EventOrigin, user: NamedObject | undefined, describe: () => EventDetails): void {
    if (this.retention.eventsPerKind === 0) return;
    const lane = this.lanes[kind];
    const createdAt = this.core.clock();
    const { door, address, requestId } = from;
    const source = user?.id ?? (address && networkOf(address));
    if (lane.waiting.length >= MOST_WAITING || !lane.quota.admits(source, createdAt)) {
      lane.dropped++;
      return;
    }
    // Of equal length, so that the events of one millisecond stay in order.
    const id = this.idPrefix + (++this.count).toString(36).padStart(8, '0');
    lane.waiting.push({
      id,
      createdAt,
      kind,
      door,
      address,
      requestId,
      ...subjectColumns('user', user),
      ...describe(),
    });
  }

  async deleteOld(signal: AbortSignal): Promise<void> {
    const { store, settledClock } = this.core;
    await trimOldEvents(store, Math.floor(settledClock() - this.retention.eventDays * DAY_MS), signal);
    for (const kind of EVENT_KINDS) await trimEventsOfKind(store, kind, this.retention.eventsPerKind, signal);
  }

  async stop(): Promise<void> {
    await this.writer.stop();
    const events = Object.values(this.lanes).reduce((sum, { waiting }) => sum + waiting.length, 0);
    if (events > 0) this.core.log.warn({ events }, 'Stopping with events that could not be stored');
  }

  private async write(stopping: AbortSignal): Promise<void> {
    const { store, clock } = this.core;
    const { eventsPerKind } = this.retention;
    const lanes = Object.values(this.lanes);
    const batches = lanes.map((lane) => ({ lane, events: [...lane.waiting] }));
    const batch = batches.flatMap(({ events }) => events);
    if (batch.length > 0) await saveEvents(store, batch);
    for (const { lane, events } of batches) {
      lane.waiting.splice(0, events.length);
      lane.stored += events.length;
    }
    for (const lane of lanes) {
      const { kind, dropped, stored } = lane;
      if (dropped > lane.droppedInStore) {
        await addDroppedEvents(store, clock(), { kind, count: dropped - lane.droppedInStore });
        lane.droppedInStore = dropped;
      }
      if (stored - lane.storedAtLastTrim > eventsPerKind * TRIMMED_EVERY) {
        await trimEventsOfKind(store, kind, eventsPerKind, stopping);
        lane.storedAtLastTrim = stored;
      }
    }
  }
}
