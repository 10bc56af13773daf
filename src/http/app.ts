import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { GatehouseError, publicError, type ErrorCode } from '../model/errors.js';
import type { Services } from '../services.js';
import { addressTest } from './address-ranges.js';
import { clientAddress } from './caller.js';
import { handleInBatch } from './request-batching.js';
import { closeGracefully, dropStalledClient, lingerBeforeClosing } from './connections.js';
import { loggedPath, REQUEST_ID_HEADER, requestLogging } from './request-log.js';
import type { HttpSettings } from './settings.js';
import { httpsOptions, type TlsSettings } from './tls.js';

export interface AppSettings {
  trustedProxies: string[];
  tls: TlsSettings;
  http: HttpSettings;
}

/** Node's own allowance, to which we add room for the longest URI, once as the target and once in a proxy's header. */
const OTHER_HEADER_BYTES = 16 * 1024;

const STATUSES: Partial<Record<ErrorCode, number>> = {
  NOT_CONNECTED: 401,
  NOT_AUTHORIZED: 403,
  LIMIT_EXCEEDED: 429,
  UNKNOWN_ERROR: 500,
  TRANSPORT_ERROR: 503,
  SERVER_TIMEOUT: 503,
};

const ms = (seconds: number) => Math.round(seconds * 1000);

export type BadUrlHandler = (request: FastifyRequest, reply: FastifyReply) => void;

/** A listener without routes. `onBadUrl` answers a request whose path the router cannot decode. */
export function createApp(
  services: Services,
  { trustedProxies, tls, http }: AppSettings,
  onBadUrl?: BadUrlHandler,
): FastifyInstance {
  const { bodyBytes, uriBytes } = services.limits;
  const requestTimeout = ms(http.requestSeconds);
  const headersTimeout = Math.min(ms(http.headersSeconds), requestTimeout);
  const server = {
    requestTimeout,
    headersTimeout,
    connectionsCheckingInterval: Math.min(1000, headersTimeout),
    maxHeaderSize: 2 * uriBytes + OTHER_HEADER_BYTES,
  };
  const secure = httpsOptions(tls);
  const app = Fastify({
    ...requestLogging(services.log),
    ...(secure ? { https: { ...server, handshakeTimeout: headersTimeout, ...secure } } : { http: server }),
    trustProxy: addressTest(trustedProxies),
    frameworkErrors:
      onBadUrl &&
      ((_error: FastifyError, request: unknown, reply: unknown) =>
        onBadUrl(request as FastifyRequest, reply as FastifyReply)),
    bodyLimit: bodyBytes,
    requestTimeout,
    connectionTimeout: ms(http.stallSeconds),
    keepAliveTimeout: ms(http.keepAliveSeconds),
  }) as unknown as FastifyInstance;

  closeGracefully(app, ms(http.shutdownSeconds));
  app.setErrorHandler((error: FastifyError, request, reply) => sendError(error, request, reply, bodyBytes));
  app.addHook('onRequest', (request, reply, done) => {
    reply.header(REQUEST_ID_HEADER, request.id).raw.on('timeout', dropStalledClient);
    done();
  });
  app.addHook('onError', (request, _reply, _error, done) => {
    lingerBeforeClosing(request.raw);
    done();
  });
  app.addHook('preHandler', (_request, _reply, done) => handleInBatch(done));
  app.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
    services.operations.metrics.countRequest(request.routeOptions.url ?? 'other', status, elapsedTime / 1000);
    if (http.accessLog) {
      const { method } = request;
      const address = clientAddress(request);
      request.log.info({ method, path: loggedPath(request), status, address, ms: Math.round(elapsedTime) }, 'Request');
    }
    done();
  });
  return app;
}

/** In GraphQL's shape. The other interfaces have handlers of their own. */
function sendError(thrown: FastifyError, request: FastifyRequest, reply: FastifyReply, bodyBytes: number) {
  const refusal = refusalByFastify(thrown, bodyBytes);
  const report = (err: unknown) => request.log.error({ err, path: loggedPath(request) }, 'A request failed');
  const { message, code, rc } = refusal ?? publicError(thrown, report);
  const status = (refusal ? thrown.statusCode : STATUSES[code]) ?? 400;
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  return reply.code(status).send({ errors: [{ message, extensions: { code, rc } }] });
}

function refusalByFastify({ statusCode = 500, code }: FastifyError, bodyBytes: number): GatehouseError | undefined {
  if (statusCode >= 500) return undefined;
  if (statusCode === 413) {
    return new GatehouseError('LIMIT_EXCEEDED', `The request is larger than ${bodyBytes} bytes (limits.bodyBytes)`);
  }
  if (statusCode === 415) return new GatehouseError('BAD_ARGS', 'The Content-Type must be application/json');
  const problem = /JSON/.test(code) ? 'is not valid JSON' : 'could not be read';
  return new GatehouseError('BAD_ARGS', `The body of the request ${problem}`);
}
