import { List } from '@mantine/core';
import type { ProposedChange } from '../generated/graphql.js';
import { ChangeDialog, DialogButton } from './ChangeDialog.js';

interface RemoveButtonProps {
  title: string;
  /** What goes, one to a line. */
  names: string[];
  change: ProposedChange;
  save: () => Promise<unknown>;
  /** For a selection of rows: clears it. */
  onDone?: () => void;
}

export function RemoveButton({ title, names, change, save, onDone }: RemoveButtonProps) {
  return (
    <DialogButton label={onDone ? 'Remove selected' : 'Remove'} size={onDone ? 'xs' : 'compact-xs'} c="red">
      {(close) => (
        <ChangeDialog
          title={title}
          verb="Remove"
          danger
          change={change}
          save={() => save().then(onDone)}
          onClose={close}
        >
          <List size="sm">
            {names.map((name, index) => (
              <List.Item key={index}>{name}</List.Item>
            ))}
          </List>
        </ChangeDialog>
      )}
    </DialogButton>
  );
}
