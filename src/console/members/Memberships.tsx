import { Badge, SegmentedControl } from '@mantine/core';
import { useState } from 'react';
import { mutate } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { DESCRIPTION, labelColumn, textColumn } from '../kinds/columns.js';
import type { Row } from '../kinds/kind.js';
import type { TabProps } from '../kinds/tab.js';
import { ChangeDialog, DialogButton, saveEach } from '../review/ChangeDialog.js';
import { RemoveButton } from '../review/RemoveButton.js';
import { DataTable, type Column } from '../shared/DataTable.js';
import { count } from '../shared/format.js';
import { labelOf, ObjectLink, type Labelled } from '../shared/links.js';
import { named, ObjectsPicker, USERS, type Named } from '../shared/ObjectPicker.js';
import { Section } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';

const MUTATIONS = {
  addMembers: graphql(`
    mutation AddMembers($group: Ref!, $users: [Ref!], $groups: [Ref!]) {
      addMembers(group: $group, users: $users, groups: $groups) {
        id
      }
    }
  `),
  removeMembers: graphql(`
    mutation RemoveMembers($group: Ref!, $users: [Ref!], $groups: [Ref!]) {
      removeMembers(group: $group, users: $users, groups: $groups) {
        id
      }
    }
  `),
};

/** One side of membership, as a user or a group has it. */
export interface Relation {
  title: string;
  field: string;
  /** The field that follows nested groups too. */
  effectiveField?: string;
  /** Whether it lists the members of the object, or the groups that hold it. */
  lists: 'users' | 'groups' | 'holders';
  add: string;
  empty: string;
}

const USER_COLUMNS = [
  labelColumn({ name: 'User' }),
  textColumn('First name', 'firstName', 'FIRST_NAME'),
  textColumn('Last name', 'lastName', 'LAST_NAME'),
  textColumn('Email', 'email', 'EMAIL'),
];

const GROUP_COLUMNS: Column<Row>[] = [
  {
    heading: 'Name',
    select: 'id name realm',
    order: 'NAME',
    cell: (row) => (
      <>
        <ObjectLink kind="Group" object={row} /> {row.realm === true && <Badge>Realm</Badge>}
      </>
    ),
  },
  DESCRIPTION,
];

/** What a listed group must itself allow before its membership can change. */
const NEEDED = { users: undefined, groups: 'modify', holders: 'changeMembers' };

type Props = TabProps & { relation: Relation };

/** The change and the saving of it, for memberships between the object and `others`. */
function changeOf({ kind, id, label, relation }: Props, action: keyof typeof MUTATIONS, others: Labelled[]) {
  const steps =
    relation.lists === 'holders'
      ? others.map((holder) => ({
          name: labelOf(holder),
          members: { group: { id: holder.id }, [kind === 'User' ? 'users' : 'groups']: [{ id }] },
        }))
      : [{ name: label, members: { group: { id }, [relation.lists]: others.map(({ id }) => ({ id })) } }];
  return {
    change: { [action]: steps.map(({ members }) => members) },
    save: () =>
      saveEach(
        steps,
        ({ name }) => name,
        ({ members }) => mutate<unknown, object>(String(MUTATIONS[action]), members),
      ),
  };
}

function AddDialog({ onClose, ...props }: Props & { onClose: () => void }) {
  const { lists } = props.relation;
  const [others, setOthers] = useState<Named[]>([]);
  const { change, save } = changeOf(props, 'addMembers', others);
  return (
    <ChangeDialog
      title={lists === 'holders' ? `Add ${props.label} to groups` : `Add ${lists} to ${props.label}`}
      verb="Add"
      change={others.length > 0 ? change : null}
      save={save}
      onClose={onClose}
      form={() => (
        <ObjectsPicker
          label={lists === 'users' ? 'Users' : 'Groups'}
          collection={lists === 'users' ? USERS : named('groups')}
          value={others}
          onChange={setOthers}
        />
      )}
    />
  );
}

/** Lists one relation, and changes it through a preview. */
export function Memberships({ mayChange, ...props }: Props & { mayChange: boolean }) {
  const { kind, id, label, relation } = props;
  const { title, field, effectiveField, lists } = relation;
  const prefix = `${field}.`;
  const url = useUrlState(prefix);
  const shownField = effectiveField && url.get('effective') ? effectiveField : field;
  const mayRemove = mayChange && shownField === field;
  const needed = NEEDED[lists];

  const removeButton = (rows: Row[], onDone?: () => void) => {
    const those = count(rows.length, lists === 'users' ? 'user' : 'group');
    return (
      <RemoveButton
        title={lists === 'holders' ? `Remove ${label} from ${those}?` : `Remove ${those} from ${label}?`}
        names={rows.map(labelOf)}
        {...changeOf(props, 'removeMembers', rows)}
        onDone={onDone}
      />
    );
  };
  const actions: Column<Row> = {
    heading: 'Actions',
    select: needed ? `callerPermissions { ${needed} { allowed } }` : '',
    cell: (row) =>
      (!needed || (row.callerPermissions as Record<string, { allowed: boolean }> | undefined)?.[needed]?.allowed) &&
      removeButton([row]),
  };
  return (
    <Section
      title={title}
      actions={
        mayChange && (
          <DialogButton label={relation.add} variant="filled">
            {(close) => <AddDialog {...props} onClose={close} />}
          </DialogButton>
        )
      }
    >
      <DataTable<Row>
        label={title.toLowerCase()}
        prefix={prefix}
        collection={{ ...(lists === 'users' ? USERS : named(field)), field: shownField, of: { type: kind, id } }}
        columns={[...(lists === 'users' ? USER_COLUMNS : GROUP_COLUMNS), ...(mayRemove ? [actions] : [])]}
        searchable
        empty={relation.empty}
        bulkActions={mayRemove ? removeButton : undefined}
        toolbar={
          effectiveField && (
            <SegmentedControl
              aria-label={`Which ${title.toLowerCase()}`}
              data={[
                { value: field, label: 'Direct' },
                { value: effectiveField, label: 'Effective' },
              ]}
              value={shownField}
              onChange={(value) => url.set({ effective: value === field ? null : '1', after: null, before: null })}
            />
          )
        }
      />
    </Section>
  );
}
