import type { Server } from 'soap';
import { SOAP_12, type SoapVersion } from '../codec/versions.js';
import type { Service } from '../table/service.js';

/** A request that the codec has read, ready to run. */
interface Call {
  operation: string;
  version: SoapVersion;
  /** Resolves to the response element. */
  run: () => Promise<string>;
}

/** Runs a call and resolves to the whole envelope. */
type Dispatcher = (call: Call) => Promise<string>;

interface Exchange {
  call: Call;
  fail: (error: unknown) => void;
}

interface Answer {
  version: SoapVersion;
  element: string;
}

/**
 * The `soap` package finds the operation in its model of our WSDL and wraps the answer. Its reading and writing of
 * values are replaced, and it sees neither the request's headers nor any error: it is unsafe with all of them.
 */
export async function createDispatcher(service: Service, definition: string): Promise<Dispatcher> {
  const { Server, WSDL } = await import('soap');
  const wsdl = new WSDL(definition, service.path, {});

  // The package awaits these. A failed call is already answered, and what the package then writes is dropped.
  const handle = ({ call, fail }: Exchange): Promise<Answer> =>
    call.run().then(
      (element) => ({ version: call.version, element }),
      (error: unknown) => {
        fail(error);
        return { version: call.version, element: '' };
      },
    );
  const methods = Object.fromEntries([...service.operations.keys()].map((name) => [name, handle]));
  const services = { [service.name]: { [`${service.name}Soap`]: methods } };

  const server = await new Promise<Server>((resolve, reject) => {
    const callback = (error: Error | undefined, ready: Server) => (error ? reject(error) : resolve(ready));
    new Server(null, service.path, services, wsdl, { path: service.path, services, callback });
  });
  wsdl.xmlnsInEnvelope = '';
  wsdl.objectToDocumentXML = (_name, { version, element }: Answer) => {
    // The envelope is written straight after this, so no other call comes between.
    wsdl.options.forceSoap12Headers = version === SOAP_12;
    return element;
  };

  return (call) =>
    new Promise((resolve, fail) => {
      // Likewise, processRequest asks for the message before it yields.
      wsdl.xmlToObject = () => ({ Body: { [call.operation]: { call, fail } satisfies Exchange } });
      server.processRequest('').then(({ body, statusCode }) => {
        if (statusCode === 200) resolve(body);
        else fail(new Error(`The soap package could not dispatch ${call.operation}: ${body}`));
      }, fail);
    });
}
