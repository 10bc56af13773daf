import { Anchor, Box, Group, Table, Text } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { Link, useNavigate } from 'react-router';
import { eventsPath } from '../activity/EventsTable.js';
import { count, Time } from '../shared/format.js';

/** From the bottom of a bar up. They differ in lightness too, and stand out on both backgrounds. */
const SERIES = [
  { field: 'logins', kind: 'LOGIN', noun: 'login', heading: 'Logins', color: '#4d82e4' },
  { field: 'failedLogins', kind: 'FAILED_LOGIN', noun: 'failed login', heading: 'Failed logins', color: '#e0a020' },
  { field: 'denials', kind: 'DENIAL', noun: 'denial', heading: 'Denials', color: '#d03a3f' },
] as const;

type Bucket = { start: string } & Record<(typeof SERIES)[number]['field'], number>;

const HEIGHT = 190;
const PLOT = { top: 8, bottom: HEIGHT - 24, left: 40 };
const LABEL_WIDTH = 64;
const DAY_MS = 24 * 3_600_000;
const COMPACT = new Intl.NumberFormat(undefined, { notation: 'compact' });
const HOUR = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const DAY = new Intl.DateTimeFormat(undefined, { day: 'numeric', month: 'short' });

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);
const stacked = (bucket: Bucket, series: number = SERIES.length) =>
  sum(SERIES.slice(0, series).map(({ field }) => bucket[field]));
const inWords = (buckets: Bucket[]) =>
  SERIES.map(({ field, noun }) => count(sum(buckets.map((each) => each[field])), noun));

/** The top of the axis: a round number whose half is whole. */
function axisTop(highest: number): number {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(highest / 2)));
  return Math.max(2, Math.ceil(highest / step) * step);
}

/** Stacked bars. The table below them has the same numbers and links, for the keyboard and for screen readers. */
export function EventChart({ buckets }: { buckets: Bucket[] }) {
  const { ref, width } = useElementSize();
  const navigate = useNavigate();
  const top = axisTop(Math.max(...buckets.map((bucket) => stacked(bucket))));
  const y = (value: number) => PLOT.bottom - (value / top) * (PLOT.bottom - PLOT.top);
  const slot = Math.max(width - PLOT.left, buckets.length) / buckets.length;
  const [first = 0, second = 0] = buckets.map(({ start }) => Date.parse(start));
  const isOneDay = (second - first) * buckets.length <= DAY_MS;
  const labelUnit = isOneDay ? 1 : Math.ceil(DAY_MS / (second - first));
  const labelEvery = labelUnit * Math.ceil(LABEL_WIDTH / (slot * labelUnit));
  const totals = inWords(buckets);
  const eventsOf = (place: number) => eventsPath({ since: buckets[place]?.start, until: buckets[place + 1]?.start });

  return (
    <>
      <Group gap="lg">
        {SERIES.map(({ kind, color }, place) => (
          <Group key={kind} gap={6}>
            <Box w={12} h={12} bg={color} bdrs={3} />
            <Anchor component={Link} to={eventsPath({ kind, since: buckets[0]?.start })} fz="sm">
              {totals[place]}
            </Anchor>
          </Group>
        ))}
      </Group>
      <div ref={ref}>
        <svg
          role="img"
          aria-label={`Bar chart of ${totals.join(', ')}`}
          width="100%"
          height={HEIGHT}
          fontSize={12}
          fill="var(--mantine-color-dimmed)"
          display="block"
        >
          {[0, top / 2, top].map((value) => (
            <g key={value}>
              <line x1={PLOT.left} x2="100%" y1={y(value)} y2={y(value)} stroke="var(--mantine-color-default-border)" />
              <text x={PLOT.left - 6} y={y(value) + 4} textAnchor="end">
                {COMPACT.format(value)}
              </text>
            </g>
          ))}
          {buckets.map((bucket, place) => {
            const x = PLOT.left + place * slot;
            const start = new Date(bucket.start);
            return (
              <g key={bucket.start} cursor="pointer" onClick={() => void navigate(eventsOf(place))}>
                <title>{`${DAY.format(start)}, ${HOUR.format(start)}: ${inWords([bucket]).join(', ')}`}</title>
                <rect x={x} width={slot} y={PLOT.top} height={PLOT.bottom - PLOT.top} fill="transparent" />
                {SERIES.map(({ field, color }, below) => (
                  <rect
                    key={field}
                    x={x + slot * 0.15}
                    width={slot * 0.7}
                    y={y(stacked(bucket, below + 1))}
                    height={PLOT.bottom - y(bucket[field])}
                    fill={color}
                  />
                ))}
                {place % labelEvery === 0 && x + LABEL_WIDTH * 0.75 < width && (
                  <text x={x} y={HEIGHT - 6}>
                    {(isOneDay ? HOUR : DAY).format(start)}
                  </text>
                )}
              </g>
            );
          })}
        </svg>
      </div>
      <details>
        <Text component="summary" size="sm" c="dimmed" style={{ cursor: 'pointer' }}>
          Show as a table
        </Text>
        <Table
          aria-label="Logins and denials"
          maw={560}
          data={{
            head: ['From', ...SERIES.map(({ heading }) => heading)],
            body: buckets.map((bucket, place) => [
              <Anchor key="start" component={Link} to={eventsOf(place)}>
                <Time value={bucket.start} />
              </Anchor>,
              ...SERIES.map(({ field }) => bucket[field].toLocaleString()),
            ]),
          }}
        />
      </details>
    </>
  );
}
