import { Anchor, Badge, Text } from '@mantine/core';
import { Link } from 'react-router';
import type { EventKind } from '../generated/graphql.js';
import { DataTable } from '../shared/DataTable.js';
import { Time } from '../shared/format.js';
import { ObjectLink } from '../shared/links.js';
import type { Named } from '../shared/ObjectPicker.js';
import { useStacked, type StackableColumn } from './use-stacked.js';

export const EVENT_KINDS: Record<EventKind, { label: string; color: string }> = {
  LOGIN: { label: 'Login', color: 'green' },
  FAILED_LOGIN: { label: 'Failed login', color: 'yellow' },
  LOGOUT: { label: 'Logout', color: 'blue' },
  LOCKOUT: { label: 'Lockout', color: 'red' },
  DENIAL: { label: 'Denial', color: 'red' },
};

const CREDENTIALS: Partial<Record<string, string>> = {
  BASIC: 'password',
  CERT: 'certificate',
  TOTP: 'authenticator app',
};

type TextField =
  | 'userName'
  | 'address'
  | 'requestId'
  | 'authenticationType'
  | 'returnCode'
  | 'reason'
  | 'application'
  | 'function'
  | 'webServer'
  | 'method'
  | 'path';

type Event = Record<TextField, string | null> & {
  createdAt: string;
  kind: EventKind;
  user: Named | null;
  redacted: boolean;
};

const withQuery = (path: string, parameters: Record<string, string | null | undefined>) =>
  `${path}?${new URLSearchParams(Object.entries(parameters).filter((entry): entry is [string, string] => Boolean(entry[1])))}`;

export const eventsPath = (filters: Record<string, string | undefined>) => withQuery('/events', filters);

/** Where the same request is decided again, if enough of it is known. */
function whyPath({ kind, user, webServer, path, method, application, function: name, address }: Event) {
  if (kind !== 'DENIAL' || !user) return undefined;
  if (path) return webServer && withQuery('/why', { user: user.name, webServer, path, method, address });
  // A URL whose path is withheld still has a method, and is not a request for the whole application.
  return application && !method && withQuery('/why', { user: user.name, application, function: name, address });
}

function Details({ event }: { event: Event }) {
  const { method, path, webServer, application, reason, returnCode, authenticationType, kind, redacted } = event;
  const asked = path
    ? `${method} ${path}${webServer ? ` on ${webServer}` : ''}`
    : [application ?? webServer, event.function].filter(Boolean).join(': ');
  const why = whyPath(event);
  const sentences = [
    authenticationType && `By ${CREDENTIALS[authenticationType] ?? authenticationType}`,
    reason ?? (kind === 'LOGIN' ? null : returnCode),
    redacted && 'Part of this event is withheld from your role',
  ].filter(Boolean);
  return (
    <div style={{ minWidth: 220, overflowWrap: 'anywhere' }}>
      {asked && <Text size="sm">{asked}</Text>}
      <Text size="sm" c="dimmed">
        {sentences.map((sentence) => `${sentence}. `)}
        {why && (
          <Anchor component={Link} to={why}>
            Why?
          </Anchor>
        )}
      </Text>
    </div>
  );
}

const COLUMNS = {
  time: { heading: 'Time', select: 'createdAt', cell: ({ createdAt }) => <Time value={createdAt} /> },
  kind: {
    heading: 'Event',
    select: 'kind',
    cell: ({ kind }) => (
      <Badge color={EVENT_KINDS[kind].color} miw="max-content">
        {EVENT_KINDS[kind].label}
      </Badge>
    ),
  },
  user: {
    heading: 'User',
    select: 'userName user { id name }',
    cell: ({ user, userName, redacted }) => (
      <ObjectLink kind="User" object={user} absent={userName ?? (redacted ? 'Withheld' : 'Unknown name')} />
    ),
  },
  details: {
    heading: 'Details',
    stacked: 'line',
    select: `kind user { id name } address method path webServer application function
      reason returnCode authenticationType redacted`,
    cell: (event) => <Details event={event} />,
  },
  origin: {
    heading: 'Address and request ID',
    select: 'address requestId',
    cell: ({ address, requestId }) => (
      <>
        {address ?? '–'}
        <Text size="xs" c="dimmed" maw={200}>
          {requestId}
        </Text>
      </>
    ),
  },
} satisfies Record<string, StackableColumn<Event>>;

interface EventsTableProps {
  where: object;
  without?: (keyof typeof COLUMNS)[];
  pageSize?: number;
  empty: string;
  prefix?: string;
}

export function EventsTable({ where, without = [], pageSize, ...rest }: EventsTableProps) {
  const columns = Object.entries(COLUMNS).flatMap(([name, column]) =>
    without.some((each) => each === name) ? [] : column,
  );
  return (
    <DataTable<Event>
      label="events"
      collection={{ field: 'events', filterType: 'EventFilter', where, pageSize }}
      columns={useStacked<Event>('Event', columns)}
      {...rest}
    />
  );
}
