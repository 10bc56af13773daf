import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { GatehouseError, publicError, quote } from '../../src/model/errors.js';
import type { Limits } from '../../src/model/limits.js';
import { decodeXml } from '../codec/bytes.js';
import { writeFault } from '../codec/faults.js';
import { readRequest } from '../codec/read-request.js';
import { SOAP_11, SOAP_12, type SoapVersion } from '../codec/versions.js';
import { writeElement } from '../codec/write-values.js';
import { soapAction, type Operation, type Service } from '../table/service.js';
import { writeWsdl } from '../table/wsdl.js';
import { parseContentType } from './content-type.js';
import { createDispatcher, type Dispatcher } from './dispatcher.js';

export interface EndpointOptions<Context> {
  service: Service<Context>;
  limits: Pick<Limits, 'bodyBytes' | 'xmlDepth'>;
  /** `session` is the credential in the body, where it has one. */
  contextFor: (request: FastifyRequest, session: string | undefined) => Context | Promise<Context>;
  /** The scheme, host and any path prefix by which this request's sender reaches the server. */
  publicOrigin: (request: FastifyRequest) => string;
}

// A page on another site cannot send these types without asking first.
const MEDIA_TYPES = [SOAP_11.mediaType, SOAP_12.mediaType, 'application/xml'];

/** Serves one service and its WSDL. Its body parser and error handler reach no other route. */
export async function serveSoap<Context>(app: FastifyInstance, options: EndpointOptions<Context>): Promise<void> {
  const { service, limits, contextFor, publicOrigin } = options;
  let dispatcher: Promise<Dispatcher> | undefined;

  function sendFault(reply: FastifyReply, version: SoapVersion, thrown: unknown, status?: number): FastifyReply {
    const error = publicError(thrown, (err) => reply.log.error({ err }, 'A SOAP call failed'));
    const fault = writeFault(error, version, service.namespace);
    return send(reply.code(status ?? fault.status), version, fault.body);
  }

  async function answer(request: FastifyRequest<{ Body: Buffer | undefined }>, reply: FastifyReply) {
    const { mediaType, charset, action } = parseContentType(request.headers['content-type']);
    let version = likelyVersion(mediaType);
    try {
      const xml = decodeXml(request.body ?? Buffer.alloc(0), charset);
      const { operation, input } = readRequest(service, xml, limits.xmlDepth, (found) => (version = found));
      checkAction(service, operation, action);
      checkAction(service, operation, request.headers.soapaction?.toString());

      const run = async () => {
        const { session, ...values } = input;
        const context = await contextFor(request, typeof session === 'string' && session ? session : undefined);
        const output = await operation.run(values, context);
        return writeElement(`${operation.name}Response`, service.namespace, operation.output, output);
      };
      // Made on first use, so that a site without SOAP clients pays nothing at start.
      const dispatch = await (dispatcher ??= createDispatcher(service));
      return send(reply, version, await dispatch({ operation: operation.name, version, run }));
    } catch (error) {
      return sendFault(reply, version, error);
    }
  }

  await app.register((scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser(MEDIA_TYPES, { parseAs: 'buffer' }, (_request, body, parsed) => parsed(null, body));
    scope.setErrorHandler((error: FastifyError, request, reply) => {
      const version = likelyVersion(parseContentType(request.headers['content-type']).mediaType);
      const refusal = httpRefusal(error, limits.bodyBytes);
      return sendFault(reply, version, refusal ?? error, refusal && error.statusCode);
    });
    scope.post(service.path, { bodyLimit: limits.bodyBytes }, answer);
    scope.get(service.path, (request, reply) => send(reply, SOAP_11, writeWsdl(service, publicOrigin(request))));
    done();
  });
}

/** For a request that fails before its envelope is read. */
function likelyVersion(mediaType: string): SoapVersion {
  return mediaType === SOAP_12.mediaType ? SOAP_12 : SOAP_11;
}

function send(reply: FastifyReply, { mediaType }: SoapVersion, body: string): FastifyReply {
  return reply.header('content-type', `${mediaType}; charset=utf-8`).send(body);
}

/** The body decides what runs. An action that says otherwise could fool a firewall that reads only the headers. */
function checkAction(service: Service, operation: Operation, header: string | undefined): void {
  const action = header?.replace(/^"(.*)"$/, '$1');
  const expected = soapAction(service, operation);
  if (action && action !== expected && action !== operation.name) {
    throw new GatehouseError(
      'BAD_ARGS',
      `The SOAP action ${quote(action)} does not match the body; send ${expected} or none`,
    );
  }
}

/** What the HTTP layer refused before the route ran. */
function httpRefusal({ statusCode = 500 }: FastifyError, bodyBytes: number): GatehouseError | undefined {
  if (statusCode === 413) {
    return new GatehouseError('LIMIT_EXCEEDED', `The request is larger than ${bodyBytes} bytes (limits.bodyBytes)`);
  }
  if (statusCode === 415) return new GatehouseError('BAD_ARGS', `The Content-Type must be ${MEDIA_TYPES.join(' or ')}`);
  return statusCode < 500 ? new GatehouseError('BAD_ARGS', 'The body of the request could not be read') : undefined;
}
