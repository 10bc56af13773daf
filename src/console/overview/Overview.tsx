import { DataTable } from '../shared/DataTable.js';
import { Time } from '../shared/format.js';
import { ObjectLink } from '../shared/links.js';
import { USERS, type Named } from '../shared/ObjectPicker.js';
import { Page, Section } from '../shared/Page.js';

export default function Overview() {
  return (
    <Page title="Overview">
      <Section title="Users">
        <DataTable<Named & { createdAt: string }>
          label="users"
          collection={USERS}
          searchable
          columns={[
            {
              heading: 'Name',
              select: 'id name',
              order: 'NAME',
              cell: (user) => <ObjectLink kind="User" object={user} />,
            },
            {
              heading: 'Created',
              select: 'createdAt',
              order: 'CREATED_AT',
              cell: (user) => <Time value={user.createdAt} />,
            },
          ]}
        />
      </Section>
    </Page>
  );
}
