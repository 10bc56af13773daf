import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { LogController, type FastifyBaseLogger, type FastifyRequest, type FastifyServerOptions } from 'fastify';
import type { Bindings, Level, Logger } from 'pino';

export const REQUEST_ID_HEADER = 'x-request-id';

const FIT_FOR_A_LOG = /^[\w.:=-]{1,100}$/;
const LONGEST_PATH = 200;

/** Without the query and the `;parameters`, where passwords and session ids travel. */
export function loggedPath({ url }: FastifyRequest): string {
  return url.slice(0, LONGEST_PATH).replace(/^\w+:\/\/[^/]*|[?;#].*/gs, '');
}

/** Fastify's options for `request.id` and `request.log`. A proxy's id is kept, so that its log and ours line up. */
export function requestLogging(log: Logger): FastifyServerOptions {
  const prefix = randomBytes(4).toString('hex');
  let count = 0;
  return {
    genReqId: ({ headers }: IncomingMessage) => {
      const given = headers[REQUEST_ID_HEADER];
      return typeof given === 'string' && FIT_FOR_A_LOG.test(given) ? given : `${prefix}-${++count}`;
    },
    logController: new QuietFastify({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    childLoggerFactory: (_fastifyLog, bindings) => new LazyLog(log, bindings),
  };
}

/** Fastify's own lines hold the whole URL. */
class QuietFastify extends LogController {
  override headersAlreadySent(_error: Error, request: FastifyRequest): void {
    request.log.warn({ path: loggedPath(request) }, 'A request was answered twice');
  }
}

/** Most requests log nothing, so their child logger is made only when a line is written. */
class LazyLog implements FastifyBaseLogger {
  constructor(
    private readonly parent: Logger,
    private readonly bindings: Bindings,
  ) {}

  get level(): string {
    return this.parent.level;
  }

  child(bindings: Bindings): Logger {
    return this.parent.child({ ...this.bindings, ...bindings });
  }

  fatal(...line: unknown[]): void {
    this.write('fatal', line);
  }

  error(...line: unknown[]): void {
    this.write('error', line);
  }

  warn(...line: unknown[]): void {
    this.write('warn', line);
  }

  info(...line: unknown[]): void {
    this.write('info', line);
  }

  debug(...line: unknown[]): void {
    this.write('debug', line);
  }

  trace(...line: unknown[]): void {
    this.write('trace', line);
  }

  silent(): void {}

  private write(level: Level, line: unknown[]): void {
    if (this.parent.isLevelEnabled(level)) this.parent.child(this.bindings)[level](...(line as [object]));
  }
}
