import { ApolloServerErrorCode } from '@apollo/server/errors';
import { GraphQLError, isValueNode, Kind, print, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { GatehouseError, publicError } from '../model/errors.js';

type Log = Logger | undefined;

const { BAD_USER_INPUT, INTERNAL_SERVER_ERROR } = ApolloServerErrorCode;

/** Whatever lies under GraphQL's own wrappers. */
function causeOf(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? causeOf(error.originalError) : error;
}

/** graphql-js repeats a refused value whole, and it may be or hold a password. */
function withoutValue({ message, nodes: [node] = [], originalError }: GraphQLError): string {
  if (node?.kind === Kind.VARIABLE_DEFINITION && originalError) {
    const path = / at "[\w.[\]]+"$/.exec(message.slice(0, -`; ${originalError.message}`.length))?.[0] ?? '';
    return `Variable "$${node.variable.name.value}" got invalid value${path}; ${originalError.message.split(': ')[0]}`;
  }
  return node && isValueNode(node) ? message.replace(`: ${print(node)}`, '') : message;
}

/** Gives each error one of our codes, or leaves GraphQL's own complaints about the request under Apollo's. */
export function formatError(log: Log, formatted: GraphQLFormattedError, error: unknown): GraphQLFormattedError {
  const cause = causeOf(error);
  let apolloCode = formatted.extensions?.code;
  // The one mistake in a request that GraphQL finds only while running it: a null variable as a required argument.
  if (apolloCode === INTERNAL_SERVER_ERROR && cause instanceof GraphQLError && cause.nodes?.some(isValueNode)) {
    apolloCode = BAD_USER_INPUT;
  }
  if (apolloCode !== INTERNAL_SERVER_ERROR && !(cause instanceof GatehouseError)) {
    const message = error instanceof GraphQLError ? withoutValue(error) : formatted.message;
    return { ...formatted, message, extensions: { code: apolloCode } };
  }
  const requestId = formatted.extensions?.requestId;
  const { message, code, rc, field } = publicError(cause, (err) =>
    log?.error({ err, requestId }, 'A GraphQL request failed'),
  );
  return { ...formatted, message, extensions: { code, rc, ...(field.length > 0 && { field }) } };
}

/** For an error that does not pass through Apollo, which gives `formatError` the same. */
export function formatWithoutApollo(log: Log, error: GraphQLError, code: ApolloServerErrorCode): GraphQLFormattedError {
  return formatError(log, { ...error.toJSON(), extensions: { code, ...error.extensions } }, error);
}

/** What is wrong with a request itself is never logged. */
export function formatRequestErrors(errors: readonly GraphQLError[], code: ApolloServerErrorCode) {
  return errors.map((error) => formatWithoutApollo(undefined, error, code));
}

/** One of our errors, where graphql-js takes only its own. */
export function asGraphQLError(originalError: Error): GraphQLError {
  return originalError instanceof GraphQLError
    ? originalError
    : new GraphQLError(originalError.message, { originalError });
}
