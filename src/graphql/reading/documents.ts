// Parsing and validating a query, on whichever thread.
import { ApolloServerErrorCode } from '@apollo/server/errors';
import {
  Kind,
  parse,
  specifiedRules,
  validate,
  visit,
  type ASTNode,
  type DocumentNode,
  type GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  type SourceLocation,
  type ValidationRule,
} from 'graphql';
import { GatehouseError } from '../../model/errors.js';
import { asGraphQLError, formatRequestErrors } from '../errors.js';

/** Room for a thousand checks written out in one query. Longer lists belong in variables. */
const MOST_TOKENS = 50_000;

/** The answer to a request that is not run. It is plain data, so that a thread can make it. */
export interface RejectedRequest {
  status: number;
  errors: GraphQLFormattedError[];
  data?: null;
}

type Portable = ASTNode & { location?: SourceLocation };

export const isRefusal = (outcome: object): outcome is RejectedRequest => 'errors' in outcome;

export function refusal(errors: readonly Error[], code: ApolloServerErrorCode): RejectedRequest {
  return { status: 400, errors: formatRequestErrors(errors.map(asGraphQLError), code) };
}

/** The stack runs out on such a query before its depth can be counted. */
function orTooDeep(error: Error): Error {
  if (!(error instanceof RangeError)) return error;
  return new GatehouseError('LIMIT_EXCEEDED', 'The query is nested too deeply (limits.graphqlDepth)');
}

export function parseQuery(query: string): DocumentNode | RejectedRequest {
  try {
    return parse(query, { maxTokens: MOST_TOKENS });
  } catch (error) {
    return refusal([orTooDeep(error as Error)], ApolloServerErrorCode.GRAPHQL_PARSE_FAILED);
  }
}

/** Past `maxErrors`, one more error says that it gave up. */
export function validateQuery(
  schema: GraphQLSchema,
  document: DocumentNode,
  rules: readonly ValidationRule[],
  maxErrors?: number,
): RejectedRequest | undefined {
  let errors: readonly Error[];
  try {
    errors = validate(schema, document, [...specifiedRules, ...rules], { maxErrors });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    errors = [orTooDeep(error)];
  }
  return errors.length > 0 ? refusal(errors, ApolloServerErrorCode.GRAPHQL_VALIDATION_FAILED) : undefined;
}

/** Turns a document into plain data. Of its ties to the text, only the places that an error may name are left. */
export function makePortable(document: DocumentNode): DocumentNode {
  visit(document, {
    enter(node: Portable) {
      const token = node.loc?.startToken;
      if (token && (node.kind === Kind.FIELD || node.kind === Kind.VARIABLE)) {
        node.location = { line: token.line, column: token.column };
      }
      Object.assign(node, { loc: undefined });
    },
  });
  return document;
}

/** For an error in a portable document. */
export function restoreLocations(error: GraphQLError): void {
  if (error.locations) return;
  const locations = error.nodes?.flatMap(({ location }: Portable) => location ?? []);
  if (locations?.length) Object.assign(error, { locations });
}
