import { ApolloArmor } from '@escape.tech/graphql-armor';
import {
  getNamedType,
  GraphQLError,
  isIntrospectionType,
  isObjectType,
  OperationTypeNode,
  type ValidationContext,
  type ValidationRule,
} from 'graphql';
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

/** Introspection needs no login, and each such alias would cost another copy of the schema. */
const noRepeatedIntrospection: ValidationRule = (context) => ({
  Field(node) {
    const type = getNamedType(context.getType());
    if (!node.alias || node.name.value === '__type' || !isObjectType(type) || !isIntrospectionType(type)) return;
    const originalError = new GatehouseError('LIMIT_EXCEEDED', `The field ${node.name.value} may not have an alias`);
    context.reportError(new GraphQLError(originalError.message, { nodes: node, originalError }));
  },
});

/** GraphQL's own rules let one through, to fail when it runs. */
const noSubscriptions: ValidationRule = (context) => ({
  OperationDefinition(node) {
    if (node.operation !== OperationTypeNode.SUBSCRIPTION) return;
    context.reportError(new GraphQLError('This API has no subscriptions', { nodes: node }));
  },
});

/** Armor's cost limit cannot see variables, so objects are counted where collections are read. */
export function limitRules({ graphqlDepth, graphqlAliases }: Limits): ValidationRule[] {
  const off = { enabled: false };
  const armor = new ApolloArmor({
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
  });
  return [...armor.protect().validationRules, noRepeatedIntrospection, noSubscriptions];
}
