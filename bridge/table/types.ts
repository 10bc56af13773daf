// The language of the operation table. A description gives the XML Schema, the reader, the writer and the
// TypeScript type of a value, so none of them can drift from the others.
import { formatInstant, parseInstant, type Instant } from '../../src/model/instants.js';

interface SimpleType<Value> {
  /** Completes "must be …" in an error. */
  readonly expected: string;
  read(text: string): Value | undefined;
  write(value: Value): string;
}

export interface Scalar<Value = unknown> extends SimpleType<Value> {
  readonly kind: 'scalar';
  /** Its name in XML Schema. */
  readonly name: 'string' | 'int' | 'boolean' | 'dateTime';
}

export interface Enumeration<Value extends string = string> extends SimpleType<Value> {
  readonly kind: 'enumeration';
  readonly name: string;
  readonly doc: string;
  readonly values: readonly Value[];
}

export interface RecordType<F extends XmlFields = XmlFields> {
  readonly kind: 'record';
  readonly name: string;
  readonly doc: string;
  readonly fields: F;
}

export type Type = Scalar | Enumeration | RecordType;
type Occurs = 'one' | 'optional' | 'many';

export interface XmlField<T extends Type = Type, O extends Occurs = Occurs> {
  readonly type: T;
  readonly occurs: O;
  readonly doc: string | undefined;
  /** The first API version that has it. */
  readonly since?: number;
}

/** Child elements by name, in the order in which they are written. */
export type XmlFields = { readonly [name: string]: XmlField };

type Those<F extends XmlFields, O extends Occurs> = { [N in keyof F]: F[N]['occurs'] extends O ? N : never }[keyof F];

type ValueOf<T extends Type> =
  T extends RecordType<infer F> ? XmlValues<F> : T extends SimpleType<infer Value> ? Value : never;

/** What the elements hold. An optional one is undefined when left out and null when nil; neither is written. */
export type XmlValues<F extends XmlFields> = { [N in Those<F, 'one'>]: ValueOf<F[N]['type']> } & {
  [N in Those<F, 'optional'>]?: ValueOf<F[N]['type']> | null;
} & { [N in Those<F, 'many'>]: readonly ValueOf<F[N]['type']>[] };

const occurring =
  <O extends Occurs>(occurs: O) =>
  <T extends Type>(type: T, doc?: string): XmlField<T, O> => ({ type, occurs, doc });

export const one = occurring('one');
export const optional = occurring('optional');
export const many = occurring('many');

/** The version of both services. The first release is 1, and a release that adds an element to an answer raises it. */
export const API_VERSION = 2;

/** A strict client refuses an element that its WSDL lacks, so this one goes only to a request that names the version. */
export function since<F extends XmlField<Type, 'optional' | 'many'>>(version: number, field: F): F {
  return { ...field, since: version };
}

/** Newer elements go after older ones. */
export function record<F extends XmlFields>(name: string, doc: string, fields: F): RecordType<F> {
  const byAge = Object.entries(fields).sort(([, a], [, b]) => (a.since ?? 1) - (b.since ?? 1));
  return { kind: 'record', name, doc, fields: Object.fromEntries(byAge) as F };
}

export function enumeration<const Value extends string>(
  name: string,
  doc: string,
  values: readonly Value[],
): Enumeration<Value> {
  return {
    kind: 'enumeration',
    name,
    doc,
    values,
    expected: `one of ${values.join(', ')}`,
    read: (text) => values.find((value) => value === text),
    write: (value) => value,
  };
}

export const string: Scalar<string> = {
  kind: 'scalar',
  name: 'string',
  expected: 'text',
  read: (text) => text,
  write: (value) => value,
};

export const int: Scalar<number> = {
  kind: 'scalar',
  name: 'int',
  expected: 'a whole number from -2147483648 to 2147483647',
  read: (text) => {
    const value = /^[+-]?\d+$/.test(text.trim()) ? Number(text) : NaN;
    return (value | 0) === value ? value | 0 : undefined;
  },
  write: String,
};

// Visual Basic writes True, or -1.
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, '-1': true, false: false, 0: false }));

export const boolean: Scalar<boolean> = {
  kind: 'scalar',
  name: 'boolean',
  expected: 'true or false',
  read: (text) => BOOLEANS.get(text.trim().toLowerCase()),
  write: String,
};

export const dateTime: Scalar<Instant> = {
  kind: 'scalar',
  name: 'dateTime',
  expected: 'a time such as 2030-01-31T12:00:00Z',
  read: (text) => parseInstant(text.trim()),
  write: formatInstant,
};
