import { Anchor, SimpleGrid } from '@mantine/core';
import { Link } from 'react-router';
import { eventsPath, EventsTable } from '../activity/EventsTable.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { Page, Section } from '../shared/Page.js';
import { Attention, Counts } from './Counts.js';
import { LoginsAndDenials } from './LoginsAndDenials.js';
import { Nodes } from './Nodes.js';

export default function Overview() {
  const identity = useIdentity();
  return (
    <Page
      title="Overview"
      description={!isSuperuser(identity) && 'Everything here is limited to what your role may see.'}
    >
      <Counts />
      <LoginsAndDenials />
      <SimpleGrid cols={{ base: 1, md: 2 }}>
        <Attention />
        <Nodes />
      </SimpleGrid>
      <Section
        title="Latest denials"
        actions={
          <Anchor component={Link} to={eventsPath({ kind: 'DENIAL' })} fz="sm">
            All denials
          </Anchor>
        }
      >
        <EventsTable
          where={{ kinds: ['DENIAL'] }}
          without={['kind', 'origin']}
          pageSize={5}
          empty="Nobody has been denied."
        />
      </Section>
    </Page>
  );
}
