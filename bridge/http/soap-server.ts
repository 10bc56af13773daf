// The `soap` package's server, with our codec in place of its own. docs/architecture.md says why.
import { Server, WSDL } from 'soap';
import { readRequest, type SoapRequest } from '../codec/read-request.js';
import { SOAP_12, type SoapVersion } from '../codec/versions.js';
import { writeResponse } from '../codec/write-values.js';
import type { Service } from '../table/service.js';

/** Takes the place of a long response element while the envelope is written around it. */
const LONG_ELEMENT = '<!--answer-->';

/** One call on its way through the package, which would turn an error into text and so is never shown one. */
export interface Exchange<Context> {
  /** The request's, as far as it is known. */
  version: SoapVersion;
  run: (request: SoapRequest<Context>) => Promise<object>;
  answer?: { request: SoapRequest<Context>; output: object };
  longElement?: Iterable<string>;
  error?: unknown;
}

/** `message` is the request's XML, or a long request that was read in slices. A long envelope comes in pieces. */
export type SoapServer<Context> = (
  message: string | SoapRequest<Context>,
  exchange: Exchange<Context>,
) => Promise<string | Iterable<string>>;

class InvalidRequest extends Error {
  version: SoapVersion | undefined;
}

class StrictWsdl<Context> extends WSDL {
  constructor(
    private readonly service: Service<Context>,
    definition: string,
    private readonly xmlDepth: number,
  ) {
    super(definition, service.path, {});
  }

  override xmlToObject(message: string | SoapRequest<Context>): object {
    let version: SoapVersion | undefined;
    try {
      const request =
        typeof message === 'string'
          ? readRequest(this.service, message, this.xmlDepth, (found) => (version = found))
          : message;
      return { Body: { [request.operation.name]: request } };
    } catch (cause) {
      throw Object.assign(new InvalidRequest('The request is invalid', { cause }), { version });
    }
  }

  override objectToDocumentXML(_name: string, exchange: Exchange<Context>): string {
    if (!exchange.answer) return '';
    const { request, output } = exchange.answer;
    // The package writes the envelope next, from these two.
    this.options.forceSoap12Headers = request.version === SOAP_12;
    this.xmlnsInEnvelope = '';
    try {
      const pieces = writeResponse(request, this.service.namespace, output);
      const { done, value: first } = pieces.next();
      if (done) return first;
      exchange.longElement = (function* () {
        yield first;
        yield yield* pieces;
      })();
    } catch (error) {
      exchange.error = error;
    }
    return LONG_ELEMENT;
  }
}

export async function createSoapServer<Context>(
  service: Service<Context>,
  definition: string,
  xmlDepth: number,
): Promise<SoapServer<Context>> {
  type Carrier = { connection: Exchange<Context> };
  const method = async (request: SoapRequest<Context>, _callback: unknown, _headers: unknown, carrier: Carrier) => {
    const exchange = carrier.connection;
    exchange.version = request.version;
    try {
      exchange.answer = { request, output: await exchange.run(request) };
    } catch (error) {
      exchange.error = error;
    }
    return exchange;
  };
  const methods = Object.fromEntries([...service.operations.keys()].map((name) => [name, method]));
  const services = { [service.name]: { [`${service.name}Soap`]: methods } };

  const server = await new Promise<Server>((resolve, reject) => {
    const callback = (error: Error | undefined, ready: Server) => (error ? reject(error) : resolve(ready));
    const wsdl = new StrictWsdl(service, definition, xmlDepth);
    new Server(null, service.path, services, wsdl, { path: service.path, services, callback });
  });
  // The only hook that is told what xmlToObject threw.
  server.log = (_event, thrown, carrier) => {
    if (!(thrown instanceof InvalidRequest)) return;
    const exchange = (carrier as unknown as Carrier).connection;
    exchange.version = thrown.version ?? exchange.version;
    exchange.error = thrown.cause;
  };

  return async (message, exchange) => {
    // It gets no headers, because it would let SOAPAction overrule the body.
    const { body, statusCode } = await server.processRequest(message as string, { connection: exchange });
    if ('error' in exchange) throw exchange.error;
    if (statusCode !== 200) throw new Error(`The soap package could not dispatch the request: ${body}`);
    return exchange.longElement ? inEnvelope(body, exchange.longElement) : body;
  };
}

function* inEnvelope(envelope: string, element: Iterable<string>): Generator<string> {
  const [head = '', tail = ''] = envelope.split(LONG_ELEMENT);
  yield head;
  yield* element;
  yield tail;
}
