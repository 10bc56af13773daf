import { Alert } from '@mantine/core';
import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { count } from '../shared/format.js';
import { EVENT_KINDS } from './EventsTable.js';
import type { Period } from './FilterBar.js';

const DROPPED = graphql(`
  query DroppedEvents($since: DateTime, $until: DateTime) {
    droppedEvents(since: $since, until: $until) {
      kind
      count
    }
  }
`);

/** Says so where a list or a count of events is incomplete. */
export function DroppedEvents({ since, until }: Period) {
  const dropped = useData(DROPPED, { since, until }).data?.droppedEvents ?? [];
  if (dropped.length === 0) return null;
  const counts = dropped.map(({ kind, count: number }) => count(number, EVENT_KINDS[kind].label.toLowerCase()));
  return (
    <Alert color="yellow" role="note" title="Some events are missing">
      A flood or an outage kept these from being stored, over all users: {counts.join(', ')}.
    </Alert>
  );
}
