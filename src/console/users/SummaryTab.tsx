import { Anchor, Group, Paper, Stack, Text } from '@mantine/core';
import { Link } from 'react-router';
import { eventsPath, EventsTable } from '../activity/EventsTable.js';
import { SessionsTable } from '../activity/SessionsTable.js';
import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { useIdentity } from '../session/identity.js';
import { ObjectLink, pathOf } from '../shared/links.js';
import { Loaded, Section } from '../shared/Page.js';
import { ACCOUNT, may, type Account } from './account.js';
import { AccountActions, EndAllSessions } from './AccountActions.js';
import { AccountFacts, LoginStatus } from './LoginStatus.js';

const APPLICATIONS = graphql(`
  query UserApplications($id: ID!) {
    accessibleApplications(user: { id: $id }) {
      page(first: 12) {
        totalCount
        nodes {
          id
          name
        }
      }
    }
  }
`);

const more = (to: string, text: string) => (
  <Anchor component={Link} to={to} fz="sm">
    {text}
  </Anchor>
);

function Applications({ id }: { id: string }) {
  return (
    <Section title="Can reach" actions={more(`${pathOf('User', id)}/reach`, 'All access')}>
      <Loaded from={useData(APPLICATIONS, { id })}>
        {({ accessibleApplications: { page } }) => (
          <Group gap="xs">
            {page.nodes.map((application) => (
              <Paper key={application.id} withBorder px="sm" py={4} fz="sm" maw="100%">
                <ObjectLink kind="Application" object={application} />
              </Paper>
            ))}
            <Text size="sm" c="dimmed">
              {page.totalCount === 0 && 'No application that you may see lets this user in.'}
              {page.totalCount > page.nodes.length &&
                `and ${(page.totalCount - page.nodes.length).toLocaleString()} more`}
            </Text>
          </Group>
        )}
      </Loaded>
    </Section>
  );
}

function Summary({ account }: { account: Account }) {
  const { id, name, owner } = account;
  const { adminUser } = useIdentity();
  const seesAllEvents = adminUser.superuser || adminUser.superHelpDesk || adminUser.owner.id === owner.id;
  const where = { user: { id } };
  return (
    <Stack>
      <Section>
        <LoginStatus account={account} />
        <AccountFacts account={account} />
        <AccountActions account={account} />
      </Section>
      <Applications id={id} />
      <Section title="Recent events" actions={more(eventsPath({ user: name }), 'All events')}>
        {!seesAllEvents && (
          <Text size="sm" c="dimmed">
            This is another team’s user, so you see only the denials at your own applications and web servers.
          </Text>
        )}
        <EventsTable where={where} without={['user']} pageSize={6} prefix="events." empty="There are no events." />
      </Section>
      {may(account, 'recoverAccount') && (
        <Section title="Sessions" actions={<EndAllSessions account={account} />}>
          <SessionsTable where={where} ofOneUser pageSize={5} prefix="sessions." empty="The user is not logged in." />
        </Section>
      )}
    </Stack>
  );
}

export default function SummaryTab({ id }: TabProps) {
  return (
    <Loaded from={useData(ACCOUNT, { id })}>
      {({ node }) => node?.__typename === 'User' && <Summary account={node} />}
    </Loaded>
  );
}
