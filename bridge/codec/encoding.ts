// The attributes of XML Schema instances and of SOAP encoding (SOAP 1.1 section 5; SOAP 1.2 part 2, section 3).
import { GatehouseError, quote } from '../../src/model/errors.js';
import { boolean } from '../table/types.js';
import { SOAP_11, SOAP_12 } from './versions.js';
import type { Tag } from './xml.js';

/** A version of XML Schema. Toolkits that are older than the standard use one of its drafts. */
export interface SchemaVersion {
  readonly types: string;
  readonly instance: string;
  readonly nil: string;
  readonly dateTime: string;
}

const schemaOf = (date: string, nil: string, dateTime: string): SchemaVersion => ({
  types: `http://www.w3.org/${date}/XMLSchema`,
  instance: `http://www.w3.org/${date}/XMLSchema-instance`,
  nil,
  dateTime,
});

const STANDARD_SCHEMA = schemaOf('2001', 'nil', 'dateTime');
const SCHEMAS = [STANDARD_SCHEMA, schemaOf('2000/10', 'null', 'timeInstant'), schemaOf('1999', 'null', 'timeInstant')];

export function schemaDeclaredBy(envelope: Tag): SchemaVersion {
  const declared = Object.values(envelope.ns);
  return SCHEMAS.find(({ instance }) => declared.includes(instance)) ?? STANDARD_SCHEMA;
}

export const isEncodingNamespace = (uri: string) => uri === SOAP_11.encoding || uri === SOAP_12.encoding;

export const refuseElement = (path: string, problem: string) =>
  new GatehouseError('BAD_ARGS', `The element ${path} ${problem}`);

/** What an element's attributes say about its content. */
export interface ContentKind {
  kind: 'plain' | 'nil' | 'array' | 'map' | 'base64' | 'hex';
  /** How many items an array says that it has. */
  length?: number;
}

const PLAIN: ContentKind = { kind: 'plain' };

/** Any other type only names what the table already knows: Perl calls the password 1234 an int. */
const KINDS_OF_TYPES = new Map<string, ContentKind['kind']>([
  ['Array', 'array'],
  ['Map', 'map'],
  ['base64', 'base64'],
  ['base64Binary', 'base64'],
  ['hexBinary', 'hex'],
]);

/** Refuses an attribute that would change the element's meaning in a way that is not read here. */
export function formOf(tag: Tag, path: string): ContentKind {
  let form = tag.type === undefined ? PLAIN : typed(tag.type);
  let nil: boolean | undefined;
  for (const key in tag.attributes) {
    const { uri, local, value } = tag.attributes[key] as Tag['attributes'][string];
    if (uri === '') throw refuseElement(path, `takes no attribute ${quote(key)}`);
    if (isEncodingNamespace(uri)) {
      if (local === 'offset' || local === 'position') throw refuseElement(path, 'may not be a sparse array');
      if (local === 'arrayType' || local === 'arraySize') form = { kind: 'array', length: lengthOf(value, path) };
      else if (local === 'itemType' && form.kind !== 'array') form = { kind: 'array' };
    } else if (SCHEMAS.some(({ instance }) => instance === uri)) {
      if (local === 'type' && form.kind !== 'array') form = typed(value);
      if (local !== 'nil' && local !== 'null') continue;
      if (nil !== undefined) throw refuseElement(path, 'says twice whether it is nil');
      nil = boolean.read(value);
      if (nil === undefined) throw refuseElement(path, `must have ${key} true or false, not ${quote(value)}`);
    }
  }
  return nil ? { kind: 'nil' } : form;
}

function typed(type: string): ContentKind {
  return { kind: KINDS_OF_TYPES.get(type.slice(type.indexOf(':') + 1).trim()) ?? 'plain' };
}

/** Of SOAP 1.1's `xsd:string[2]` or SOAP 1.2's `2`. Either may leave the number open. */
function lengthOf(size: string, path: string): number | undefined {
  const match = /^(?:[^[\]]+\[(\d*)\]|(\d+)|\*)$/.exec(size.trim());
  if (!match) throw refuseElement(path, `must be an array of one dimension, not ${quote(size)}`);
  const digits = match[1] ?? match[2];
  return digits ? Number(digits) : undefined;
}
