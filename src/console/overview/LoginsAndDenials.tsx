import { NativeSelect } from '@mantine/core';
import { DroppedEvents } from '../activity/DroppedEvents.js';
import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { Loaded, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { EventChart } from './EventChart.js';

const EVENT_COUNTS = graphql(`
  query OverviewEventCounts($since: DateTime!, $bucketMinutes: Int!) {
    eventCounts(where: { since: $since }, bucketMinutes: $bucketMinutes) {
      start
      logins
      failedLogins
      denials
    }
  }
`);

/** Bars begin on the hour or at midnight, in the browser's time zone. */
const hoursAgo = (hours: number) => new Date(new Date().setMinutes(-60 * hours, 0, 0));
const daysAgo = (days: number) => new Date(new Date().setHours(-24 * days, 0, 0, 0));

const WEEK = { value: '7d', label: 'Last 7 days', bucketMinutes: 6 * 60, start: () => daysAgo(6) };
const RANGES = [
  { value: '24h', label: 'Last 24 hours', bucketMinutes: 60, start: () => hoursAgo(23) },
  WEEK,
  { value: '30d', label: 'Last 30 days', bucketMinutes: 24 * 60, start: () => daysAgo(29) },
];

export function LoginsAndDenials() {
  const url = useUrlState();
  const { value, bucketMinutes, start } = RANGES.find((range) => range.value === url.get('period')) ?? WEEK;
  const since = start().toISOString();
  const result = useData(EVENT_COUNTS, { since, bucketMinutes });
  return (
    <Section
      title="Logins and denials"
      actions={
        <NativeSelect
          aria-label="Period"
          size="xs"
          value={value}
          data={RANGES.map(({ value, label }) => ({ value, label }))}
          onChange={({ target }) => url.set({ period: target.value })}
        />
      }
    >
      <DroppedEvents since={since} />
      <Loaded from={result}>{({ eventCounts }) => <EventChart buckets={eventCounts} />}</Loaded>
    </Section>
  );
}
