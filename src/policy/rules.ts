import type { PositiveOperator } from '../model/criteria.js';
import type { RuleCategory } from '../model/entities.js';
import { fold } from '../model/names.js';
import type { PropertyValue } from '../model/values.js';
import type { RuleEntry, UserEntry } from './entries.js';

/** What a resource's rules say of a user: one ALLOW or DENY that matched, a REQUIRE that failed, or every REQUIRE. */
export interface RulesRuling {
  accessible: boolean;
  rules: readonly RuleEntry[];
}

export function askRules(
  rules: readonly RuleEntry[],
  user: UserEntry,
  allowBeforeDeny: boolean,
): RulesRuling | undefined {
  const matching = (category: RuleCategory) => rules.find((rule) => rule.category === category && holds(rule, user));
  const match = allowBeforeDeny ? (matching('ALLOW') ?? matching('DENY')) : (matching('DENY') ?? matching('ALLOW'));
  if (match) return { accessible: match.category === 'ALLOW', rules: [match] };

  const required = rules.filter((rule) => rule.category === 'REQUIRE');
  if (required.length === 0) return undefined;
  const failed = required.filter((rule) => !holds(rule, user));
  return failed.length > 0 ? { accessible: false, rules: failed } : { accessible: true, rules: required };
}

export function holds(rule: RuleEntry, { definitionIds, values }: UserEntry): boolean {
  const satisfied = values.some(
    (value, position) =>
      definitionIds[position] === rule.definitionId && satisfies(value, rule.positive, rule.comparand),
  );
  return satisfied !== rule.negated;
}

function satisfies(stored: PropertyValue, operator: PositiveOperator, comparand: PropertyValue): boolean {
  const value = typeof stored === 'string' ? fold(stored) : stored;
  switch (operator) {
    case 'EQUALS':
      return value === comparand;
    case 'CONTAINS':
      return String(value).includes(String(comparand));
    case 'STARTS_WITH':
      return String(value).startsWith(String(comparand));
    case 'ENDS_WITH':
      return String(value).endsWith(String(comparand));
    case 'LESS_THAN':
    case 'BEFORE':
      return value < comparand;
    case 'LESS_OR_EQUAL':
      return value <= comparand;
    case 'GREATER_THAN':
    case 'AFTER':
      return value > comparand;
    case 'GREATER_OR_EQUAL':
      return value >= comparand;
  }
}
