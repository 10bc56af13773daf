import type { Operator, PropertyType, RuleCategory, RuleFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

export const RULE = graphql(`
  fragment Rule on SmartRule {
    id
    version
    category
    operator
    value
    property {
      id
      name
    }
  }
`);

export const CATEGORIES: Record<RuleCategory, string> = { ALLOW: 'Allow if', DENY: 'Deny if', REQUIRE: 'Require that' };

export const OPERATORS: Record<Operator, string> = {
  EQUALS: 'is',
  NOT_EQUALS: 'is not',
  CONTAINS: 'contains',
  DOES_NOT_CONTAIN: 'does not contain',
  STARTS_WITH: 'starts with',
  ENDS_WITH: 'ends with',
  LESS_THAN: 'is less than',
  LESS_OR_EQUAL: 'is at most',
  GREATER_THAN: 'is more than',
  GREATER_OR_EQUAL: 'is at least',
  BEFORE: 'is before',
  AFTER: 'is after',
};

const EQUALITY: Operator[] = ['EQUALS', 'NOT_EQUALS'];
const NUMERIC: Operator[] = [...EQUALITY, 'LESS_THAN', 'LESS_OR_EQUAL', 'GREATER_THAN', 'GREATER_OR_EQUAL'];

export const OPERATORS_OF: Record<PropertyType, Operator[]> = {
  STRING: [...EQUALITY, 'CONTAINS', 'DOES_NOT_CONTAIN', 'STARTS_WITH', 'ENDS_WITH'],
  INTEGER: NUMERIC,
  FLOAT: NUMERIC,
  DATE: [...EQUALITY, 'BEFORE', 'AFTER'],
  BOOLEAN: EQUALITY,
};

export const describeRule = ({ category, property, operator, value }: Omit<RuleFragment, 'id' | 'version'>) =>
  `${CATEGORIES[category]} ${property?.name ?? 'a property that you may not see'} ${OPERATORS[operator]} ${value}`;
