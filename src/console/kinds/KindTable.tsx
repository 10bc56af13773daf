import { Button } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { DataTable } from '../shared/DataTable.js';
import { count } from '../shared/format.js';
import type { Collection } from '../shared/use-page.js';
import { BulkButton } from './BulkButton.js';
import { labelColumn } from './columns.js';
import { deleteObject, listPath, updateObject, type Kind, type Row } from './kind.js';
import { TransferButton } from './TransferButton.js';

const ALLOWED = 'callerPermissions { modify { allowed } delete { allowed } }';

const may = (rows: Row[], action: 'modify' | 'delete') =>
  rows.some((row) => (row.callerPermissions as Record<string, { allowed: boolean }>)[action]?.allowed);

/** The objects of a kind: all of them, or those of `collection`. */
export function KindTable({
  kind,
  collection = kind.collection,
  toolbar,
}: {
  kind: Kind;
  collection?: Collection;
  toolbar?: ReactNode;
}) {
  const identity = useIdentity();
  const label = labelColumn(kind);
  const bulkActions = (rows: Row[], onDone: () => void) => {
    const common = { rows, onDone, subject: count(rows.length, kind.singular, kind.plural) };
    const ids = rows.map(({ id }) => id);
    return (
      <>
        {kind.fields.some(({ name }) => name === 'locked') && may(rows, 'modify') && (
          <>
            <BulkButton {...common} verb="Lock" act={({ id }) => updateObject(kind, id, { locked: true })} />
            <BulkButton {...common} verb="Unlock" act={({ id }) => updateObject(kind, id, { locked: false })} />
          </>
        )}
        {kind.transferable && isSuperuser(identity) && (
          <TransferButton
            subject={common.subject}
            objects={ids}
            kind={kind.name}
            onDone={onDone}
            button={{ size: 'xs' }}
          />
        )}
        <BulkButton
          {...common}
          verb="Delete"
          danger
          offered={may(rows, 'delete')}
          act={({ id }) => deleteObject(kind, id)}
        >
          {kind.deletion} This cannot be undone.
          {kind.DeletionImpact && <kind.DeletionImpact ids={ids} />}
        </BulkButton>
      </>
    );
  };
  return (
    <DataTable
      key={`${collection.field} ${collection.of?.id}`}
      label={kind.plural}
      collection={collection}
      columns={[{ ...label, select: `${label.select} ${ALLOWED}` }, ...kind.columns]}
      searchable
      filters={kind.filters}
      bulkActions={bulkActions}
      toolbar={toolbar}
    />
  );
}

/** `preset` gives the ids of the objects that the new one is to point at, by field. */
export function NewButton({ kind, preset }: { kind: Kind; preset?: Record<string, string> }) {
  if (!kind.mayCreate(useIdentity())) return null;
  const to = { pathname: `${listPath(kind)}/new`, search: String(new URLSearchParams(preset)) };
  return (
    <Button component={Link} to={to} leftSection={<IconPlus size={16} />}>
      New {kind.singular}
    </Button>
  );
}
