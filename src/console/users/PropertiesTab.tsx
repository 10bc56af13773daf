import { Button } from '@mantine/core';
import { useState } from 'react';
import { useData } from '../api/client.js';
import type { PropertyType } from '../generated/graphql.js';
import type { TabProps } from '../kinds/tab.js';
import { has, isSuperuser, useIdentity } from '../session/identity.js';
import { DataTable, type Column } from '../shared/DataTable.js';
import { ObjectLink } from '../shared/links.js';
import { named, type Named } from '../shared/ObjectPicker.js';
import { Section } from '../shared/Page.js';
import { ACCOUNT, may } from './account.js';
import { PropertyDialog } from './PropertyDialog.js';

type Value = string | number | boolean;
type Definition = Named & { type: PropertyType; readOnly: boolean; owner: { id: string } };
type Property = { definition: Definition; values: Value[] };

function show(type: PropertyType, value: Value): string {
  if (type === 'BOOLEAN') return value ? 'Yes' : 'No';
  return type === 'DATE' ? String(value).replace(/T00:00:00(\.000)?Z$/, '') : String(value);
}

export default function PropertiesTab({ id }: TabProps) {
  const identity = useIdentity();
  const account = useData(ACCOUNT, { id }).data?.node;
  const [editing, setEditing] = useState<{ property?: Named }>();
  const mayChange = ({ readOnly, owner }: Definition) =>
    isSuperuser(identity) ||
    (readOnly
      ? has(identity, 'MODIFY_USER') && owner.id === identity.adminUser.owner.id
      : account?.__typename === 'User' && may(account, 'modify'));

  const columns: Column<Property>[] = [
    {
      heading: 'Property',
      select: 'definition { id name }',
      order: 'NAME',
      cell: ({ definition }) => <ObjectLink kind="PropertyDefinition" object={definition} />,
    },
    {
      heading: 'Values',
      select: 'values definition { type }',
      cell: ({ definition, values }) =>
        values.map((value, place) => <div key={place}>{show(definition.type, value)}</div>),
    },
    {
      heading: 'Action',
      select: 'definition { readOnly owner { id } }',
      cell: ({ definition }) =>
        mayChange(definition) ? (
          <Button
            variant="default"
            size="xs"
            aria-label={`Change ${definition.name}`}
            onClick={() => setEditing({ property: definition })}
          >
            Change
          </Button>
        ) : (
          'Read-only'
        ),
    },
  ];
  return (
    <Section>
      <DataTable
        label="properties"
        collection={{ ...named('properties'), of: { type: 'User', id } }}
        columns={columns}
        searchable
        empty="This user has no properties that you may see."
        toolbar={has(identity, 'MODIFY_USER') && <Button onClick={() => setEditing({})}>Set a property</Button>}
      />
      {editing && <PropertyDialog userId={id} {...editing} onClose={() => setEditing(undefined)} />}
    </Section>
  );
}
