import { Select } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState } from 'react';
import { useData } from '../api/client.js';
import { nodeOf } from '../api/node.js';
import { graphql } from '../generated/index.js';
import { describeResource } from '../review/resources.js';
import { named, ObjectPicker, type Named } from '../shared/ObjectPicker.js';

const PARTS = graphql(`
  query PartsOfApplication($id: ID!, $text: String) {
    node(id: $id) {
      ... on Application {
        id
        urls(where: { text: $text }) {
          byRange(start: 0, end: 9) {
            ...NamedResource
          }
        }
        functions(where: { text: $text }) {
          byRange(start: 0, end: 9) {
            ...NamedResource
          }
        }
      }
    }
  }
`);

/** An application, and perhaps one of its URLs or functions. Gives the id of the narrower. */
export function ResourcePicker({ onChange }: { onChange: (id: string | undefined) => void }) {
  const [application, setApplication] = useState<Named | null>(null);
  const [part, setPart] = useState<{ value: string; label: string } | null>(null);
  const [typed, setTyped] = useState('');
  const [text] = useDebouncedValue(typed === part?.label ? '' : typed.trim(), 200);
  const { data, error } = useData(PARTS, application && { id: application.id, text: text || null });
  const holder = nodeOf(data)?.id === application?.id ? nodeOf(data) : undefined;
  const found = [...(holder?.urls.byRange ?? []), ...(holder?.functions.byRange ?? [])]
    .filter(({ id }) => id !== part?.value)
    .map((resource) => ({ value: resource.id, label: describeResource(resource) }));
  return (
    <>
      <ObjectPicker
        label="Application"
        required
        collection={named('applications')}
        value={application}
        onChange={(chosen) => {
          setApplication(chosen);
          setPart(null);
          onChange(chosen?.id);
        }}
      />
      <Select
        label="URL or function"
        placeholder="The whole application"
        disabled={!application}
        searchable
        clearable
        clearButtonProps={{ 'aria-label': 'Clear' }}
        data={part ? [part, ...found] : found}
        filter={({ options }) => options}
        nothingFoundMessage={error?.message ?? 'Nothing found'}
        onSearchChange={setTyped}
        value={part?.value ?? null}
        onChange={(id, option) => {
          setPart(id ? option : null);
          onChange(id ?? application?.id);
        }}
      />
    </>
  );
}
