import { sql } from 'kysely';
import type { Id } from '../../model/entities.js';
import type { EventKind, EventSubject, StoredEvent } from '../../model/events.js';
import type { Instant } from '../../model/instants.js';
import type { Viewer } from '../../model/visibility.js';
import type { Queries } from '../queries.js';
import type { Condition } from './kinds.js';
import { allOf, Timeline } from './timeline.js';

/** An object by its id or, if it may have been deleted, by the folded name that it had. */
export type SubjectKey = { id: Id } | { nameKey: string };

export interface EventSearch extends Partial<Record<EventSubject, SubjectKey>> {
  kinds?: readonly EventKind[];
  requestId?: string;
  address?: string;
  resourceId?: Id;
  pathPrefix?: string;
  since?: Instant;
  until?: Instant;
}

type Part = EventSubject | 'userValues';

/** With 1 for each part that the viewer may see, and else 0. `application` stands for the resource and the path too. */
export type ListedEvent = StoredEvent & Record<`sees_${Part}`, number>;

const ALWAYS: Condition = sql`true`;

const WITH_SUBJECTS = sql`events o
  left join users "user" on "user".id = o."userId"
  left join applications application on application.id = o."applicationId"
  left join "webServers" "webServer" on "webServer".id = o."webServerId"`;

/** As it is now, or as it was at the event if the object has been deleted. */
const present = (subject: EventSubject, field: string, stored: string) =>
  sql`coalesce(${sql.id(subject, field)}, ${sql.id('o', subject + stored)})`;

/** Which events a viewer is shown, and which parts of them. */
function visibility({ superuser, helpDesk, adminGroupId }: Viewer): Record<Part | 'event', Condition> {
  if (superuser) return { event: ALWAYS, user: ALWAYS, userValues: ALWAYS, application: ALWAYS, webServer: ALWAYS };
  const owns = (subject: EventSubject): Condition => sql`${present(subject, 'ownerId', 'OwnerId')} = ${adminGroupId}`;
  const sees = (subject: EventSubject): Condition => sql`(${owns(subject)} or ${present(subject, 'public', 'Public')})`;
  // A path belongs to the application whose URL it matches, and only otherwise to its web server.
  const ofResource = (test: typeof owns): Condition =>
    sql`(${test('application')} or (o."applicationId" is null and ${test('webServer')}))`;
  return {
    event: helpDesk ? ALWAYS : sql`(${owns('user')} or ${ofResource(owns)})`,
    user: helpDesk ? ALWAYS : sql`(o."userId" is null or ${sees('user')})`,
    userValues: sees('user'),
    application: ofResource(sees),
    webServer: sql`(${ofResource(sees)} and ${sees('webServer')})`,
  };
}

/** A part that is hidden matches nothing, or a search would give it away. */
function* conditionsOf(queries: Queries, viewer: Viewer, search: EventSearch): Generator<Condition> {
  const visible = visibility(viewer);
  yield visible.event;
  for (const subject of ['user', 'application', 'webServer'] as const) {
    const key = search[subject];
    if (!key) continue;
    const [column, value] = 'id' in key ? ['Id', key.id] : ['NameKey', key.nameKey];
    yield sql`${sql.id('o', subject + column)} = ${value} and ${visible[subject]}`;
  }
  const { kinds, requestId, address, resourceId, pathPrefix, since, until } = search;
  if (kinds) yield sql`${queries.oneOf('o.kind', kinds)}`;
  if (requestId !== undefined) yield sql`o."requestId" = ${requestId}`;
  if (address !== undefined) yield sql`o.address = ${address} and ${visible.user}`;
  if (resourceId !== undefined) yield sql`o."resourceId" = ${resourceId} and ${visible.application}`;
  if (pathPrefix !== undefined) {
    yield sql`o.path >= ${pathPrefix} and o.path < ${`${pathPrefix}\u{10FFFF}`} and ${visible.application}`;
  }
  if (since !== undefined) yield sql`o."createdAt" >= ${since}`;
  if (until !== undefined) yield sql`o."createdAt" < ${until}`;
}

const tablesFor = ({ superuser }: Viewer) => (superuser ? sql`events o` : WITH_SUBJECTS);

export function eventTimeline(queries: Queries, viewer: Viewer, search: EventSearch): Timeline<ListedEvent> {
  const { event, ...parts } = visibility(viewer);
  const flags = Object.entries(parts).map(
    ([part, isSeen]) => sql`case when ${isSeen} then 1 else 0 end as ${sql.id(`sees_${part}`)}`,
  );
  const where = [...conditionsOf(queries, viewer, search)];
  return new Timeline(queries, { columns: sql`o.*, ${sql.join(flags)}`, from: tablesFor(viewer), where });
}

/** Buckets are numbered from 0 at `search.since`. Those without events are left out. */
export async function countEvents(
  queries: Queries,
  viewer: Viewer,
  search: EventSearch & { since: Instant },
  bucketMs: number,
): Promise<{ bucket: number; kind: EventKind; count: number }[]> {
  const { db } = await queries.forLongRead();
  // As literals, since SQLite takes a parameter for a float and would not round.
  const counted = sql<{ bucket: number; kind: EventKind; count: number }>`
    select (o."createdAt" - (${sql.lit(search.since)})) / ${sql.lit(bucketMs)} as bucket, o.kind, count(*) as count
    from ${tablesFor(viewer)} where ${allOf([...conditionsOf(queries, viewer, search)])} group by 1, 2`;
  return (await counted.execute(db)).rows;
}
