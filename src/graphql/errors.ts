import { ApolloServerErrorCode } from '@apollo/server/errors';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { GatehouseError, publicError } from '../model/errors.js';

type Log = Logger | undefined;

/** Whatever lies under GraphQL's own wrappers. */
function causeOf(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? causeOf(error.originalError) : error;
}

// GraphQL repeats a refused value whole, and it may be or hold a password.
const ECHOED_VARIABLE = /^(Variable "\$\w+" got invalid value) (?:"(?:[^"\\]|\\.)*"|[^";])*?((?: at "[\w.[\]]+")?; )/;
const ECHOED_STRING = /(String cannot represent a non string value): .*/s;
// The one mistake in a request that GraphQL finds only while running it.
const NULL_ARGUMENT = /^Argument "\w+" /;

// The parser gives up on such a query before its depth can be counted.
const STACK_OVERFLOW = 'Maximum call stack size exceeded';
const nestedTooDeeply = () =>
  new GatehouseError('LIMIT_EXCEEDED', 'The query is nested too deeply (limits.graphqlDepth)');

/** Gives each error one of our codes, or leaves GraphQL's own complaints about the request under Apollo's. */
export function formatError(log: Log, formatted: GraphQLFormattedError, error: unknown): GraphQLFormattedError {
  const cause = formatted.message === STACK_OVERFLOW ? nestedTooDeeply() : causeOf(error);
  const apolloCode =
    cause instanceof GraphQLError && NULL_ARGUMENT.test(cause.message)
      ? ApolloServerErrorCode.BAD_USER_INPUT
      : formatted.extensions?.code;
  if (apolloCode !== ApolloServerErrorCode.INTERNAL_SERVER_ERROR && !(cause instanceof GatehouseError)) {
    const message = formatted.message.replace(ECHOED_VARIABLE, '$1$2').replace(ECHOED_STRING, '$1');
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
