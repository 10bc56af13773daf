import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { LogController, type FastifyRequest, type FastifyServerOptions } from 'fastify';
import type { Logger } from 'pino';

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
    childLoggerFactory: (_fastifyLog, bindings) => log.child(bindings),
  };
}

/** Fastify's own lines hold the whole URL. */
class QuietFastify extends LogController {
  override headersAlreadySent(_error: Error, request: FastifyRequest): void {
    request.log.warn({ path: loggedPath(request) }, 'A request was answered twice');
  }
}
