import { GatehouseError, quote } from './errors.js';
import type { Instant } from './instants.js';
import type { Ref } from './ids.js';
import type { PropertyType, PropertyValue } from './values.js';

const EQUALITY = ['EQUALS', 'NOT_EQUALS'] as const;
const NUMERIC = [...EQUALITY, 'LESS_THAN', 'LESS_OR_EQUAL', 'GREATER_THAN', 'GREATER_OR_EQUAL'] as const;

export const OPERATORS_BY_TYPE = {
  STRING: [...EQUALITY, 'CONTAINS', 'DOES_NOT_CONTAIN', 'STARTS_WITH', 'ENDS_WITH'],
  INTEGER: NUMERIC,
  FLOAT: NUMERIC,
  BOOLEAN: EQUALITY,
  DATE: [...EQUALITY, 'BEFORE', 'AFTER'],
} as const satisfies Record<PropertyType, readonly string[]>;

export type Operator<T extends PropertyType = PropertyType> = (typeof OPERATORS_BY_TYPE)[T][number];
export const OPERATORS: readonly Operator[] = [...new Set(Object.values(OPERATORS_BY_TYPE).flat())];

export type PositiveOperator = Exclude<Operator, 'NOT_EQUALS' | 'DOES_NOT_CONTAIN'>;

/** A negative operator holds when its positive twin holds for none of the values, so for an unset property too. */
export function splitNegation(operator: Operator): { positive: PositiveOperator; negated: boolean } {
  if (operator === 'NOT_EQUALS') return { positive: 'EQUALS', negated: true };
  if (operator === 'DOES_NOT_CONTAIN') return { positive: 'CONTAINS', negated: true };
  return { positive: operator, negated: false };
}

export function checkOperator(definition: { name: string; type: PropertyType }, operator: Operator): Operator {
  const allowed: readonly Operator[] = OPERATORS_BY_TYPE[definition.type];
  if (allowed.includes(operator)) return operator;
  throw new GatehouseError(
    'INVALID_TYPE',
    `${operator} does not apply to the ${definition.type} property ${quote(definition.name)}; use ${allowed.join(', ')}`,
  );
}

export interface StringCriterion {
  operator: Operator<'STRING'>;
  value: string;
}

export interface DateCriterion {
  operator: Operator<'DATE'>;
  value: Instant;
}

export interface PropertyCriterion {
  property: string;
  operator: Operator;
  value: PropertyValue;
}

/** Accounts or passwords that are valid now, and end within so many days. */
export interface Expiring {
  withinDays: number;
  only?: 'ACCOUNT' | 'PASSWORD' | null;
}

/** What a search may ask. Every part must hold, and each kind takes only the parts that it has. */
export interface Filter {
  /** Words that the names, email address or URI must hold, whatever their case and accents. */
  text?: string | null;
  name?: StringCriterion | null;
  firstName?: StringCriterion | null;
  lastName?: StringCriterion | null;
  email?: StringCriterion | null;
  dn?: StringCriterion | null;
  uri?: StringCriterion | null;
  startDate?: DateCriterion | null;
  endDate?: DateCriterion | null;
  locked?: boolean | null;
  /** By failed logins. */
  lockedOut?: boolean | null;
  hasSecondFactor?: boolean | null;
  expiring?: Expiring | null;
  lastLoginAt?: DateCriterion | null;
  superuser?: boolean | null;
  superHelpDesk?: boolean | null;
  /** Realms rather than groups, or the reverse. */
  realm?: boolean | null;
  owner?: Ref | null;
  /** Users who are direct members of this group. */
  group?: Ref | null;
  properties?: readonly PropertyCriterion[] | null;
  /** Of audit records: who made the change, the id or name of what changed, and when. */
  actor?: StringCriterion | null;
  object?: Ref | null;
  since?: Instant | null;
  until?: Instant | null;
}
