import { Badge, Group, Text } from '@mantine/core';
import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { Time } from '../shared/format.js';
import { Loaded, Section } from '../shared/Page.js';

const NODES = graphql(`
  query OverviewNodes {
    serverNodes {
      id
      name
      url
      version
      startedAt
      current
    }
  }
`);

export function Nodes() {
  const result = useData(NODES, {});
  // The settings decide whether a delegated administrator may list them.
  if (result.error?.code === 'NOT_AUTHORIZED') return null;
  return (
    <Section title="Nodes">
      <Loaded from={result}>
        {({ serverNodes }) =>
          serverNodes.map(({ id, name, url, version, startedAt, current }) => (
            <div key={id}>
              <Group gap="xs">
                <Text size="sm" fw={600}>
                  {name}
                </Text>
                {current && <Badge>This node</Badge>}
              </Group>
              <Text size="sm" c="dimmed">
                {url}, version {version}, up since <Time value={startedAt} />
              </Text>
            </div>
          ))
        }
      </Loaded>
    </Section>
  );
}
