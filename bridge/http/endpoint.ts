import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { SHORT_BODY_BYTES } from '../../src/http/admission.js';
import { readBytes } from '../../src/http/bodies.js';
import { encodeInSlices, longBody } from '../../src/http/long-answer.js';
import { GatehouseError, publicError, quote } from '../../src/model/errors.js';
import type { Limits } from '../../src/model/limits.js';
import { yieldToDecisions } from '../../src/system/yielding.js';
import { decodeXml, decodeXmlInPieces } from '../codec/bytes.js';
import { writeFault } from '../codec/faults.js';
import { readInSteps, type Call, type SoapRequest } from '../codec/read-request.js';
import { SOAP_11, SOAP_12, type SoapVersion } from '../codec/versions.js';
import { soapAction, type Operation, type Service } from '../table/service.js';
import { API_VERSION } from '../table/types.js';
import { withOrigin, writeWsdl } from '../table/wsdl.js';
import { parseContentType } from './content-type.js';
import type { Exchange } from './soap-server.js';

interface EndpointOptions<Context> {
  service: Service<Context>;
  limits: Pick<Limits, 'bodyBytes' | 'xmlDepth'>;
  /** `session` is the credential in the body, where it has one. */
  contextFor: (request: FastifyRequest, session: string | undefined, apiVersion: number) => Context | Promise<Context>;
  /**
   * Throws if the caller may not send a long request. `unparsed` is text in which its credential may yet come.
   * `needsLogin` is false for a call that takes no credential.
   */
  admitLongBody?: (
    request: FastifyRequest,
    session: string | undefined,
    unparsed: Iterable<string>,
    needsLogin: boolean,
  ) => Promise<void>;
  /** Told of whatever an operation throws. */
  onFailure?: (context: Context, operation: string, error: unknown) => void;
  /** Else the first call loads the `soap` package and the WSDL, and holds up every decision meanwhile. */
  loadAtStart?: boolean;
  /** The scheme, host and any path prefix by which this request's sender reaches the server. */
  publicOrigin: (request: FastifyRequest) => string;
}

type Request = FastifyRequest<{ Body: Buffer | undefined }>;

// A page on another site cannot send these types without asking first.
const MEDIA_TYPES = [SOAP_11.mediaType, SOAP_12.mediaType, 'application/xml'];
const PIECES_BEFORE_ADMISSION = 4;

