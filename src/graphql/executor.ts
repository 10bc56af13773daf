import type { ApolloServerOptionsWithGateway } from '@apollo/server';
import { execute, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import { compile, type CompiledQuery } from './compiler.js';
import type { Context } from './context.js';

type Gateway = ApolloServerOptionsWithGateway<Context>['gateway'];
type Executor = NonNullable<Awaited<ReturnType<Gateway['load']>>['executor']>;

/** Compiling costs about as much as this many runs. */
export const RUNS_BEFORE_COMPILING = 10;
const REMEMBERED_OPERATIONS = 200;

/**
 * Runs what Apollo has parsed and validated. A query that known callers repeat is compiled, and graphql-js runs all
 * else. Apollo takes an executor only in the form of a gateway.
 */
export function compilingGateway(schema: GraphQLSchema): Gateway {
  // Apollo hands out the same nodes whenever it meets the same text.
  const operations = new LRUCache<OperationDefinitionNode, { runs: number; compiled?: CompiledQuery }>({
    max: REMEMBERED_OPERATIONS,
  });

  function compiledOnceRepeated(operation: OperationDefinitionNode): CompiledQuery | undefined {
    let known = operations.get(operation);
    if (!known) operations.set(operation, (known = { runs: 0 }));
    if (known.runs++ === RUNS_BEFORE_COMPILING) known.compiled = compile(schema, operation);
    return known.compiled;
  }

  const executor: Executor = async ({ document, operation, context, request: { variables, operationName } }) => {
    const { admin, client, requestId } = (context as Context).caller;
    // Despite its type, `operation` is missing if the request names none of the document's.
    const compiled = operation && (admin ?? client) ? compiledOnceRepeated(operation) : undefined;
    const result = await (compiled?.(context, variables ?? {}) ??
      execute({ schema, document, operationName, contextValue: context, variableValues: variables }));
    // For the log, since Apollo tells `formatError` nothing of the request.
    for (const error of result.errors ?? []) error.extensions.requestId = requestId;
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
