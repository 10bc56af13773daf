import { Group } from '@mantine/core';
import { mutate } from '../api/client.js';
import type { RuleFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { DialogButton, saveEach } from '../review/ChangeDialog.js';
import { RemoveButton } from '../review/RemoveButton.js';
import { inline } from '../review/resources.js';
import { DataTable, type Column } from '../shared/DataTable.js';
import { count } from '../shared/format.js';
import { RuleDialog } from './RuleDialog.js';
import { describeRule, RULE } from './rules.js';

const DELETE = graphql(`
  mutation DeleteRule($id: ID!, $version: Int) {
    deleteSmartRule(rule: { id: $id }, version: $version)
  }
`);

const removeButton = (rules: RuleFragment[], onDone?: () => void) => (
  <RemoveButton
    title={`Remove ${count(rules.length, 'rule')}?`}
    names={rules.map(describeRule)}
    change={{ removeRules: rules.map(({ id }) => ({ id })) }}
    save={() => saveEach(rules, describeRule, ({ id, version }) => mutate(DELETE, { id, version }))}
    onDone={onDone}
  />
);

export function RuleTable({ of, mayChange }: { of: { type: string; id: string }; mayChange: boolean }) {
  const actions: Column<RuleFragment> = {
    heading: 'Actions',
    select: '',
    cell: (rule) => (
      <Group gap="xs" wrap="nowrap">
        {rule.property && (
          <DialogButton label="Change" size="compact-xs">
            {(close) => <RuleDialog resourceId={of.id} rule={rule} onClose={close} />}
          </DialogButton>
        )}
        {removeButton([rule])}
      </Group>
    ),
  };
  return (
    <DataTable<RuleFragment>
      label="rules"
      prefix="rules."
      collection={{ field: 'rules', of }}
      columns={[{ heading: 'Rule', select: inline(RULE), cell: describeRule }, ...(mayChange ? [actions] : [])]}
      bulkActions={mayChange ? removeButton : undefined}
    />
  );
}