/** Serves one service and its WSDL. Its body parser and error handler reach no other route. */
export async function serveSoap<Context>(app: FastifyInstance, options: EndpointOptions<Context>): Promise<void> {
  const { service, limits, contextFor, admitLongBody, publicOrigin } = options;
  const wsdls: string[] = [];
  const wsdl = (apiVersion = API_VERSION) => (wsdls[apiVersion] ??= writeWsdl(service, apiVersion));
  const soapServer = once(async () =>
    (await import('./soap-server.js')).createSoapServer(service, wsdl(), limits.xmlDepth),
  );
  if (options.loadAtStart) await soapServer();

  function faultAnswer(
    reply: FastifyReply,
    version: SoapVersion,
    thrown: unknown,
    { status, call }: { status?: number; call?: SoapRequest<Context> },
  ): string {
    const error = publicError(thrown, (err) => reply.log.error({ err }, 'A SOAP call failed'));
    const fault = writeFault(error, version, service.namespace, call);
    return typed(reply.code(status ?? fault.status), version, fault.body);
  }

  /** A long request's caller is identified before more of it is parsed than of a short one. */
  async function readInSlices(
    request: Request,
    xml: () => Iterable<string>,
    onVersion: (version: SoapVersion) => void,
  ) {
    const steps = readInSteps(service, xml(), limits.xmlDepth, onVersion);
    for (let pieces = 1, isAdmitted = false; ; pieces++) {
      const step: IteratorResult<Call<Context> | undefined, SoapRequest<Context>> = steps.next();
      const call = step.value;
      const isSessionRead = step.done === true || call?.input.session !== undefined;
      if (!isAdmitted && (isSessionRead || pieces === PIECES_BEFORE_ADMISSION)) {
        const needsLogin = !call || call.operation.input.session !== undefined;
        await admitLongBody?.(request, sessionOf(call), isSessionRead ? [] : xml(), needsLogin);
        isAdmitted = true;
      }
      if (step.done) return step.value;
      await yieldToDecisions();
    }
  }

  async function answer(request: Request, reply: FastifyReply) {
    const { mediaType, charset, action } = parseContentType(request.headers['content-type']);
    let running: SoapRequest<Context> | undefined;
    const exchange: Exchange<Context> = {
      version: likelyVersion(mediaType),
      async run(call) {
        const { operation, input } = (running = call);
        checkAction(service, operation, action);
        checkAction(service, operation, request.headers.soapaction?.toString());
        const context = await contextFor(request, sessionOf(call), call.apiVersion);
        // Rows hand their input on to services, which have no business with the credential.
        input.session = undefined;
        try {
          return await operation.run(input, context);
        } catch (error) {
          options.onFailure?.(context, operation.name, error);
          throw error;
        }
      },
    };
    try {
      const body = request.body ?? Buffer.alloc(0);
      const message =
        body.length > SHORT_BODY_BYTES
          ? await readInSlices(
              request,
              () => decodeXmlInPieces(body, charset),
              (found) => (exchange.version = found),
            )
          : decodeXml(body, charset);
      const envelope = await (await soapServer())(message, exchange);
      if (typeof envelope === 'string') return typed(reply, exchange.version, envelope);
      return typed(reply, exchange.version, longBody(reply, await encodeInSlices(envelope)));
    } catch (error) {
      return faultAnswer(reply, exchange.version, error, { call: running });
    }
  }

  await app.register((scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser(MEDIA_TYPES, (_request, payload, parsed) =>
      readBytes(payload, limits.bodyBytes, parsed),
    );
    scope.setErrorHandler((error: FastifyError, request, reply) => {
      const version = likelyVersion(parseContentType(request.headers['content-type']).mediaType);
      const refusal = httpRefusal(error, limits.bodyBytes);
      return faultAnswer(reply, version, refusal ?? error, { status: refusal && error.statusCode });
    });
    scope.post(service.path, answer);
    scope.get<{ Querystring: { apiVersion?: string } }>(service.path, (request, reply) => {
      const { apiVersion = '1' } = request.query;
      if (!/^[1-9]\d*$/.test(apiVersion)) {
        const refusal = new GatehouseError('BAD_ARGS', 'apiVersion must be a whole number from 1');
        return faultAnswer(reply, SOAP_11, refusal, { status: 400 });
      }
      return typed(reply, SOAP_11, withOrigin(wsdl(Math.min(Number(apiVersion), API_VERSION)), publicOrigin(request)));
    });
    done();
  });
}

function sessionOf<Context>(call: Call<Context> | undefined): string | undefined {
  const session = call?.input.session;
  return typeof session === 'string' && session ? session : undefined;
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** For a request that fails before its envelope is read. */
function likelyVersion(mediaType: string): SoapVersion {
  return mediaType === SOAP_12.mediaType ? SOAP_12 : SOAP_11;
}

/** Handlers return the body. One that returned the reply would have Fastify watch its stream, which is slow. */
function typed<Body>(reply: FastifyReply, { mediaType }: SoapVersion, body: Body): Body {
  reply.header('content-type', `${mediaType}; charset=utf-8`);
  return body;
}

/** The body decides what runs. An action that says otherwise could fool a firewall that reads only the headers. */
function checkAction(service: Service, operation: Operation, header: string | undefined): void {
  if (!header) return;
  const action = header.replace(/^"(.*)"$/, '$1');
  const expected = soapAction(service, operation);
  // .NET joins the two with a slash.
  if (action && action !== expected && action !== operation.name && action !== expected.replace('#', '/')) {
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
