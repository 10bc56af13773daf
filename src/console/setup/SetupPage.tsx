import { Alert, Anchor, Code, List, Text } from '@mantine/core';
import { Link } from 'react-router';
import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { pathOf } from '../shared/links.js';
import { Loaded, Page, Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';
import { FirstSiteForm } from './FirstSiteForm.js';
import { ProxyConfig } from './ProxyConfig.js';

const SITE = graphql(`
  query SetupSite($id: ID!) {
    node(id: $id) {
      __typename
      ... on WebServer {
        name
        hostname
        urls {
          byRange(start: 0, end: 0) {
            uri
          }
        }
      }
    }
  }
`);

export default function SetupPage() {
  const id = useUrlState().get('site');
  return (
    <Page title="Protect a site">
      {id ? (
        <NextSteps id={id} />
      ) : (
        <Section title="1. Say what to protect">
          <FirstSiteForm />
        </Section>
      )}
    </Page>
  );
}

function NextSteps({ id }: { id: string }) {
  const port = useUrlState().get('listen')?.split(':').at(-1) ?? '8080';
  return (
    <Loaded from={useData(SITE, { id })}>
      {({ node }) => {
        if (node?.__typename !== 'WebServer') return <Alert color="red">This web server does not exist.</Alert>;
        const path = node.urls.byRange[0]?.uri.replace(/\*$/, '') ?? '/';
        return (
          <>
            <Section title="1. The policy is ready">
              <Text size="sm">
                The web server{' '}
                <Anchor component={Link} to={pathOf('WebServer', id)} underline="always">
                  {node.name}
                </Anchor>{' '}
                asks for a login at <Code>{path}</Code> and below, once your proxy has this configuration.
              </Text>
            </Section>
            <Section title="2. Configure your reverse proxy">
              <ProxyConfig webServerId={id} />
            </Section>
            <Section title="3. Try it">
              <List size="sm" style={{ overflowWrap: 'anywhere' }}>
                <List.Item>
                  Open <Code>{`http://${node.hostname ?? node.name}:${port}${path}`}</Code> and log in as a member of
                  the group.
                </List.Item>
                <List.Item>Let visitors reach your application only through the proxy.</List.Item>
                <List.Item>
                  Then{' '}
                  <Anchor component={Link} to="/import" underline="always">
                    import your users
                  </Anchor>
                  , or{' '}
                  <Anchor component={Link} to="/directories" underline="always">
                    connect a directory
                  </Anchor>
                  .
                </List.Item>
              </List>
            </Section>
          </>
        );
      }}
    </Loaded>
  );
}
