import { GatehouseError, quote } from '../../src/model/errors.js';
import type { Operation, Service } from '../table/service.js';
import { boolean, int } from '../table/types.js';
import { schemaDeclaredBy } from './encoding.js';
import { EnvelopeError } from './faults.js';
import { MultiRefs } from './multi-refs.js';
import { ArgumentsReader, TextReader } from './read-values.js';
import { SOAP_11, SOAP_12, type SoapVersion } from './versions.js';
import type { AnswerStyle } from './write-values.js';
import { attribute, isBlank, parseXml, ReaderStack, type ElementReader, type Tag } from './xml.js';

export interface Call<Context> {
  operation: Operation<Context>;
  input: Record<string, unknown>;
}

export interface SoapRequest<Context> extends Call<Context> {
  version: SoapVersion;
  style: AnswerStyle;
  /** The newest version whose elements the answer may hold. */
  apiVersion: number;
}

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

const MOST_HEADER_ELEMENTS = 1000;

const VERSION_NUMBER: typeof int = {
  ...int,
  expected: 'a whole number from 1',
  read: (text) => (/^\s*[1-9]\d*\s*$/.test(text) ? int.read(text) : undefined),
};

/**
 * Reads an envelope into the operation that its body names and that operation's input, or throws a GatehouseError.
 * `onVersion` hears the version as soon as it is known, so that a fault can be written in it. It pauses after each
 * piece of the XML, and gives what it has read of the call so far.
 */
export function* readInSteps<Context>(
  service: Service<Context>,
  xml: string | Iterable<string>,
  deepest: number,
  onVersion?: (version: SoapVersion) => void,
): Generator<Call<Context> | undefined, SoapRequest<Context>> {
  let call: { operation: Operation<Context>; reader: ArgumentsReader } | undefined;
  let version = SOAP_11;
  let root: Tag | undefined;
  let isEncoded = false;
  let apiVersion: number | undefined;
  // The innermost encodingStyle holds.
  const noteStyle = (tag: Tag) => {
    isEncoded = attribute(tag, version.namespace, 'encodingStyle')?.includes(version.encoding) ?? isEncoded;
  };

  const operations = container('Body', (tag) => {
    if (call) throw refuse('The Body may contain only one operation, and the values that it refers to');
    noteStyle(tag);
    const operation = findOperation(service, tag.local, tag.uri);
    call = { operation, reader: new ArgumentsReader(operation.input, service.namespace, tag.local) };
    return call.reader;
  });
  const body = (tag: Tag) => {
    noteStyle(tag);
    return operations;
  };
  const knownHeader = ({ local, uri }: Tag) => {
    if (local !== 'apiVersion' || uri !== service.namespace) return undefined;
    if (apiVersion !== undefined) throw refuse('The header apiVersion is given twice');
    return new TextReader(VERSION_NUMBER, 'plain', 'Header/apiVersion', (value) => (apiVersion = value as number));
  };
  const document = container('request', (tag) => {
    version = versionOf((root = tag));
    onVersion?.(version);
    noteStyle(tag);
    return envelope(version, knownHeader, body);
  });

  const events = new MultiRefs(new ReaderStack(document));
  for (const steps of [parseXml(typeof xml === 'string' ? [xml] : xml, deepest, events), events.replay()]) {
    while (!steps.next().done) yield call && { operation: call.operation, input: call.reader.values };
  }
  if (!call || !root) throw refuse('The Envelope must contain a Body with one operation');

  const { operation, reader } = call;
  const rpcStyle = (envelope: Tag): AnswerStyle =>
    isEncoded ? { use: 'encoded', version, schema: schemaDeclaredBy(envelope) } : { use: 'unqualified' };
  return {
    operation,
    input: reader.values,
    version,
    apiVersion: apiVersion ?? 1,
    style: reader.unqualified ? rpcStyle(root) : { use: 'qualified' },
  };
}

/** The same without a pause. */
export function readRequest<Context>(...args: Parameters<typeof readInSteps<Context>>): SoapRequest<Context> {
  for (const steps = readInSteps(...args); ;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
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

type HeaderReader = (block: Tag) => ElementReader | undefined;

function envelope(version: SoapVersion, knownHeader: HeaderReader, body: (tag: Tag) => ElementReader): ElementReader {
  let last: string | undefined;
  return container('Envelope', (tag) => {
    const { local, uri } = tag;
    const fits = local === 'Header' ? last === undefined : local === 'Body' && last !== 'Body';
    if (!fits || uri !== version.namespace) {
      throw refuse(`The Envelope takes an optional Header and then a Body, in its namespace, not ${quote(local)}`);
    }
    last = local;
    return local === 'Body' ? body(tag) : header(version, knownHeader);
  });
}

/** Skips the blocks that `known` has no reader for. */
function header(version: SoapVersion, known: HeaderReader): ElementReader {
  let elements = 0;
  const skip = (): ElementReader => {
    if (++elements <= MOST_HEADER_ELEMENTS) return { child: skip, text() {}, close() {} };
    throw new GatehouseError('LIMIT_EXCEEDED', `The Header may contain at most ${MOST_HEADER_ELEMENTS} elements`);
  };
  return container('Header', (block) => {
    const reader = known(block);
    if (!reader) refuseIfMandatory(version, block);
    return reader ?? skip();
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
