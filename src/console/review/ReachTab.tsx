import { Anchor, Text } from '@mantine/core';
import { Link } from 'react-router';
import { query } from '../api/client.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { DataTable } from '../shared/DataTable.js';
import { ObjectLink } from '../shared/links.js';
import { Section } from '../shared/Page.js';
import { CsvButton } from './CsvButton.js';
import { whyPath } from './question.js';
import { describeResource, RESOURCE_SELECTION, ResourceLink, type NamedResource } from './resources.js';

const CSV = graphql(`
  query ReachCsv($id: ID!) {
    accessibleResourcesCsv(user: { id: $id })
  }
`);

export default function ReachTab({ id, label }: TabProps) {
  const read = async () => (await query(CSV, { id })).accessibleResourcesCsv;
  return (
    <Section title="What they can reach" actions={<CsvButton name={`access of ${label}`} read={read} />}>
      <Text size="sm" c="dimmed">
        Conditional access holds only from some networks. For something that is missing here,{' '}
        <Anchor component={Link} to={whyPath({ user: label })}>
          ask why
        </Anchor>
        .
      </Text>
      <DataTable<NamedResource>
        label="resources"
        collection={{ field: 'accessibleResources', arguments: { user: { type: 'Ref!', value: { id } } } }}
        empty="This user can reach nothing."
        columns={[
          { heading: 'Resource', select: RESOURCE_SELECTION, cell: (row) => <ResourceLink resource={row} /> },
          {
            heading: 'Application',
            select: '',
            cell: (row) => <ObjectLink kind="Application" object={'application' in row ? row.application : row} />,
          },
          {
            heading: 'Reason',
            select: '',
            cell: (row) => (
              <Anchor
                component={Link}
                to={whyPath({ user: label, resource: row.id })}
                aria-label={`Why the ${describeResource(row)}?`}
              >
                Why?
              </Anchor>
            ),
          },
        ]}
      />
    </Section>
  );
}
