import { ApolloArmor } from '@escape.tech/graphql-armor';
import { GraphQLError, type ValidationContext, type ValidationRule } from 'graphql';
import { GatehouseError } from '../model/errors.js';
import type { Limits } from '../model/limits.js';

function refuseWith(message: string) {
  const originalError = new GatehouseError('LIMIT_EXCEEDED', message);
  return {
    propagateOnRejection: false,
    onReject: [
      (context: ValidationContext | null) => context?.reportError(new GraphQLError(message, { originalError })),
    ],
  };
}

/** Armor's cost limit cannot see variables, so objects are counted where collections are read. */
export function limitRules({ graphqlDepth, graphqlAliases }: Limits): ValidationRule[] {
  const off = { enabled: false };
  return new ApolloArmor({
    maxDepth: {
      n: graphqlDepth,
      flattenFragments: true,
      ...refuseWith(`A query may be at most ${graphqlDepth} fields deep (limits.graphqlDepth)`),
    },
    maxAliases: {
      n: graphqlAliases,
      allowList: [],
      ...refuseWith(`A query may have at most ${graphqlAliases} aliases (limits.graphqlAliases)`),
    },
    costLimit: off,
    maxDirectives: off,
    maxTokens: off,
    blockFieldSuggestion: off,
  }).protect().validationRules;
}
