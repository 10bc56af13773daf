import { getNamedType, getNullableType, isEnumType, isInputObjectType, isLeafType, isListType } from 'graphql';
import { readRequest } from '../../bridge/codec/read-request.js';
import { SOAP_SERVICES } from '../../bridge/services.js';
import { namedTypes } from '../../bridge/table/service.js';
import { ROOT_FIELDS, schema } from '../support/fields.js';
import { requestXml } from './support/client.js';
import { COUNTERPARTS, ITEMS, KINDS } from './support/counterparts.js';

const SCALARS = { Int: 1, Boolean: true, DateTime: '2030-01-01T00:00:00Z' };

/** A value with every field filled in, at any depth. */
function sampleOf(wrapped) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return [sampleOf(type.ofType)];
  if (isInputObjectType(type)) return samplesOf(Object.values(type.getFields()));
  return isEnumType(type) ? type.getValues().at(-1).name : (SCALARS[type.name] ?? 'text');
}

const samplesOf = (fields) => Object.fromEntries(fields.map(({ name, type }) => [name, sampleOf(type)]));

test('every GraphQL query and mutation has a SOAP counterpart', () => {
  expect(Object.keys(ROOT_FIELDS).filter((field) => !(field in COUNTERPARTS))).toEqual([]);
});

test.each(Object.values(ROOT_FIELDS))(
  'the counterpart of $name takes every argument that it does',
  ({ name, args }) => {
    const [operation, values] = COUNTERPARTS[name](samplesOf(args));
    const service = SOAP_SERVICES.find(({ operations }) => operations.has(operation));
    expect(readRequest(service, requestXml(service, operation, values), 32).operation.name).toBe(operation);
  },
);

// The dictionary is long, so it has an operation of its own.
const ELSEWHERE = { ...ITEMS, dictionary: 'id', types: 'type' };

test.each([
  ...Object.values(KINDS).filter(([type]) => type !== 'Realm'),
  ['AuditRecord', 'AuditRecord'],
  ['Event', 'AccessEvent'],
  ['EventCounts', 'EventCounts'],
  ['DroppedEvents', 'DroppedEvents'],
  ['SsoSession', 'SsoSession'],
])('every plain field of %s is in the SOAP record', (type, noun) => {
  const plain = Object.values(schema.getType(type).getFields()).filter((field) => isLeafType(getNamedType(field.type)));
  const { fields } = namedTypes(SOAP_SERVICES[0]).find(({ name }) => name === noun);
  expect(plain.map(({ name }) => name).filter((name) => !((ELSEWHERE[name] ?? name) in fields))).toEqual([]);
});
