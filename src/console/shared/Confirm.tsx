import { Button, Group, Modal, Stack, type ButtonProps } from '@mantine/core';
import { useEffect, useState, type ReactNode } from 'react';
import { login } from '../api/token.js';
import { useAction } from '../api/use-action.js';
import { ErrorAlert } from './Page.js';

export interface ConfirmProps {
  title: string;
  /** The text of the button that goes ahead. */
  verb: string;
  danger?: boolean;
  /** If it throws, the dialog stays open and shows why. */
  onConfirm: () => Promise<unknown>;
  children?: ReactNode;
}

/** Open for as long as it is mounted. */
export function ConfirmDialog({
  title,
  verb,
  danger,
  onConfirm,
  onClose,
  children,
}: ConfirmProps & { onClose: () => void }) {
  const action = useAction();
  const { expired } = login.useValue();
  // Mantine gives the focus back only when a dialog closes while it stays mounted.
  const [opener] = useState(() => document.activeElement as HTMLElement | null);
  useEffect(() => () => opener?.focus(), [opener]);
  return (
    <Modal opened onClose={onClose} title={title} size="lg" closeOnClickOutside={false} closeOnEscape={!expired}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          void action.run(onConfirm).then((done) => done && onClose());
        }}
      >
        <Stack>
          {children}
          <ErrorAlert error={action.error} />
          <Group justify="flex-end">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" color={danger ? 'red' : undefined} loading={action.busy}>
              {verb}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

/** One click and a confirmation. */
export function ConfirmButton({ label, button, ...dialog }: ConfirmProps & { label?: string; button?: ButtonProps }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button
        variant="default"
        c={dialog.danger ? 'var(--mantine-color-red-text)' : undefined}
        {...button}
        onClick={() => setOpen(true)}
      >
        {label ?? dialog.verb}
      </Button>
      {isOpen && <ConfirmDialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}
