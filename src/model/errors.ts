/** Every error that a caller can see, with the number that legacy clients know it by. */
export const ERROR_NUMBERS = {
  OBJ_NOT_FOUND: 2,
  INVALID_TYPE: 3,
  NOT_AUTHORIZED: 4,
  TRANSPORT_ERROR: 5,
  DUPLICATE_OBJ_ERROR: 7,
  RANGE_OUT_OF_BOUNDS: 8,
  NO_AUTH_SERVERS: 10,
  RANGE_EXCEEDS_LIMIT: 11,
  INVALID_REFERENCE: 12,
  BAD_ARGS: 13,
  ALREADY_CONNECTED: 15,
  NOT_CONNECTED: 16,
  ILLEGAL_PASSWORD: 18,
  EXPIRED_PASSWORD: 19,
  AMBIGUOUS_ADMIN_ROLE: 20,
  INCOMPLETE_DATA: 21,
  OPERATION_NOT_APPLICABLE: 22,
  OPERATION_NOT_SUPPORTED: 23,
  SERVER_TIMEOUT: 24,
  UNKNOWN_ERROR: 26,
  VERSION_CONFLICT: 100,
  IN_USE: 101,
  LIMIT_EXCEEDED: 102,
  SECOND_FACTOR_REQUIRED: 103,
  SECOND_FACTOR_NOT_ENROLLED: 104,
} as const;

export type ErrorCode = keyof typeof ERROR_NUMBERS;

/** The way from a call's arguments to one input field, by names and list indexes. */
export type FieldPath = readonly (string | number)[];

/** An error whose message is fit to show: it names the cause and holds no stack, SQL or secret. */
export class GatehouseError extends Error {
  override readonly name = 'GatehouseError';
  /** The input field that caused it. It is empty where no one field did. */
  field: FieldPath = [];

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  get rc(): number {
    return ERROR_NUMBERS[this.code];
  }
}

/** These say nothing about the input. */
export const SERVER_FAILURES: readonly ErrorCode[] = ['TRANSPORT_ERROR', 'SERVER_TIMEOUT', 'UNKNOWN_ERROR'];

export const badArguments = (message: string) => new GatehouseError('BAD_ARGS', message);

export function fieldError(field: string | FieldPath, code: ErrorCode, message: string): GatehouseError {
  return Object.assign(new GatehouseError(code, message), { field: [field].flat() });
}

/** Throws what was thrown, with `field` in front of its path. It is a copy, since batched reads share one error. */
export function throwAt(field: string | FieldPath, error: unknown): never {
  if (!(error instanceof GatehouseError) || SERVER_FAILURES.includes(error.code)) throw error;
  throw fieldError([field, error.field].flat(), error.code, error.message);
}

/** Runs `work`, and blames `field` for whatever it refuses, at once or in its promise. */
export function atField<T>(field: string | FieldPath, work: () => T): T {
  try {
    const result = work();
    return result instanceof Promise ? (result.catch((error: unknown) => throwAt(field, error)) as T) : result;
  } catch (error) {
    return throwAt(field, error);
  }
}

/** What an interface may tell its caller about anything thrown. An unexpected error is reported and then hidden. */
export function publicError(error: unknown, report: (error: unknown) => void): GatehouseError {
  if (error instanceof GatehouseError) return error;
  report(error);
  return new GatehouseError('UNKNOWN_ERROR', 'The server met an unexpected error; its log has the details');
}

const LONGEST_QUOTE = 80;

/** Users' text as it appears in a message: quoted, escaped and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
