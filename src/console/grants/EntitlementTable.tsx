import { Badge, Group, Text } from '@mantine/core';
import { IconBan, IconCheck } from '@tabler/icons-react';
import { useState } from 'react';
import { mutate } from '../api/client.js';
import type { EntitlementRef, EntitlementRowFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { ChangeDialog, DialogButton, saveEach } from '../review/ChangeDialog.js';
import { RemoveButton } from '../review/RemoveButton.js';
import { describeResource, inline, RESOURCE_SELECTION, ResourceLink, type NamedResource } from '../review/resources.js';
import { DataTable, type Column } from '../shared/DataTable.js';
import { count, Time } from '../shared/format.js';
import { ObjectLink } from '../shared/links.js';
import { Conflict } from './Conflict.js';
import { UPDATE_ENTITLEMENT } from './EntitlementDialog.js';

const ROW = graphql(`
  fragment EntitlementRow on Entitlement {
    id
    version
    createdAt
    accessible
    user {
      id
      name
    }
    group {
      id
      name
      realm
    }
    callerPermissions {
      modify {
        allowed
      }
    }
  }
`);

const DELETE = graphql(`
  mutation DeleteEntitlement($id: ID!, $version: Int) {
    deleteEntitlement(entitlement: { id: $id }, version: $version)
  }
`);

type Row = EntitlementRowFragment & { resource: NamedResource };

const effectOf = (accessible: boolean) => (accessible ? 'Allow' : 'Deny');
const holderKindOf = ({ group }: Row) => (group ? (group.realm ? 'realm' : 'group') : 'user');
const describe = (row: Row) =>
  `${effectOf(row.accessible)} the ${holderKindOf(row)} ${(row.group ?? row.user)?.name} on the ${describeResource(row.resource)}`;
const refOf = ({ user, group, resource }: Row): EntitlementRef => ({
  principal: group ? { group: { id: group.id } } : { user: { id: user?.id ?? '' } },
  resource: { id: resource.id },
});

const removeButton = (rows: Row[], onDone?: () => void) => (
  <RemoveButton
    title={`Remove ${count(rows.length, 'entitlement')}?`}
    names={rows.map(describe)}
    change={{ removeEntitlements: rows.map(refOf) }}
    save={() => saveEach(rows, describe, ({ id, version }) => mutate(DELETE, { id, version }))}
    onDone={onDone}
  />
);

function ReverseDialog({ row, onClose }: { row: Row; onClose: () => void }) {
  const [accessible] = useState(!row.accessible);
  return (
    <ChangeDialog
      title={`${describe({ ...row, accessible })}?`}
      verb="Save"
      change={{ addEntitlements: [{ ...refOf(row), accessible }] }}
      save={() => mutate(UPDATE_ENTITLEMENT, { id: row.id, version: row.version, accessible })}
      onClose={onClose}
    >
      <Conflict version={row.version} stored={effectOf(row.accessible)} yours={effectOf(accessible)} />
    </ChangeDialog>
  );
}

const EFFECT: Column<Row> = {
  heading: 'Effect',
  select: `${inline(ROW)} resource { ${RESOURCE_SELECTION} }`,
  cell: ({ accessible }) => (
    <Badge
      color={accessible ? 'green' : 'red'}
      miw="max-content"
      leftSection={accessible ? <IconCheck size={12} /> : <IconBan size={12} />}
    >
      {effectOf(accessible)}
    </Badge>
  ),
};

const HOLDER: Column<Row> = {
  heading: 'User or group',
  select: '',
  cell: (row) => (
    <>
      <Text span inherit c="dimmed">
        {holderKindOf(row)}
      </Text>{' '}
      <Text span inherit fw={600}>
        <ObjectLink kind={row.group ? 'Group' : 'User'} object={row.group ?? row.user} />
      </Text>
    </>
  ),
};

const RESOURCE: Column<Row> = {
  heading: 'Resource',
  select: '',
  cell: (row) => <ResourceLink resource={row.resource} />,
};
const CREATED: Column<Row> = {
  heading: 'Created',
  select: '',
  order: 'CREATED_AT',
  cell: (row) => <Time value={row.createdAt} />,
};

const ACTIONS: Column<Row> = {
  heading: 'Actions',
  select: '',
  cell: (row) =>
    row.callerPermissions.modify.allowed && (
      <Group gap="xs" wrap="nowrap">
        <DialogButton label={row.accessible ? 'Change to deny' : 'Change to allow'} size="compact-xs">
          {(close) => <ReverseDialog row={row} onClose={close} />}
        </DialogButton>
        {removeButton([row])}
      </Group>
    ),
};

/** The entitlements of a resource, a user or a group. */
export function EntitlementTable({ of, mayChange }: { of: { type: string; id: string }; mayChange: boolean }) {
  const isOfHolder = of.type === 'User' || of.type === 'Group';
  return (
    <DataTable<Row>
      label="entitlements"
      collection={{ field: 'entitlements', of, orderType: 'CreationOrder' }}
      columns={[EFFECT, isOfHolder ? RESOURCE : HOLDER, ...(mayChange ? [ACTIONS] : []), CREATED]}
      bulkActions={mayChange ? removeButton : undefined}
    />
  );
}
