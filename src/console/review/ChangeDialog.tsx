import { Button, Divider, Group, Loader, Modal, Stack, type ButtonProps } from '@mantine/core';
import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from 'react';
import { ApiError, batch, query } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import type { ImpactFragment, ProposedChange } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { ErrorAlert } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';
import { Impact, type AskImpact } from './Impact.js';

const PREVIEW = graphql(`
  query PreviewChange($change: ProposedChange!) {
    previewChange(change: $change) {
      ...Impact
    }
  }
`);

async function impactOf(change: ProposedChange): Promise<ImpactFragment | null> {
  try {
    return (await query(PREVIEW, { change })).previewChange;
  } catch (error) {
    if (error instanceof ApiError && error.code === 'LIMIT_EXCEEDED') return null;
    throw error;
  }
}

const askAbout =
  (change: ProposedChange): AskImpact =>
  async (selection, fragments) => {
    const document = `query More($change: ProposedChange!) { previewChange(change: $change) { ${selection} } } ${fragments}`;
    return (await query<{ previewChange: unknown }, object>(document, { change })).previewChange;
  };

interface ChangeDialogProps {
  title: string;
  /** The text of the button that saves. */
  verb: string;
  danger?: boolean;
  /** Null while the form lacks something. */
  change: ProposedChange | null;
  save: () => Promise<unknown>;
  onClose: () => void;
  /** The fields that make up the change. Without them, the preview starts at once. */
  form?: (errors: Record<string, string | undefined>) => ReactNode;
  /** The input fields whose errors the form shows itself. */
  fields?: string[];
  children?: ReactNode;
}

/** Saves a change only while it shows who gains and who loses by that very change. */
export function ChangeDialog({
  title,
  verb,
  danger,
  change,
  save,
  onClose,
  form,
  fields,
  children,
}: ChangeDialogProps) {
  const key = JSON.stringify(change);
  const [preview, setPreview] = useState<{ key: string; impact: ImpactFragment | null }>();
  const [tried, setTried] = useState<string>();
  const { busy, run, ...action } = useAction();
  const impact = preview?.key === key ? preview.impact : undefined;
  const isShown = impact !== undefined;
  const faulty = fields?.find((name) => action.error?.field.includes(name));

  function showPreview() {
    if (!change) return;
    setTried(key);
    void run(async () => setPreview({ key, impact: await impactOf(change) }));
  }
  const start = useEffectEvent(() => !form && showPreview());
  useEffect(() => void start(), []);

  async function commit() {
    // After a refusal, the store may no longer be the one that was previewed.
    if (!(await run(save))) return setPreview(undefined);
    notify('Saved.');
    onClose();
  }

  return (
    <Modal opened onClose={onClose} title={title} size="lg" closeOnClickOutside={false}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          if (!isShown && !busy) showPreview();
        }}
      >
        <Stack>
          {form?.(faulty && tried === key ? { [faulty]: action.error?.message } : {})}
          {children}
          {(isShown || busy) && <Divider label="If you go ahead" labelPosition="left" />}
          {isShown && change && <Impact impact={impact} ask={askAbout(change)} />}
          {!isShown && busy && <Loader size="sm" role="status" aria-label="Loading" />}
          {!faulty && <ErrorAlert error={action.error} />}
          <Group justify="flex-end" gap="xs" pos="sticky" bottom={0} py="sm" mb="-sm" bg="var(--mantine-color-body)">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            {/* Two buttons, so that a double click or a second Enter cannot save what nobody has read. */}
            {(form ?? (!isShown && !busy)) && (
              <Button type="submit" variant={isShown ? 'default' : 'filled'} disabled={!change}>
                Preview
              </Button>
            )}
            <Button
              color={danger ? 'red' : undefined}
              disabled={!isShown}
              loading={isShown && busy}
              onClick={() => void commit()}
            >
              {impact === null ? `${verb} without a preview` : verb}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

/** A small button whose dialog exists only while it is open. */
export function DialogButton({
  label,
  children,
  ...button
}: Omit<ButtonProps, 'children'> & { label: string; children: (close: () => void) => ReactNode }) {
  const [isOpen, setOpen] = useState(false);
  const ref = useRef<HTMLButtonElement>(null);
  const close = () => {
    setOpen(false);
    ref.current?.focus();
  };
  return (
    <>
      <Button ref={ref} size="xs" variant="default" {...button} onClick={() => setOpen(true)}>
        {label}
      </Button>
      {isOpen && children(close)}
    </>
  );
}

/** Each item is a transaction of its own, so a refusal says which were saved and which were not. */
export async function saveEach<Item>(
  items: Item[],
  nameOf: (item: Item) => string,
  save: (item: Item) => Promise<unknown>,
) {
  const refusals: string[] = [];
  await batch(async () => {
    for (const item of items)
      await save(item).catch(({ message }: Error) => refusals.push(`${nameOf(item)}: ${message}`));
  });
  if (refusals.length === 0) return;
  const saved = items.length - refusals.length;
  throw new Error(
    [saved > 0 ? `Saved ${saved} of ${items.length}, but not:` : 'Nothing was saved.', ...refusals].join('\n'),
  );
}
