import { Text } from '@mantine/core';
import { DataTable } from '../shared/DataTable.js';
import { Time } from '../shared/format.js';
import { ObjectLink } from '../shared/links.js';
import { AuditChanges, AUDITED_KINDS, inWords } from './AuditChanges.js';
import { useStacked, type StackableColumn } from './use-stacked.js';

type AuditRecord = Record<'createdAt' | 'actor' | 'door' | 'action' | 'objectKind' | 'objectId', string> &
  Record<'address' | 'objectName' | 'before' | 'after', string | null>;

const INTERFACES: Partial<Record<string, string>> = { graphql: 'GraphQL', soap: 'SOAP', agent: 'Web agent' };
const NEWEST_FIRST = { type: 'CreationOrder', value: { field: 'CREATED_AT', direction: 'DESC' } };

const OBJECT: StackableColumn<AuditRecord> = {
  heading: 'Object',
  select: 'action objectKind objectId objectName',
  cell({ action, objectKind, objectId: id, objectName: name }) {
    const kind = AUDITED_KINDS[objectKind];
    return (
      <>
        {kind && name && action !== 'DELETE' ? <ObjectLink kind={kind} object={{ id, name }} /> : name}
        <Text size={name ? 'xs' : 'sm'} c={name ? 'dimmed' : undefined}>
          {inWords(objectKind)}
        </Text>
      </>
    );
  },
};

const COLUMNS: StackableColumn<AuditRecord>[] = [
  { heading: 'Time', stacked: 'line', select: 'createdAt', cell: ({ createdAt }) => <Time value={createdAt} /> },
  {
    heading: 'By',
    select: 'actor door address',
    cell: ({ actor, door, address }) => (
      <>
        {actor}
        <Text size="xs" c="dimmed">
          {[INTERFACES[door], address].filter(Boolean).join(', ')}
        </Text>
      </>
    ),
  },
  { heading: 'Action', select: 'action', cell: ({ action }) => inWords(action) },
  OBJECT,
  {
    heading: 'Changes',
    stacked: 'line',
    select: 'before after',
    cell: ({ before, after }) => <AuditChanges before={before} after={after} />,
  },
];

export function AuditTable({ where, ofOneObject, empty }: { where: object; ofOneObject?: boolean; empty: string }) {
  return (
    <DataTable<AuditRecord>
      label="audit records"
      collection={{ field: 'auditLog', filterType: 'AuditFilter', where, arguments: { orderBy: NEWEST_FIRST } }}
      columns={useStacked(
        'Change',
        COLUMNS.filter((column) => !ofOneObject || column !== OBJECT),
      )}
      empty={empty}
    />
  );
}
