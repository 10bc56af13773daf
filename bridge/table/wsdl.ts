// Document/literal wrapped, within WS-I Basic Profile 1.1. The SOAP 1.2 binding stands beside the profiled one.
import { escapeXml } from '../codec/xml.js';
import { ERROR_FIELDS, namedTypes, soapAction, type Operation, type Service } from './service.js';
import { API_VERSION, type Enumeration, type XmlField, type XmlFields, type RecordType } from './types.js';

/** The address in the committed WSDLs. A served one carries the address that it was fetched from. */
const DEFAULT_ORIGIN = 'http://localhost:4000';

const FAULT = 'GatehouseFault';
const BINDINGS = [
  { prefix: 'soap', suffix: 'Soap' },
  { prefix: 'soap12', suffix: 'Soap12' },
];
const OCCURS = { one: {}, optional: { minOccurs: '0' }, many: { minOccurs: '0', maxOccurs: 'unbounded' } };
const VERSION_HEADER = `A SOAP header. With ${API_VERSION} in it, answers hold every element of this WSDL; without it, those of version 1.`;

type Lines = string[];

export function withOrigin(wsdl: string, origin: string): string {
  return wsdl.replaceAll(`location="${DEFAULT_ORIGIN}`, () => `location="${escapeXml(origin)}`);
}

/** A generated proxy takes a request's elements as parameters, so each version keeps its own lists of them. */
export function writeWsdl(service: Service, apiVersion = API_VERSION): string {
  const operations = [...service.operations.values()].map((operation) => ({
    ...operation,
    input: Object.fromEntries(Object.entries(operation.input).filter(([, { since = 1 }]) => since <= apiVersion)),
  }));
  const definitions = tag(
    'wsdl:definitions',
    {
      name: service.name,
      targetNamespace: service.namespace,
      'xmlns:tns': service.namespace,
      'xmlns:wsdl': 'http://schemas.xmlsoap.org/wsdl/',
      'xmlns:soap': 'http://schemas.xmlsoap.org/wsdl/soap/',
      'xmlns:soap12': 'http://schemas.xmlsoap.org/wsdl/soap12/',
      'xmlns:xsd': 'http://www.w3.org/2001/XMLSchema',
    },
    tag('wsdl:types', {}, schema(service, operations)),
    message(FAULT, 'error', 'error'),
    operations.flatMap(({ name }) => [
      ...message(`${name}Request`, 'parameters', name),
      ...message(`${name}Response`, 'parameters', `${name}Response`),
    ]),
    tag('wsdl:portType', { name: `${service.name}PortType` }, operations.flatMap(abstractOperation)),
    BINDINGS.flatMap(({ prefix, suffix }) =>
      tag(
        'wsdl:binding',
        { name: service.name + suffix, type: `tns:${service.name}PortType` },
        tag(`${prefix}:binding`, { style: 'document', transport: 'http://schemas.xmlsoap.org/soap/http' }),
        operations.flatMap((operation) => boundOperation(service, operation, prefix)),
      ),
    ),
    tag(
      'wsdl:service',
      { name: service.name },
      documentation('wsdl', service.doc),
      BINDINGS.flatMap(({ prefix, suffix }) =>
        tag(
          'wsdl:port',
          { name: service.name + suffix, binding: `tns:${service.name}${suffix}` },
          tag(`${prefix}:address`, { location: DEFAULT_ORIGIN + service.path }),
        ),
      ),
    ),
  );
  return ['<?xml version="1.0" encoding="utf-8"?>', ...definitions, ''].join('\n');
}

function schema(service: Service, operations: Operation[]): Lines {
  const wrapper = (name: string, fields: XmlFields) =>
    tag('xsd:element', { name }, tag('xsd:complexType', {}, sequence(fields)));
  return tag(
    'xsd:schema',
    { targetNamespace: service.namespace, elementFormDefault: 'qualified' },
    namedTypes(service).flatMap(namedType),
    wrapper('error', ERROR_FIELDS),
    tag('xsd:element', { name: 'apiVersion', type: 'xsd:int' }, annotation(VERSION_HEADER)),
    operations.flatMap(({ name, input, output }) => [...wrapper(name, input), ...wrapper(`${name}Response`, output)]),
  );
}

function namedType(type: RecordType | Enumeration): Lines {
  const { name, doc } = type;
  if (type.kind === 'record') return tag('xsd:complexType', { name }, annotation(doc), sequence(type.fields));
  const values = type.values.flatMap((value) => tag('xsd:enumeration', { value }));
  return tag('xsd:simpleType', { name }, annotation(doc), tag('xsd:restriction', { base: 'xsd:string' }, values));
}

function sequence(fields: XmlFields): Lines {
  const element = ([name, { type, occurs, doc, since }]: [string, XmlField]) =>
    tag(
      'xsd:element',
      { name, type: `${type.kind === 'scalar' ? 'xsd' : 'tns'}:${type.name}`, ...OCCURS[occurs] },
      annotation(since ? `Since apiVersion ${since}. ${doc ?? ''}`.trim() : doc),
    );
  return tag('xsd:sequence', {}, Object.entries(fields).flatMap(element));
}

function message(name: string, part: string, element: string): Lines {
  return [inline(tag('wsdl:message', { name }, tag('wsdl:part', { name: part, element: `tns:${element}` })))];
}

function abstractOperation({ name, doc }: Operation): Lines {
  return tag(
    'wsdl:operation',
    { name },
    documentation('wsdl', doc),
    tag('wsdl:input', { message: `tns:${name}Request` }),
    tag('wsdl:output', { message: `tns:${name}Response` }),
    tag('wsdl:fault', { name: FAULT, message: `tns:${FAULT}` }),
  );
}

function boundOperation(service: Service, operation: Operation, prefix: string): Lines {
  const body = tag(`${prefix}:body`, { use: 'literal' });
  return tag(
    'wsdl:operation',
    { name: operation.name },
    tag(`${prefix}:operation`, { soapAction: soapAction(service, operation), style: 'document' }),
    [
      tag('wsdl:input', {}, body),
      tag('wsdl:output', {}, body),
      tag('wsdl:fault', { name: FAULT }, tag(`${prefix}:fault`, { name: FAULT, use: 'literal' })),
    ].map(inline),
  );
}

function annotation(doc: string | undefined): Lines {
  return doc === undefined ? [] : [inline(tag('xsd:annotation', {}, documentation('xsd', doc)))];
}

function documentation(prefix: string, doc: string): Lines {
  return [`<${prefix}:documentation>${escapeXml(doc)}</${prefix}:documentation>`];
}

function tag(name: string, attributes: Record<string, string>, ...children: Lines[]): Lines {
  const start = [name, ...Object.entries(attributes).map(([key, value]) => `${key}="${escapeXml(value)}"`)].join(' ');
  const content = children.flat();
  return content.length === 0 ? [`<${start}/>`] : [`<${start}>`, ...content.map((line) => `  ${line}`), `</${name}>`];
}

function inline(lines: Lines): string {
  return lines.map((line) => line.trimStart()).join('');
}
