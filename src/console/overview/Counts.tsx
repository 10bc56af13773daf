import { Anchor, Badge, Group, Paper, SimpleGrid, Text } from '@mantine/core';
import { Link } from 'react-router';
import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { ErrorAlert, Loaded, Section } from '../shared/Page.js';

const COUNTS = graphql(`
  query OverviewCounts {
    users {
      size
    }
    groups {
      size
    }
    applications {
      size
    }
    ssoSessions {
      size
    }
  }
`);

const ATTENTION = graphql(`
  query OverviewAttention {
    lockedOut: users(where: { lockedOut: true }) {
      size
    }
    expiring: users(where: { expiring: { withinDays: 30 } }) {
      size
    }
    locked: users(where: { locked: true }) {
      size
    }
  }
`);

const TILES = [
  { field: 'users', label: 'Users', to: '/users' },
  { field: 'groups', label: 'Groups', to: '/groups' },
  { field: 'applications', label: 'Applications', to: '/applications' },
  { field: 'ssoSessions', label: 'Live sessions', to: '/sessions' },
] as const;

const CONCERNS = [
  { field: 'lockedOut', label: 'Locked out after failed logins', status: 'locked-out', color: 'red' },
  { field: 'expiring', label: 'Account or password expires within 30 days', status: 'expiring', color: 'yellow' },
  { field: 'locked', label: 'Locked by an administrator', status: 'locked', color: 'blue' },
] as const;

export function Counts() {
  const { data, error, loading } = useData(COUNTS, {});
  return (
    <>
      <ErrorAlert error={error} />
      <SimpleGrid cols={{ base: 2, sm: 4 }} aria-busy={loading}>
        {TILES.map(({ field, label, to }) => (
          <Paper key={field} component={Link} to={to} withBorder p="md" c="inherit">
            <Text fz={26} fw={600} lh={1.2}>
              {data?.[field].size.toLocaleString() ?? '–'}
            </Text>
            <Text size="sm" c="dimmed">
              {label}
            </Text>
          </Paper>
        ))}
      </SimpleGrid>
    </>
  );
}

export function Attention() {
  return (
    <Section title="Needs attention">
      <Loaded from={useData(ATTENTION, {})}>
        {(data) => {
          const concerns = CONCERNS.filter(({ field }) => data[field].size > 0);
          if (concerns.length === 0)
            return (
              <Text size="sm" c="dimmed">
                No account is locked, locked out or about to expire.
              </Text>
            );
          return concerns.map(({ field, label, status, color }) => (
            <Anchor key={field} component={Link} to={`/users?status=${status}`} fz="sm">
              <Group gap="xs" wrap="nowrap">
                <Badge color={color} size="lg" flex="none">
                  {data[field].size.toLocaleString()}
                </Badge>
                {label}
              </Group>
            </Anchor>
          ));
        }}
      </Loaded>
    </Section>
  );
}
