import { Button, Group, NativeSelect, TextInput } from '@mantine/core';
import { useMemo, useState } from 'react';
import { fromLocalInput, toLocalInput } from '../shared/format.js';
import { useUrlState } from '../shared/url-state.js';

const HOUR_MS = 3_600_000;
const PERIODS = [
  { value: '1h', label: 'Last hour', hours: 1 },
  { value: '24h', label: 'Last 24 hours', hours: 24 },
  { value: '7d', label: 'Last 7 days', hours: 7 * 24 },
  { value: '30d', label: 'Last 30 days', hours: 30 * 24 },
];
const BETWEEN = 'between';
const BOUNDS = [
  { name: 'since', label: 'From' },
  { name: 'until', label: 'Until' },
];

export interface Period {
  since?: string;
  until?: string;
}

/** The address holds either a `period` that ends now, or `since` and `until`. */
export function usePeriod(): Period {
  const url = useUrlState();
  const hours = PERIODS.find(({ value }) => value === url.get('period'))?.hours;
  const start = useMemo(() => hours && new Date(Date.now() - hours * HOUR_MS).toISOString(), [hours]);
  return start ? { since: start } : { since: url.get('since'), until: url.get('until') };
}

/** A parameter of the address. With `options` it is a choice, and otherwise text. */
export interface FilterField {
  name: string;
  label: string;
  options?: { value: string; label: string }[];
}

/** Text applies on Enter, since half an IP address is an error. A choice applies at once. */
export function FilterBar({ fields }: { fields: FilterField[] }) {
  const url = useUrlState();
  const [draft, setDraft] = useState<Record<string, string>>({});
  const valueOf = (name: string) => draft[name] ?? url.get(name) ?? '';
  const edit = (name: string, value: string) => setDraft({ ...draft, [name]: value });
  const names = [...fields, ...BOUNDS].map(({ name }) => name).concat('period');
  const period = url.get('period') ?? (BOUNDS.some(({ name }) => url.get(name)) ? BETWEEN : '');

  function apply(changes: Record<string, string> = {}) {
    const entries = Object.entries({ ...draft, ...changes }).map(([name, value]) => [name, value.trim()] as const);
    url.set({ ...Object.fromEntries(entries), after: null, before: null });
    setDraft({});
  }

  return (
    <form
      role="search"
      aria-label="Filters"
      onSubmit={(event) => {
        event.preventDefault();
        apply();
      }}
    >
      <Group gap="xs" align="flex-end">
        {fields.map(({ name, label, options }) => {
          const common = { label, value: valueOf(name), flex: '1 1 130px', maw: 220 };
          return options ? (
            <NativeSelect
              key={name}
              {...common}
              data={[{ value: '', label: 'Any' }, ...options]}
              onChange={({ target }) => apply({ [name]: target.value })}
            />
          ) : (
            <TextInput key={name} {...common} autoComplete="off" onChange={({ target }) => edit(name, target.value)} />
          );
        })}
        <NativeSelect
          label="Period"
          value={period}
          data={[
            { value: '', label: 'Any time' },
            ...PERIODS.map(({ value, label }) => ({ value, label })),
            { value: BETWEEN, label: 'Between…' },
          ]}
          onChange={({ target }) => apply({ period: target.value, since: '', until: '' })}
        />
        {period === BETWEEN &&
          BOUNDS.map(({ name, label }) => (
            <TextInput
              key={name}
              type="datetime-local"
              max="9999-12-31T23:59"
              label={label}
              value={toLocalInput(valueOf(name))}
              onChange={({ target }) => edit(name, fromLocalInput(target.value) ?? '')}
            />
          ))}
        <Button type="submit" variant="default">
          Filter
        </Button>
        {names.some((name) => url.get(name)) && (
          <Button variant="subtle" onClick={() => apply(Object.fromEntries(names.map((name) => [name, ''])))}>
            Clear
          </Button>
        )}
      </Group>
    </form>
  );
}

export const byName = (name: string | undefined) => (name === undefined ? undefined : { name });

/** Whether any part of a `where` is set. */
export const narrows = (where: object) => Object.values(where).some((part) => part !== undefined);
