// graphql-js checks and converts all of a request's variables without a pause. For a long body a thread does that, and
// graphql-js is then told that every variable is of a scalar type that takes anything. Long arguments that are written
// in a query go the same way.
import { ApolloServerErrorCode } from '@apollo/server/errors';
import {
  getVariableValues,
  GraphQLScalarType,
  Kind,
  TypeInfo,
  valueFromAST,
  visit,
  visitWithTypeInfo,
  type ArgumentNode,
  type BooleanValueNode,
  type GraphQLInputType,
  type DocumentNode,
  type GraphQLSchema,
  type NamedTypeNode,
  type OperationDefinitionNode,
  type VariableDefinitionNode,
} from 'graphql';
import { refusal, type RejectedRequest } from './documents.js';

/** Each error describes the whole value that it is in, which takes time. */
export const MOST_VARIABLE_ERRORS = 5;

const LONG_LITERAL_CHARACTERS = 4096;

type CoercedLiteral = BooleanValueNode & { coerced: unknown };

const ANYTHING = new GraphQLScalarType({
  name: 'CoercedVariable',
  parseValue: (value) => value,
  parseLiteral: (node) => (node as CoercedLiteral).coerced,
});
const ANYTHING_NODE: NamedTypeNode = { kind: Kind.NAMED_TYPE, name: { kind: Kind.NAME, value: ANYTHING.name } };

export function coerce(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  variables: Record<string, unknown>,
): { coerced: Record<string, unknown> } | RejectedRequest {
  const result = getVariableValues(schema, variableDefinitions, variables, { maxErrors: MOST_VARIABLE_ERRORS });
  return result.errors ? refusal(result.errors, ApolloServerErrorCode.BAD_USER_INPUT) : result;
}

/** The schema with which to execute a document that the functions below have given. */
export function takingCoercedValues(schema: GraphQLSchema): GraphQLSchema {
  const getType = (name: string) => (name === ANYTHING.name ? ANYTHING : schema.getType(name));
  return Object.create(schema, { getType: { value: getType } }) as GraphQLSchema;
}

/** What to execute with variables that `coerce` has given. */
export function withoutCoercion(document: DocumentNode): DocumentNode {
  return withVariables(document, (declared) => declared.map((each) => ({ ...each, type: ANYTHING_NODE })));
}

/** Makes each long constant argument of a valid document a variable, whose default is already converted. */
export function withCoercedLiterals(schema: GraphQLSchema, document: DocumentNode): DocumentNode {
  const types = new TypeInfo(schema);
  const added: VariableDefinitionNode[] = [];
  let isConstant = true;
  const leave = (argument: ArgumentNode) => {
    const { value, loc } = argument;
    if (!isConstant || !loc || loc.end - loc.start < LONG_LITERAL_CHARACTERS) return undefined;
    // No caller can write this name.
    const variable = { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value: `literal ${added.length}` } } as const;
    const coerced = valueFromAST(value, types.getInputType() as GraphQLInputType);
    const defaultValue: CoercedLiteral = { kind: Kind.BOOLEAN, value: true, coerced };
    added.push({ kind: Kind.VARIABLE_DEFINITION, variable, type: ANYTHING_NODE, defaultValue });
    return { ...argument, value: variable };
  };
  const visitor = {
    Argument: { enter: () => void (isConstant = true), leave },
    Variable: () => void (isConstant = false),
  };
  return withVariables(visit(document, visitWithTypeInfo(types, visitor)), (declared) => [...declared, ...added]);
}

function withVariables(
  document: DocumentNode,
  change: (declared: readonly VariableDefinitionNode[]) => VariableDefinitionNode[],
): DocumentNode {
  const definitions = document.definitions.map((each) =>
    each.kind === Kind.OPERATION_DEFINITION
      ? { ...each, variableDefinitions: change(each.variableDefinitions ?? []) }
      : each,
  );
  return { ...document, definitions };
}
