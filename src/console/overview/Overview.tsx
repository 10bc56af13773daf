import { Anchor, SimpleGrid } from '@mantine/core';
import { Link } from 'react-router';
import { eventsPath, EventsTable } from '../activity/EventsTable.js';
import { DirectoryHealth } from '../directories/DirectoryHealth.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { FirstSiteGuide } from '../setup/FirstSiteGuide.js';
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
      <FirstSiteGuide />
      <Counts />
      <LoginsAndDenials />
      <SimpleGrid cols={{ base: 1, md: 2 }}>
        <Attention />
        <Nodes />
      </SimpleGrid>
      <DirectoryHealth />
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
