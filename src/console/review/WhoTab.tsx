import { Alert, Anchor, Text } from '@mantine/core';
import { Link } from 'react-router';
import { query } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { labelColumn, textColumn } from '../kinds/columns.js';
import type { TabProps } from '../kinds/tab.js';
import { DataTable } from '../shared/DataTable.js';
import { Loaded, Section } from '../shared/Page.js';
import { CsvButton } from './CsvButton.js';
import { NO_REQUEST, resourceRefOf, useRequestFor, whyPath } from './question.js';

const CSV = graphql(`
  query WhoCsv($resource: ResourceRef!) {
    whoCanAccessCsv(resource: $resource)
  }
`);

export default function WhoTab({ id, label }: TabProps) {
  return (
    <Loaded from={useRequestFor(id)}>
      {({ resource: stored, question }) => {
        const resource = question && resourceRefOf(question);
        if (!resource) return <Alert role="note">{NO_REQUEST}</Alert>;
        const read = async () => (await query(CSV, { resource })).whoCanAccessCsv;
        return (
          <Section title="Who has access" actions={<CsvButton name={`access to ${label}`} read={read} />}>
            <Text size="sm" c="dimmed">
              {'anonymous' in stored && stored.anonymous
                ? 'This URL needs no login, so anyone can reach it, with an account or without.'
                : 'The users who are allowed now, through entitlements, groups and rules.'}
            </Text>
            {stored.conditional && (
              <Alert color="yellow" role="note">
                This access is conditional: it holds only from the networks that the resource and its application list.
              </Alert>
            )}
            <DataTable
              label="users"
              collection={{ field: 'whoCanAccess', arguments: { resource: { type: 'ResourceRef!', value: resource } } }}
              empty="Nobody has access."
              columns={[
                { ...labelColumn({ name: 'User' }), order: undefined },
                textColumn('First name', 'firstName'),
                textColumn('Last name', 'lastName'),
                textColumn('Email', 'email'),
                {
                  heading: 'Reason',
                  select: 'name',
                  cell: ({ name }) => (
                    <Anchor component={Link} to={whyPath({ user: name, ...question })} aria-label={`Why ${name}?`}>
                      Why?
                    </Anchor>
                  ),
                },
              ]}
            />
          </Section>
        );
      }}
    </Loaded>
  );
}
