import { Anchor, Group, Text } from '@mantine/core';
import { Link } from 'react-router';
import { useData } from '../api/client.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { Time } from '../shared/format.js';
import { ErrorAlert, Section } from '../shared/Page.js';
import { DIRECTORIES, HealthBadge } from './health.js';

/** For the overview. It shows nothing where there is no directory, or to those who may not see them. */
export function DirectoryHealth() {
  const { data, error } = useData(DIRECTORIES, isSuperuser(useIdentity()) ? {} : null);
  if (!error && !data?.directories.length) return null;
  return (
    <Section title="Directories">
      <ErrorAlert error={error} />
      {data?.directories.map(({ name, health, lastSuccessAt }) => (
        <Group key={name} gap="xs">
          <Anchor component={Link} to="/directories">
            {name}
          </Anchor>
          <HealthBadge health={health} />
          {lastSuccessAt && (
            <Text size="sm" c="dimmed">
              Last synchronised <Time value={lastSuccessAt} />
            </Text>
          )}
        </Group>
      ))}
    </Section>
  );
}
