import type { ApolloServerOptionsWithGateway } from '@apollo/server';
import { ApolloServerErrorCode } from '@apollo/server/errors';
import {
  execute,
  Kind,
  type ExecutionResult,
  type GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { encodeInSlices } from '../http/long-answer.js';
import { jsonText } from '../system/json-pieces.js';
import { forEachInSlices } from '../system/yielding.js';
import { compile, type CompiledQuery } from './compiler.js';
import type { GraphqlContext } from './context.js';
import { formatWithoutApollo } from './errors.js';
import { restoreLocations } from './reading/documents.js';
import { MOST_VARIABLE_ERRORS, takingCoercedValues, withoutCoercion } from './reading/variables.js';

type Gateway = ApolloServerOptionsWithGateway<GraphqlContext>['gateway'];
type Executor = NonNullable<Awaited<ReturnType<Gateway['load']>>['executor']>;

/** Compiling costs about as much as this many runs. */
export const RUNS_BEFORE_COMPILING = 10;
const REMEMBERED_OPERATIONS = 200;

/**
 * Runs what has been parsed and validated. A query that known callers repeat is compiled, and graphql-js runs all
 * else. Apollo takes an executor only in the form of a gateway.
 */
export function compilingGateway(schema: GraphQLSchema): Gateway {
  const executed = takingCoercedValues(schema);
  // The same text gives the same nodes, for as long as its document is remembered.
  const operations = new LRUCache<OperationDefinitionNode, { runs: number; compiled?: CompiledQuery }>({
    max: REMEMBERED_OPERATIONS,
  });

  function compiledOnceRepeated(operation: OperationDefinitionNode): CompiledQuery | undefined {
    let known = operations.get(operation);
    if (!known) operations.set(operation, (known = { runs: 0 }));
    if (known.runs++ === RUNS_BEFORE_COMPILING) known.compiled = compile(schema, operation);
    return known.compiled;
  }

  const executor: Executor = async ({ document, operation, context: given, request: { variables, operationName } }) => {
    const context = given as GraphqlContext;
    const { admin, client } = context.caller;
    const { coercedVariables } = context.exchange;
    // Despite its type, `operation` is missing if the request names none of the document's.
    const compiled = operation && (admin ?? client) && !coercedVariables ? compiledOnceRepeated(operation) : undefined;
    const result = await (compiled?.(context, variables ?? {}) ??
      execute({
        schema: executed,
        document: coercedVariables ? withoutCoercion(document) : document,
        operationName,
        contextValue: context,
        variableValues: coercedVariables ?? variables,
        options: { maxCoercionErrors: MOST_VARIABLE_ERRORS },
      }));
    if (operation && result.data === undefined) {
      // Apollo would take the one that says "too many errors" for a fault of the server.
      for (const { extensions } of result.errors ?? []) extensions.code ??= ApolloServerErrorCode.BAD_USER_INPUT;
    }
    if (context.pace.isLong) return keptFromApollo(context, result);
    for (const error of result.errors ?? []) annotate(error, context);
    return result;
  };

  return {
    onSchemaLoadOrUpdate: (announce) => {
      announce({ apiSchema: schema, coreSupergraphSdl: '' });
      return () => {};
    },
    load: () => Promise.resolve({ executor }),
    stop: () => Promise.resolve(),
  };
}

/** Apollo formats and writes a whole answer without a pause. So it gets an empty one, and the route sends the real one. */
async function keptFromApollo(context: GraphqlContext, { data, errors }: ExecutionResult): Promise<ExecutionResult> {
  const formatted: GraphQLFormattedError[] = [];
  await forEachInSlices(errors ?? [], (error) => {
    annotate(error, context);
    formatted.push(formatWithoutApollo(context.services.log, error, ApolloServerErrorCode.INTERNAL_SERVER_ERROR));
  });
  context.pace.restoreLists(data);
  context.exchange.longAnswer = await encodeInSlices(answerText({ errors: errors && formatted, data }));
  return { data: null };
}

/** As Apollo writes it, with a line feed at the end. */
function* answerText(answer: object): Generator<string> {
  yield* jsonText(answer);
  yield '\n';
}

function annotate(error: GraphQLError, { services, caller }: GraphqlContext): void {
  // The path may hold an alias, except in a compiled query, whose errors have no nodes.
  const field = error.nodes?.find((node) => node.kind === Kind.FIELD);
  services.runtime.refusals.call(caller, field?.name.value ?? error.path?.[0]?.toString(), error.originalError);
  // For the log, since Apollo tells `formatError` nothing of the request.
  error.extensions.requestId = caller.requestId;
  restoreLocations(error);
}
