import { GatehouseError, quote } from '../../src/model/errors.js';
import type { Operation, Service } from '../table/service.js';
import { boolean } from '../table/types.js';
import { EnvelopeError } from './faults.js';
import { FieldsReader } from './read-values.js';
import { SOAP_11, SOAP_12, type SoapVersion } from './versions.js';
import { attribute, isBlank, parseXml, type ElementReader, type Tag } from './xml.js';

interface SoapRequest<Context> {
  operation: Operation<Context>;
  input: Record<string, unknown>;
}

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

const MOST_HEADER_ELEMENTS = 1000;

/**
 * Reads an envelope into the operation that its body names and that operation's input, or throws a GatehouseError.
 * `onVersion` hears the version as soon as it is known, so that a fault can be written in it.
 */
export function readRequest<Context>(
  service: Service<Context>,
  xml: string,
  deepest: number,
  onVersion?: (version: SoapVersion) => void,
): SoapRequest<Context> {
  let request: SoapRequest<Context> | undefined;

  const body = container('Body', ({ local, uri }) => {
    if (request) throw refuse('The Body may hold only one operation');
    const operation = findOperation(service, local, uri);
    const reader = new FieldsReader(operation.input, service.namespace, local);
    request = { operation, input: reader.values };
    return reader;
  });

  parseXml(
    xml,
    deepest,
    container('request', (root) => {
      const version = versionOf(root);
      onVersion?.(version);
      return envelope(version, body);
    }),
  );
  if (!request) throw refuse('The Envelope must hold a Body with one operation');
  return request;
}

function container(name: string, child: ElementReader['child']): ElementReader {
  return {
    child,
    text(text) {
      if (!isBlank(text)) throw refuse(`The ${name} takes XML elements, not text`);
    },
    close() {},
  };
}

function versionOf({ local, uri }: Tag): SoapVersion {
  if (local !== 'Envelope') throw refuse(`The request must be a SOAP Envelope, not ${quote(local)}`);
  if (uri === SOAP_11.namespace) return SOAP_11;
  if (uri === SOAP_12.namespace) return SOAP_12;
  throw new EnvelopeError('VersionMismatch', `The Envelope's namespace ${quote(uri)} is neither SOAP 1.1's nor 1.2's`);
}

function envelope(version: SoapVersion, body: ElementReader): ElementReader {
  let last: string | undefined;
  return container('Envelope', ({ local, uri }) => {
    const fits = local === 'Header' ? last === undefined : local === 'Body' && last !== 'Body';
    if (!fits || uri !== version.namespace) {
      throw refuse(`The Envelope takes an optional Header and then a Body, in its namespace, not ${quote(local)}`);
    }
    last = local;
    return local === 'Body' ? body : header(version);
  });
}

/** No header means anything here, so all are skipped. */
function header(version: SoapVersion): ElementReader {
  let elements = 0;
  const skip = (): ElementReader => {
    if (++elements <= MOST_HEADER_ELEMENTS) return { child: skip, text() {}, close() {} };
    throw new GatehouseError('LIMIT_EXCEEDED', `The Header may hold at most ${MOST_HEADER_ELEMENTS} elements`);
  };
  return container('Header', (block) => {
    refuseIfMandatory(version, block);
    return skip();
  });
}

function refuseIfMandatory({ namespace, roleAttribute, ourRoles }: SoapVersion, block: Tag): void {
  const mandatory = boolean.read(attribute(block, namespace, 'mustUnderstand') ?? 'false') !== false;
  if (mandatory && ourRoles.includes(attribute(block, namespace, roleAttribute) ?? '')) {
    throw new EnvelopeError('MustUnderstand', `The header ${quote(block.local)} is not understood; leave it out`);
  }
}

function findOperation<Context>(service: Service<Context>, name: string, namespace: string): Operation<Context> {
  if (namespace !== service.namespace) {
    throw refuse(`The element ${quote(name)} must be in the namespace ${service.namespace}, not ${quote(namespace)}`);
  }
  const operation = service.operations.get(name);
  if (!operation) throw refuse(`There is no operation ${quote(name)}; ${service.path}?wsdl lists them`);
  return operation;
}
