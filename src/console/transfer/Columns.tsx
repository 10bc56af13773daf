import { Button, Group, NativeSelect, SimpleGrid, Text, TextInput } from '@mantine/core';
import { useState } from 'react';
import { useData } from '../api/client.js';
import type { ImportReportFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

const PROPERTIES = graphql(`
  query ColumnProperties {
    propertyDefinitions {
      byRange(start: 0, end: 999) {
        name
      }
    }
  }
`);

const LEAVE_OUT = '-';
const FIELDS: Record<string, string> = {
  name: 'Login name',
  firstName: 'First name',
  lastName: 'Last name',
  email: 'Email',
  groups: 'Groups',
  password: 'Password',
  passwordHash: 'Password hash',
  hashFunction: 'Hash function',
  mustChangePassword: 'Must change password',
  locked: 'Locked',
  enabled: 'Enabled',
  status: 'Status',
  startDate: 'Start date',
  endDate: 'End date',
  deletedAt: 'Time of deletion',
  dn: 'Distinguished name',
  memberOf: 'memberOf',
  primaryGroup: 'primaryGroup',
  objectClass: 'objectClass',
  accountExpires: 'accountExpires',
  userAccountControl: 'userAccountControl',
};

const labelOf = (field: string) => FIELDS[field] ?? field.replace(/^property:/, 'Property ');

export interface ColumnChoice {
  heading: string;
  field: string;
}

interface ColumnsProps {
  /** The mapping of the last preview that succeeded. */
  found: ImportReportFragment['columns'];
  /** Headings to offer while the import refuses the files. */
  guessed: string[] | undefined;
  choices: ColumnChoice[];
  onChange: (choices: ColumnChoice[]) => void;
}

/** What each column fills. A choice holds for that heading in every file. */
export function Columns({ found, guessed, choices, onChange }: ColumnsProps) {
  const properties = useData(PROPERTIES, {}).data?.propertyDefinitions.byRange ?? [];
  const [named, setNamed] = useState<string[]>([]);
  const known = found.length > 0 ? found.map(({ heading }) => heading) : (guessed ?? []);
  const headings = new Set([...known, ...choices.map(({ heading }) => heading), ...(guessed ? named : [])]);
  const targets = [...Object.keys(FIELDS), ...properties.map(({ name }) => `property:${name}`)];

  const select = (heading: string) => {
    const others = choices.filter((choice) => choice.heading !== heading);
    const chosen = choices.find((choice) => choice.heading === heading)?.field;
    const uses = chosen ? [] : found.filter((column) => column.heading === heading);
    const automatic = [...new Set(uses.flatMap(({ fields }) => fields))].map(labelOf).join(', ') || 'Left out';
    return (
      <NativeSelect
        key={heading}
        label={heading}
        styles={{ label: { overflowWrap: 'anywhere' } }}
        value={chosen ?? ''}
        data={[
          { value: '', label: uses.length > 0 ? `${automatic} (automatic)` : 'Automatic' },
          { value: LEAVE_OUT, label: 'Leave out' },
          ...targets.map((value) => ({ value, label: labelOf(value) })),
        ]}
        onChange={({ target }) => onChange(target.value ? [...others, { heading, field: target.value }] : others)}
      />
    );
  };

  return (
    <>
      <Text size="sm" c="dimmed">
        What each column fills. To keep one that fits no field, define a property for it first.
      </Text>
      <SimpleGrid cols={{ base: 1, xs: 2, md: 4 }}>{[...headings].map(select)}</SimpleGrid>
      {guessed && <AnotherHeading onAdd={(heading) => setNamed([...named, heading])} />}
    </>
  );
}

function AnotherHeading({ onAdd }: { onAdd: (heading: string) => void }) {
  const [heading, setHeading] = useState('');
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onAdd(heading.trim());
        setHeading('');
      }}
    >
      <Group align="flex-end" gap="xs">
        <TextInput label="Another heading" value={heading} onChange={({ target }) => setHeading(target.value)} />
        <Button type="submit" variant="default" disabled={heading.trim() === ''}>
          Add
        </Button>
      </Group>
    </form>
  );
}
