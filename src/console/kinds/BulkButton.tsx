import { List, ScrollArea } from '@mantine/core';
import { useRef, type ReactNode } from 'react';
import { ConfirmButton } from '../shared/Confirm.js';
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
  children?: ReactNode;
}

/** Acts on each row in turn, and names every one that was refused. A second try takes only those. */
export function BulkButton<Row extends Labelled>({
  verb,
  subject,
  rows,
  act,
  onDone,
  danger,
  children,
}: BulkButtonProps<Row>) {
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
    <ConfirmButton title={`${verb} ${subject}?`} verb={verb} danger={danger} onConfirm={run} button={{ size: 'xs' }}>
      <ScrollArea.Autosize mah={200}>
        <List size="sm">
          {rows.map((row) => (
            <List.Item key={row.id}>{labelOf(row)}</List.Item>
          ))}
        </List>
      </ScrollArea.Autosize>
      {children}
    </ConfirmButton>
  );
}
