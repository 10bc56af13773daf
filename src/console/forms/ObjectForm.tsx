import { Alert, Button, Group, Stack, Table } from '@mantine/core';
import { useEffect, useRef, useState } from 'react';
import { useBlocker } from 'react-router';
import { useAction } from '../api/use-action.js';
import { useIdentity } from '../session/identity.js';
import { ConfirmDialog } from '../shared/Confirm.js';
import { ErrorAlert } from '../shared/Page.js';
import type { Field } from './fields.js';

type Values = Record<string, unknown>;
export type Stored = Values & { version: number };

interface ObjectFormProps {
  fields: Field[];
  /** As the server has it now. Undefined for a new object. */
  stored?: Stored;
  /** What a new object starts with, as if it were stored. */
  preset?: Values;
  readOnly?: boolean;
  submitLabel: string;
  /** `input` has every filled field of a new object, and only the changed fields of a stored one. */
  onSubmit: (input: Values, version: number | undefined) => Promise<unknown>;
}

interface Draft {
  /** The object as it was at the first edit. */
  base: Stored | undefined;
  edits: Values;
  /** Once saved, the edits stay on the screen until this has been read again. */
  savedOver?: Stored;
}

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** Shows an error at its field, and both values where someone else has changed the object meanwhile. */
export function ObjectForm({ fields, stored, preset, readOnly = false, submitLabel, onSubmit }: ObjectFormProps) {
  const identity = useIdentity();
  const [latest, setDraft] = useState<Draft>();
  const draft = latest?.savedOver && latest.savedOver !== stored ? undefined : latest;
  const action = useAction();
  const form = useRef<HTMLFormElement>(null);

  const shown = fields.filter(({ when, isFor }) =>
    stored ? when !== 'create' : when !== 'update' && when !== 'never' && (isFor?.(identity) ?? true),
  );
  const isLocked = ({ when, isFor }: Field) =>
    readOnly || (stored !== undefined && (when === 'fixed' || when === 'never' || isFor?.(identity) === false));
  const valueIn = (object: Values | undefined, field: Field) => field.read(object?.[field.name]);
  const isEdited = ({ name }: Field) => draft !== undefined && name in draft.edits;
  const valueOf = (field: Field) => (isEdited(field) ? draft?.edits[field.name] : valueIn(stored ?? preset, field));
  const valueNamed = (name: string) => shown.filter((field) => field.name === name).map(valueOf)[0];
  const changed = draft?.savedOver
    ? []
    : shown.filter((field) => isEdited(field) && !same(valueOf(field), valueIn(stored ?? preset, field)));
  const changedByOthers = shown.filter(
    (field) => draft?.base && !same(valueIn(stored, field), valueIn(draft.base, field)),
  );
  const hasConflict = action.error?.code === 'VERSION_CONFLICT' && stored?.version !== draft?.base?.version;
  const faulty = shown.find(({ name }) => name === action.error?.field.find((part) => part !== 'input'));

  const edit = ({ name }: Field, value: unknown) =>
    setDraft((old) => {
      const kept = old?.savedOver ? undefined : old;
      return { base: kept?.base ?? stored, edits: { ...kept?.edits, [name]: value } };
    });

  useEffect(() => form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [action.error]);

  useEffect(() => {
    if (hasConflict) form.current?.querySelector<HTMLElement>('[data-conflict]')?.focus();
  }, [hasConflict]);

  const save = (version: number | undefined) =>
    action.run(async () => {
      const written = (stored ? changed : shown).map((field) => [field.name, field.write(valueOf(field))] as const);
      await onSubmit(Object.fromEntries(stored ? written : written.filter(([, value]) => value !== null)), version);
      setDraft(stored && draft && { ...draft, savedOver: stored });
    });

  return (
    <form
      ref={form}
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        // A newer version in which none of these fields differs is no conflict.
        void save((changedByOthers.length > 0 ? draft?.base : stored)?.version);
      }}
    >
      <Stack maw={640}>
        {shown.map((field) => (
          <div key={field.name} data-field={field.name}>
            {field.input(
              {
                label: field.label,
                description: field.description,
                required: field.required,
                disabled: isLocked(field),
                error: field === faulty && action.error?.message,
                value: valueOf(field),
                onChange: (value) => edit(field, value),
              },
              valueNamed,
            )}
          </div>
        ))}
        {hasConflict ? (
          <Alert color="yellow" tabIndex={-1} data-conflict title="Someone else has changed this since you began">
            <Table
              mb="sm"
              layout="fixed"
              data={{
                head: ['Field', 'Stored now', 'Yours'],
                body: shown
                  .filter((field) => changed.includes(field) || changedByOthers.includes(field))
                  .map((field) => [
                    field.label,
                    field.show(valueIn(stored, field)),
                    isEdited(field) ? field.show(valueOf(field)) : '(not changed)',
                  ]),
              }}
            />
            <Group gap="xs">
              <Button loading={action.busy} onClick={() => void save(stored?.version)}>
                Save mine
              </Button>
              <Button variant="default" onClick={() => void action.run(() => Promise.resolve(setDraft(undefined)))}>
                Discard mine
              </Button>
            </Group>
          </Alert>
        ) : (
          <>
            {!faulty && <ErrorAlert error={action.error} />}
            {!readOnly && (
              <Group>
                <Button type="submit" loading={action.busy} disabled={stored && changed.length === 0}>
                  {submitLabel}
                </Button>
              </Group>
            )}
          </>
        )}
      </Stack>
      {changed.length > 0 && !action.busy && <UnsavedGuard />}
    </form>
  );
}

/** While it is mounted, leaving the view takes a confirmation. */
function UnsavedGuard() {
  // The console replaces the address only when it has done what was asked, such as deleting the object.
  const blocker = useBlocker(
    ({ currentLocation, nextLocation, historyAction }) =>
      currentLocation.pathname !== nextLocation.pathname && String(historyAction) !== 'REPLACE',
  );
  useEffect(() => {
    const warn = (event: Event) => event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, []);
  if (blocker.state !== 'blocked') return null;
  return (
    <ConfirmDialog
      title="Leave without saving?"
      verb="Discard my changes"
      danger
      onConfirm={() => new Promise(() => blocker.proceed())}
      onClose={() => blocker.reset()}
    >
      What you changed in this form has not been saved.
    </ConfirmDialog>
  );
}
