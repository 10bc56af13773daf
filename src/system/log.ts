import { destination, pino, type DestinationStream, type Logger } from 'pino';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

const STANDARD_ERROR = 2;

/** One JSON object a line. */
export function createLog(level: (typeof LOG_LEVELS)[number], stream?: DestinationStream): Logger {
  return pino({ level }, stream ?? destination(STANDARD_ERROR));
}
