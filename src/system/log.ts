import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

const STANDARD_ERROR = 2;
/** While nobody reads the log, this much waits in memory and the rest is dropped. */
const MOST_WAITING_BYTES = 16 * 1024 * 1024;
const DEEPEST_CAUSE = 4;

/** One JSON object a line. */
export function createLog(level: (typeof LOG_LEVELS)[number], stream: DestinationStream = standardError()): Logger {
  return pino({ level, timestamp: stdTimeFunctions.isoTime, serializers: { err: describeError } }, stream);
}

/** Written in the background: a slow or full log must neither hold up a decision nor end the process. */
function standardError(): DestinationStream {
  return destination({ dest: STANDARD_ERROR, sync: false, maxLength: MOST_WAITING_BYTES }).on('error', () => {});
}

/** Libraries hang requests, rows and whole clients on their errors, passwords included, so only these are kept. */
function describeError(error: unknown, depth = 0): object {
  const { name, code, message, stack, cause } = Object(error) as NodeJS.ErrnoException;
  if (typeof message !== 'string') return { message: typeof error === 'string' ? error : 'Not an Error' };
  const follow = cause !== undefined && depth < DEEPEST_CAUSE;
  return { type: name, code, message, stack, cause: follow ? describeError(cause, depth + 1) : undefined };
}
