import { GraphQLError, valueFromASTUntyped, type ValueNode } from 'graphql';
import { formatInstant, parseInstant } from '../model/instants.js';

function parsers(read: (input: unknown) => unknown, complaint: string) {
  const parseValue = (input: unknown) => {
    const value = read(input);
    if (value === undefined) throw new GraphQLError(complaint);
    return value;
  };
  return { parseValue, parseLiteral: (node: ValueNode) => parseValue(valueFromASTUntyped(node)) };
}

export const scalars = {
  DateTime: {
    ...parsers(
      (input) => (typeof input === 'string' ? parseInstant(input) : undefined),
      'A DateTime is an ISO 8601 date or time, such as "2030-01-31" or "2030-01-31T09:00:00Z"',
    ),
    serialize: formatInstant,
  },
  PropertyValue: parsers(
    (input) => (['string', 'number', 'boolean'].includes(typeof input) ? input : undefined),
    'A PropertyValue is a string, a number or a boolean',
  ),
};
