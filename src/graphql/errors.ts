import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { publicError } from '../model/errors.js';

/** Whatever lies under GraphQL's own wrappers. */
function causeOf(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? causeOf(error.originalError) : error;
}

// GraphQL repeats a refused variable whole, and it may hold a password.
const ECHOED_VARIABLE =
  /^(Variable "\$\w+" got invalid value) .*?((?: at "[\w.[\]]+")?; (?:Expected|Field|Exactly|Value|Enum|A |\w+ cannot).*)$/s;

/** Gives each error one of our codes, or leaves GraphQL's own complaints about the request as Apollo has them. */
export function formatError(log: Logger, formatted: GraphQLFormattedError, error: unknown): GraphQLFormattedError {
  const cause = causeOf(error);
  const isAboutRequest = cause instanceof GraphQLError && formatted.extensions?.code !== 'INTERNAL_SERVER_ERROR';
  if (isAboutRequest) return { ...formatted, message: formatted.message.replace(ECHOED_VARIABLE, '$1$2') };

  const { message, code, rc } = publicError(cause, (err) => log.error({ err }, 'A GraphQL request failed'));
  return { ...formatted, message, extensions: { code, rc } };
}
