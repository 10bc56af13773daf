import { Alert, Button, Code, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useData } from '../api/client.js';
import type { DirectoriesQuery } from '../generated/graphql.js';
import { count, Time } from '../shared/format.js';
import { Loaded, Page, Section } from '../shared/Page.js';
import { DIRECTORIES, HealthBadge } from './health.js';

const EXAMPLE = `directories:
  - name: corp
    urls: [ldaps://ldap.example.com]
    baseDn: dc=example,dc=com
    bindDn: cn=reader,dc=example,dc=com
    bindPasswordFile: reader.password`;

export default function DirectoriesPage() {
  return (
    <Page title="Directories" description="The LDAP and Active Directory servers in the settings.">
      <Loaded from={useData(DIRECTORIES, {})}>
        {({ directories }) =>
          directories.length > 0 ? (
            directories.map((directory) => <Directory key={directory.name} {...directory} />)
          ) : (
            <Section title="No directory is configured">
              <Text size="sm">To copy users and groups from one, add it to the settings file and restart.</Text>
              <Code block tabIndex={0}>
                {EXAMPLE}
              </Code>
            </Section>
          )
        }
      </Loaded>
    </Page>
  );
}

function Directory(directory: DirectoriesQuery['directories'][number]) {
  const { name, health, error, result, warningCount, syncMinutes } = directory;
  const isSynchronised = health !== 'SYNC_OFF';
  return (
    <Section title={name} actions={<HealthBadge health={health} />}>
      {error && (
        <Alert color="red" role="note" title="The last synchronisation failed, and changed nothing">
          <Time value={directory.lastAttemptAt} />: {error}
        </Alert>
      )}
      <Stack component="dl" gap={6} m={0}>
        {isSynchronised && (
          <>
            <Fact label="Last synchronised">
              <Time value={directory.lastSuccessAt} absent="Never" />
            </Fact>
            {result && (
              <Fact label="Result">
                {result}
                {warningCount ? `; ${count(warningCount, 'warning')}, which the preview lists` : ''}
              </Fact>
            )}
            <Fact label="Schedule">
              {syncMinutes > 0 ? `Every ${count(syncMinutes, 'minute')}` : 'On request only'}
            </Fact>
            <Fact label="Removal limit">{directory.removalLimitPercent}% of the users, or of the groups</Fact>
          </>
        )}
        <Fact label={directory.activeDirectory ? 'Domain controllers' : 'LDAP servers'}>
          {directory.urls.join(', ')}
        </Fact>
        <Fact label="Base DN">{directory.baseDn}</Fact>
      </Stack>
      {isSynchronised && (
        <Group>
          <Button component={Link} to={`/directories/sync?${new URLSearchParams({ name })}`} variant="default">
            Preview a synchronisation
          </Button>
        </Group>
      )}
    </Section>
  );
}

function Fact({ label, children }: { label: string; children: ReactNode }) {
  return (
    <Group align="flex-start" wrap="nowrap" gap="xs">
      <Text component="dt" size="sm" c="dimmed" w={130} flex="none">
        {label}
      </Text>
      <Text component="dd" size="sm" m={0} style={{ overflowWrap: 'anywhere' }}>
        {children}
      </Text>
    </Group>
  );
}
