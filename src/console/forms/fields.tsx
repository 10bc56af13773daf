// The types of form field. Each says what it selects, how it is edited, and what it sends.
import { Checkbox, NativeSelect, NumberInput, PasswordInput, SimpleGrid, Textarea, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Identity } from '../session/identity.js';
import { fromLocalInput, toLocalInput } from '../shared/format.js';
import { ObjectPicker, ObjectsPicker, type Named } from '../shared/ObjectPicker.js';
import type { Collection } from '../shared/use-page.js';

export interface FieldOptions {
  description?: string;
  required?: boolean;
  /** `create` is shown in a new object's form alone, `fixed` cannot be changed afterwards, and the server sets `never`. */
  when?: 'create' | 'update' | 'fixed' | 'never';
  /** Those who may set it. Others only see it. */
  isFor?: (identity: Identity) => boolean;
}

interface InputProps<Value> {
  label: string;
  description?: string;
  required?: boolean;
  disabled: boolean;
  error: ReactNode;
  value: Value;
  onChange: (value: Value) => void;
}

/** `Value` is what the control holds. */
export interface Field<Value = unknown> extends FieldOptions {
  name: string;
  label: string;
  select: string;
  /** `stored` is undefined for a new object. */
  read(stored: unknown): Value;
  write(value: Value): unknown;
  show(value: Value): string;
  /** `valueOf` gives what another field of the form holds. */
  input(props: InputProps<Value>, valueOf: (name: string) => unknown): ReactNode;
}

type Behaviour<Value> = Pick<Field<Value>, 'read' | 'input'> & Partial<Pick<Field<Value>, 'select' | 'write' | 'show'>>;

export function field<Value>(name: string, label: string, options: FieldOptions, behaviour: Behaviour<Value>): Field {
  const write = (value: Value) => (value === '' ? null : value);
  return { name, label, select: name, write, show: String, ...options, ...behaviour } as Field;
}

const asText = (stored: unknown) => (stored as string | null | undefined) ?? '';

const typing = ({ onChange, ...rest }: InputProps<string>) => ({
  ...rest,
  onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
});

export const text = (name: string, label: string, options: FieldOptions & { neverNull?: true } = {}) =>
  field(name, label, options, {
    read: asText,
    ...(options.neverNull && { write: (value: string) => value }),
    input: (props) => <TextInput {...typing(props)} autoComplete="off" />,
  });

export const longText = (name: string, label: string, options: FieldOptions = {}) =>
  field(name, label, options, {
    read: asText,
    input: (props) => <Textarea {...typing(props)} rows={2} resize="vertical" />,
  });

export const password = (name: string, label: string, options: FieldOptions = {}) =>
  field(name, label, options, {
    select: '',
    read: () => '',
    input: (props) => <PasswordInput {...typing(props)} autoComplete="new-password" />,
  });

export const number = (
  name: string,
  label: string,
  { initial, ...options }: FieldOptions & { initial?: number } = {},
) =>
  field<number | string>(name, label, options, {
    read: (stored = initial) => (stored as number | null | undefined) ?? '',
    input: (props) => <NumberInput {...props} allowDecimal={false} allowNegative={false} hideControls />,
  });

export const flag = (
  name: string,
  label: string,
  { initial = false, ...options }: FieldOptions & { initial?: boolean } = {},
) =>
  field(name, label, options, {
    read: (stored = initial) => stored as boolean,
    show: (value) => (value ? 'yes' : 'no'),
    input: ({ value, onChange, ...rest }) => (
      <Checkbox {...rest} checked={value} onChange={({ target }) => onChange(target.checked)} />
    ),
  });

/** Edited in the browser's time zone. */
export const dateTime = (name: string, label: string, options: FieldOptions = {}) =>
  field(name, label, options, {
    read: (stored) => (stored ? toLocalInput(stored as string) : ''),
    write: fromLocalInput,
    input: (props) => <TextInput {...typing(props)} type="datetime-local" max="9999-12-31T23:59" />,
  });

/** The first of `labels` is a new object's. */
export const choice = (name: string, label: string, labels: Record<string, string>, options: FieldOptions = {}) =>
  field(name, label, options, {
    read: (stored) => asText(stored ?? Object.keys(labels)[0]),
    show: (value) => labels[value] ?? value,
    input: (props) => (
      <NativeSelect {...typing(props)} data={Object.entries(labels).map(([value, label]) => ({ value, label }))} />
    ),
  });

export const choices = (name: string, label: string, labels: Record<string, string>, options: FieldOptions = {}) =>
  field(name, label, options, {
    read: (stored) => (stored as string[] | null | undefined) ?? [],
    show: (values) => values.map((value) => labels[value]).join(', '),
    input: (props) => (
      <Checkbox.Group {...props}>
        <SimpleGrid cols={{ base: 1, xs: Math.min(3, Object.keys(labels).length) }} spacing="xs" my="xs">
          {Object.entries(labels).map(([value, label]) => (
            <Checkbox key={value} value={value} label={label} />
          ))}
        </SimpleGrid>
      </Checkbox.Group>
    ),
  });

/** A list of strings, one to a line. */
export const lines = (name: string, label: string, options: FieldOptions = {}) =>
  field(name, label, options, {
    read: (stored) => ((stored as string[] | null | undefined) ?? []).join('\n'),
    write: (value) =>
      value
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean),
    input: (props) => <Textarea {...typing(props)} rows={3} resize="vertical" />,
  });

export const reference = (name: string, label: string, collection: Collection, options: FieldOptions = {}) =>
  field(name, label, options, {
    select: `${name} { id name }`,
    read: (stored) => (stored as Named | null | undefined) ?? null,
    write: (value) => value && { id: value.id },
    show: (value) => value?.name ?? '',
    input: (props) => <ObjectPicker {...props} collection={collection} />,
  });

/** For a new object alone, since a stored list may be too long for a form. */
export const references = (name: string, label: string, collection: Collection, options: FieldOptions = {}) =>
  field<Named[]>(
    name,
    label,
    { ...options, when: 'create' },
    {
      select: '',
      read: () => [],
      write: (values) => values.map(({ id }) => ({ id })),
      input: (props) => <ObjectsPicker {...props} collection={collection} />,
    },
  );
