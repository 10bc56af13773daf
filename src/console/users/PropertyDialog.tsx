import { Button, CloseButton, Group, NativeSelect, Text, TextInput } from '@mantine/core';
import { useState } from 'react';
import { mutate, useData } from '../api/client.js';
import type { PropertyType } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { ConfirmDialog } from '../shared/Confirm.js';
import { named, ObjectPicker, type Named } from '../shared/ObjectPicker.js';
import { ErrorAlert } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';

const PROPERTY = graphql(`
  query UserProperty($id: ID!, $name: String!) {
    propertyDefinitions {
      byName(name: $name) {
        name
        type
        description
      }
    }
    node(id: $id) {
      __typename
      ... on User {
        properties {
          byName(name: $name) {
            values
          }
        }
      }
    }
  }
`);
const SET_PROPERTY = graphql(`
  mutation SetUserProperty($id: ID!, $name: String!, $values: [PropertyValue!]!) {
    setUserProperties(user: { id: $id }, properties: [{ name: $name, values: $values }]) {
      id
    }
  }
`);

const INPUTS = {
  STRING: {},
  INTEGER: { type: 'number', step: 1 },
  FLOAT: { type: 'number', step: 'any' },
  DATE: { type: 'datetime-local', step: 'any', max: '9999-12-31T23:59' },
};
const YES_OR_NO = [
  { value: '', label: '' },
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

interface ValueInputProps {
  type: PropertyType;
  label: string;
  value: string;
  onChange: (value: string) => void;
}

/** Every type is sent as text. A date is edited in UTC, where a bare day is stored, so that it stays that day. */
function ValueInput({ type, label, value, onChange }: ValueInputProps) {
  const common = {
    label: type === 'DATE' ? `${label} (UTC)` : label,
    value: type === 'DATE' ? value.replace(/(\.000)?Z$/, '') : value,
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
    required: true,
    withAsterisk: false,
    flex: 1,
  };
  return type === 'BOOLEAN' ? (
    <NativeSelect {...common} data={YES_OR_NO} />
  ) : (
    <TextInput {...common} {...INPUTS[type]} />
  );
}

/** Without `property`, it asks which. */
export function PropertyDialog({
  userId: id,
  property,
  onClose,
}: {
  userId: string;
  property?: Named;
  onClose: () => void;
}) {
  const [chosen, setChosen] = useState(property ?? null);
  const [edited, setEdited] = useState<string[]>();
  const { data, error } = useData(PROPERTY, chosen && { id, name: chosen.name });
  const found = data?.propertyDefinitions.byName;
  const definition = found?.name === chosen?.name ? found : undefined;
  const stored = data?.node?.__typename === 'User' ? data.node.properties.byName?.values : undefined;
  const values = edited ?? stored?.map(String) ?? [''];

  async function save() {
    if (!definition) throw new Error('Choose a property first.');
    await mutate(SET_PROPERTY, { id, name: definition.name, values });
    notify('Saved.');
  }
  return (
    <ConfirmDialog
      title={property ? `Change ${property.name}` : 'Set a property'}
      verb="Save"
      onConfirm={save}
      onClose={onClose}
    >
      {!property && (
        <ObjectPicker
          label="Property"
          collection={named('propertyDefinitions')}
          value={chosen}
          onChange={(next) => {
            setChosen(next);
            setEdited(undefined);
          }}
        />
      )}
      <ErrorAlert error={error} />
      {definition && (
        <>
          {definition.description && (
            <Text size="sm" c="dimmed">
              {definition.description}
            </Text>
          )}
          {values.map((value, place) => (
            <Group key={place} gap="xs" align="flex-end" wrap="nowrap">
              <ValueInput
                type={definition.type}
                label={`Value ${place + 1}`}
                value={value}
                onChange={(next) => setEdited(values.map((each, other) => (other === place ? next : each)))}
              />
              <CloseButton
                size="lg"
                aria-label={`Remove value ${place + 1}`}
                onClick={() => setEdited(values.filter((_, other) => other !== place))}
              />
            </Group>
          ))}
          {values.length === 0 && <Text size="sm">With no value, saving unsets the property.</Text>}
          <Group>
            <Button variant="default" size="xs" onClick={() => setEdited([...values, ''])}>
              Add a value
            </Button>
          </Group>
        </>
      )}
    </ConfirmDialog>
  );
}
