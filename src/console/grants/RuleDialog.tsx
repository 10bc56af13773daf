import { NativeSelect, SimpleGrid, TextInput } from '@mantine/core';
import { useState } from 'react';
import { mutate, useData } from '../api/client.js';
import { nodeOf } from '../api/node.js';
import type { Operator, PropertyType, RuleCategory, RuleFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { ChangeDialog } from '../review/ChangeDialog.js';
import { named, ObjectPicker } from '../shared/ObjectPicker.js';
import { Conflict } from './Conflict.js';
import { CATEGORIES, describeRule, OPERATORS, OPERATORS_OF } from './rules.js';

const PROPERTY_TYPE = graphql(`
  query TypeOfProperty($id: ID!) {
    node(id: $id) {
      ... on PropertyDefinition {
        id
        type
      }
    }
  }
`);

const CREATE = graphql(`
  mutation CreateRule($input: CreateSmartRuleInput!) {
    createSmartRule(input: $input) {
      id
    }
  }
`);

const UPDATE = graphql(`
  mutation UpdateRule($id: ID!, $input: UpdateSmartRuleInput!, $version: Int) {
    updateSmartRule(rule: { id: $id }, input: $input, version: $version) {
      id
    }
  }
`);

const MEANINGS: Record<RuleCategory, string> = {
  ALLOW: 'A user who matches is allowed.',
  DENY: 'A user who matches is denied.',
  REQUIRE: 'A user who meets every requirement is allowed, even without an entitlement. Any other is denied.',
};

const EXAMPLES: Partial<Record<PropertyType, string>> = {
  INTEGER: 'A whole number',
  FLOAT: 'A number, such as 2.5',
  DATE: '2030-01-31 or 2030-01-31T09:00Z',
};

/** Makes a rule on a resource, or changes `rule`. */
export function RuleDialog({
  resourceId,
  rule,
  onClose,
}: {
  resourceId: string;
  rule?: RuleFragment;
  onClose: () => void;
}) {
  const [category, setCategory] = useState(rule?.category ?? 'ALLOW');
  const [property, setProperty] = useState(rule?.property ?? null);
  const [chosen, setOperator] = useState(rule?.operator ?? 'EQUALS');
  const [typed, setValue] = useState(String(rule?.value ?? ''));
  const found = useData(PROPERTY_TYPE, property && { id: property.id });
  const definition = nodeOf(found.data);
  const type = definition && definition.id === property?.id ? definition.type : undefined;
  const operators = type ? OPERATORS_OF[type] : [chosen];
  const operator = operators.includes(chosen) ? chosen : 'EQUALS';
  const value = type === 'BOOLEAN' && typed !== 'false' ? 'true' : typed;

  const input = { category, operator, value, property: { id: property?.id ?? '' } };
  const created = { ...input, resource: { id: resourceId } };
  return (
    <ChangeDialog
      title={rule ? 'Change the rule' : 'Add a rule'}
      verb="Save"
      change={type && value !== '' ? { addRules: [created], removeRules: rule ? [{ id: rule.id }] : [] } : null}
      save={() =>
        rule ? mutate(UPDATE, { id: rule.id, version: rule.version, input }) : mutate(CREATE, { input: created })
      }
      onClose={onClose}
      fields={['property', 'operator', 'value']}
      form={(errors) => (
        <>
          <NativeSelect
            label="Effect"
            description={MEANINGS[category]}
            data={Object.entries(CATEGORIES).map(([value, label]) => ({ value, label }))}
            value={category}
            onChange={({ target }) => setCategory(target.value as RuleCategory)}
          />
          <ObjectPicker
            label="Property"
            required
            collection={named('propertyDefinitions')}
            value={property}
            onChange={setProperty}
            error={errors.property ?? found.error?.message}
          />
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <NativeSelect
              label="Operator"
              disabled={!type}
              data={operators.map((value) => ({ value, label: OPERATORS[value] }))}
              value={operator}
              onChange={({ target }) => setOperator(target.value as Operator)}
              error={errors.operator}
            />
            {type === 'BOOLEAN' ? (
              <NativeSelect
                label="Value"
                data={['true', 'false']}
                value={value}
                onChange={({ target }) => setValue(target.value)}
              />
            ) : (
              <TextInput
                label="Value"
                required
                placeholder={type && EXAMPLES[type]}
                value={value}
                onChange={({ target }) => setValue(target.value)}
                error={errors.value}
              />
            )}
          </SimpleGrid>
        </>
      )}
    >
      {rule && (
        <Conflict
          version={rule.version}
          stored={describeRule(rule)}
          yours={describeRule({ category, property, operator, value })}
        />
      )}
    </ChangeDialog>
  );
}
