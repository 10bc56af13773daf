// The steps of reading a request that a worker thread takes, when they are too long for the event loop.
import { getOperationAST, Kind, type DocumentNode, type GraphQLSchema } from 'graphql';
import type { Limits } from '../../model/limits.js';
import { limitRules } from '../limits.js';
import { declaredSchema } from '../sdl.js';
import { outlineOf, requestIn } from './bodies.js';
import { isRefusal, makePortable, parseQuery, validateQuery, type RejectedRequest } from './documents.js';
import { coerce, withCoercedLiterals } from './variables.js';

export { outlineOf };

let made: GraphQLSchema | undefined;
const schema = () => (made ??= declaredSchema());

/** The fields that stand directly in a body's operation. Nothing of it has been validated. */
export function rootFieldsOf(bytes: Uint8Array): { names: string[] } | RejectedRequest {
  const { query, operationName } = (outlineOf(bytes) ?? {}) as { query?: unknown; operationName?: string };
  if (typeof query !== 'string') return { names: [] };
  const document = parseQuery(query);
  if (isRefusal(document)) return document;
  const selections = getOperationAST(document, operationName)?.selectionSet.selections ?? [];
  return { names: [...new Set(selections.flatMap((each) => (each.kind === Kind.FIELD ? each.name.value : [])))] };
}

export function checkQuery(query: string, limits: Limits): DocumentNode | RejectedRequest {
  const document = parseQuery(query);
  if (isRefusal(document)) return document;
  return validateQuery(schema(), document, limitRules(limits)) ?? makePortable(withCoercedLiterals(schema(), document));
}

/** For a body whose query is valid and has the operation that it names. */
export function variablesOf(bytes: Uint8Array) {
  const { query, operationName, variables } = requestIn(bytes);
  const operation = getOperationAST(parseQuery(query) as DocumentNode, operationName);
  return operation ? coerce(schema(), operation, variables ?? {}) : { coerced: {} };
}
