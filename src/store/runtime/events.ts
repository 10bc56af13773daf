import { sql } from 'kysely';
import type { EventKind, StoredEvent } from '../../model/events.js';
import { MINUTE_MS, type Instant } from '../../model/instants.js';
import { yieldToDecisions } from '../../system/yielding.js';
import { insertInBackground } from '../background.js';
import type { Queries } from '../queries.js';
import { chunks } from '../rows.js';

const EVENTS_PER_STATEMENT = 100;

/** What an event lacks is null. */
export type NewEvent = Pick<StoredEvent, 'id' | 'createdAt' | 'kind' | 'door'> & Partial<StoredEvent>;

export interface DroppedEvents {
  kind: EventKind;
  count: number;
}

export type EventTables = { events: StoredEvent; droppedEvents: DroppedEvents & { minute: Instant } };

const minuteOf = (instant: Instant) => instant - (instant % MINUTE_MS);

/** An event that is stored already is skipped, so a batch may be written again after a failure. */
export async function saveEvents(store: Queries, events: readonly NewEvent[]): Promise<void> {
  for (const chunk of chunks(events, EVENTS_PER_STATEMENT)) {
    const rows = chunk.map((event) => ({
      ...event,
      namedInReason: event.namedInReason && JSON.stringify(event.namedInReason),
    }));
    await insertInBackground(store, 'events', rows, 'on conflict do nothing');
    await yieldToDecisions();
  }
}

export async function addDroppedEvents(store: Queries, now: Instant, dropped: DroppedEvents): Promise<void> {
  const ending = 'on conflict (minute, kind) do update set count = "droppedEvents".count + excluded.count';
  await insertInBackground(store, 'droppedEvents', [{ minute: minuteOf(now), ...dropped }], ending);
}

/** Over the whole minutes that touch the period. */
export async function countDroppedEvents(store: Queries, since: Instant, until: Instant): Promise<DroppedEvents[]> {
  const { db } = await store.forLongRead();
  return db
    .withTables<EventTables>()
    .selectFrom('droppedEvents')
    .select(['kind', sql<number>`cast(sum(count) as bigint)`.as('count')])
    .where('minute', '>=', minuteOf(since))
    .where('minute', '<', until)
    .groupBy('kind')
    .orderBy('kind')
    .execute();
}
