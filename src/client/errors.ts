/**
 * A call that gave no result. `code` is the server's own (NOT_CONNECTED, BAD_ARGS and so on), or one of the client's:
 * NO_AUTH_SERVERS where no server could take the call, and SERVER_TIMEOUT or TRANSPORT_ERROR where one took a call that
 * is unsafe to repeat and did not answer, so that it may or may not have had its effect.
 */
export class GatehouseClientError extends Error {
  override readonly name = 'GatehouseClientError';

  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
