import { Button, List } from '@mantine/core';
import { useRef, useState, type ReactNode } from 'react';
import { batch } from '../api/client.js';
import { ConfirmDialog } from '../shared/Confirm.js';
import { labelOf, type Labelled } from '../shared/links.js';
import { notify } from '../shell/Notices.js';

interface BulkButtonProps<Row> {
  verb: string;
  /** Such as `3 users`. */
  subject: string;
  rows: Row[];
  act: (row: Row) => Promise<unknown>;
  onDone: () => void;
  danger?: boolean;
  /** False hides the button. An open dialog stays, since it may be naming the rows that were refused. */
  offered?: boolean;
  children?: ReactNode;
}

/** Acts on each row in turn, and names every one that was refused. A second try takes only those. */
export function BulkButton<Row extends Labelled>({ offered = true, ...props }: BulkButtonProps<Row>) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      {offered && (
        <Button
          variant="default"
          size="xs"
          c={props.danger ? 'var(--mantine-color-red-text)' : undefined}
          onClick={() => setOpen(true)}
        >
          {props.verb}
        </Button>
      )}
      {isOpen && <BulkDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function BulkDialog<Row extends Labelled>({
  verb,
  subject,
  rows,
  act,
  onDone,
  danger,
  children,
  onClose,
}: BulkButtonProps<Row> & { onClose: () => void }) {
  const done = useRef(new Set<string>());
  async function run() {
    const refusals: string[] = [];
    for (const row of rows.filter(({ id }) => !done.current.has(id))) {
      await act(row).then(
        () => done.current.add(row.id),
        (error: Error) => refusals.push(`${labelOf(row)}: ${error.message}`),
      );
    }
    if (refusals.length > 0)
      throw new Error([`Done for ${done.current.size}, but not for these:`, ...refusals].join('\n'));
    notify(`${verb}: done for ${subject}.`);
    onDone();
  }
  return (
    <ConfirmDialog
      title={`${verb} ${subject}?`}
      verb={verb}
      danger={danger}
      onConfirm={() => batch(run)}
      onClose={onClose}
    >
      <List size="sm">
        {rows.map((row) => (
          <List.Item key={row.id}>{labelOf(row)}</List.Item>
        ))}
      </List>
      {children}
    </ConfirmDialog>
  );
}
