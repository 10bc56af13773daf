import { MultiSelect, Select, type InputWrapperProps } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState } from 'react';
import { usePage, type Collection } from './use-page.js';

export interface Named {
  id: string;
  name: string;
}

type Common = Pick<InputWrapperProps, 'label' | 'description' | 'error' | 'required' | 'w' | 'flex'> & {
  /** One whose `where` takes `text`. */
  collection: Collection;
  placeholder?: string;
  disabled?: boolean;
};

/** The server finds the options, ten at a time, so a picker is as quick with 100,000 objects as with ten. */
function useOptions(collection: Collection, chosen: Named[], shown?: string) {
  const [typed, setTyped] = useState('');
  const [wasOpened, setOpened] = useState(false);
  // A picker shows its choice in the input, and that is no search.
  const [text] = useDebouncedValue(typed === shown ? '' : typed.trim(), 200);
  const { data, error, loading } = usePage<Named>(
    { ...collection, pageSize: 10 },
    'id name',
    { where: text ? { text } : {} },
    { paused: !wasOpened },
  );
  const known = new Map([...(data?.edges.map(({ node }) => node) ?? []), ...chosen].map((each) => [each.id, each]));
  const props = {
    searchable: true,
    data: [...known.values()].map(({ id, name }) => ({ value: id, label: name })),
    onSearchChange: setTyped,
    onDropdownOpen: () => setOpened(true),
    filter: <Option,>({ options }: { options: Option[] }) => options,
    nothingFoundMessage: error?.message ?? (loading ? 'Searching…' : 'Nothing found'),
    clearButtonProps: { 'aria-label': 'Clear' },
  };
  return { known, props };
}

export function ObjectPicker({
  collection,
  value,
  onChange,
  ...rest
}: Common & { value: Named | null; onChange: (value: Named | null) => void }) {
  const { known, props } = useOptions(collection, value ? [value] : [], value?.name);
  return (
    <Select
      {...rest}
      {...props}
      clearable={!rest.required}
      allowDeselect={false}
      value={value?.id ?? null}
      onChange={(id) => onChange(known.get(id ?? '') ?? null)}
    />
  );
}

export function ObjectsPicker({
  collection,
  value,
  onChange,
  ...rest
}: Common & { value: Named[]; onChange: (value: Named[]) => void }) {
  const { known, props } = useOptions(collection, value);
  return (
    <MultiSelect
      {...rest}
      {...props}
      hidePickedOptions
      value={value.map(({ id }) => id)}
      onChange={(ids) => onChange(ids.flatMap((id) => known.get(id) ?? []))}
    />
  );
}

export const USERS: Collection = { field: 'users', filterType: 'UserFilter', orderType: 'UserOrder' };

/** A collection of Query whose kind is filtered and sorted by name alone, such as `groups`. */
export const named = (field: string): Collection => ({ field, filterType: 'NameFilter', orderType: 'NameOrder' });
