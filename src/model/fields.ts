// What a row of a field table in kinds.ts may say, and the TypeScript types that follow from it.
import type { Instant } from './instants.js';
import type { PropertyValue } from './values.js';

interface Scalars {
  /** Text that is checked as a name. */
  name: string;
  text: string;
  integer: number;
  boolean: boolean;
  instant: Instant;
  /** Of another object. */
  id: number;
  propertyValue: PropertyValue;
}

/** An enumeration, under its name in both APIs. */
export interface Choice<Value extends string = string> {
  name: string;
  doc: string;
  values: readonly Value[];
}

export interface FieldDefinition {
  type: keyof Scalars | Choice;
  /** Makes the field a list, and names the element that SOAP repeats for it. */
  item?: string;
  /** What a new object has unless told. Null also means that the field may be empty. */
  default?: unknown;
  /** A caller may leave it out although it has no default, since the service works one out. */
  optional?: true;
  /**
   * Left out for a plain field, which the APIs and the policy document both read and set.
   * - `document`: the APIs only read it, and the policy document also sets it.
   * - `read`: the APIs only read it.
   * - `internal`: whatever shows or sets it is written by hand.
   */
  access?: 'document' | 'read' | 'internal';
  /** Its key in the policy document, if that is not its name. An id stands there as its object's name. */
  documentKey?: string;
  /** The store keeps its comparable form beside it, under its name followed by `Key`. */
  searchable?: true;
  /** The first API version that has it. SOAP sends it only to a request that names that version or a later one. */
  since?: number;
  /** For the WSDL and the policy document's JSON Schema. */
  doc?: string;
}

export type FieldTable = Record<string, FieldDefinition>;

type ItemOf<Type> = Type extends Choice<infer Value> ? Value : Scalars[Type & keyof Scalars];
type NullIfEmpty<F> = F extends { default: null } ? null : never;

type ValueOf<F> = F extends FieldDefinition
  ? (F extends { item: string } ? readonly ItemOf<F['type']>[] : ItemOf<F['type']>) | NullIfEmpty<F>
  : never;

/** The names of the fields whose rows have this shape. */
export type NamesWith<Table, Shape> = { [N in keyof Table]: Table[N] extends Shape ? N : never }[keyof Table];

export type ValuesOf<Table> = { -readonly [N in keyof Table]: ValueOf<Table[N]> };

/** The values, and the comparable forms of those that are searchable. */
export type ColumnsOf<Table> = ValuesOf<Table> & {
  -readonly [N in NamesWith<Table, { searchable: true }> as `${N & string}Key`]: string | NullIfEmpty<Table[N]>;
};

export type PlainNames<Table> = Exclude<keyof Table, NamesWith<Table, { access: string }>>;

/** The fields that the maker of an object may leave out. */
export type OmissibleNames<Table> = NamesWith<Table, { default: unknown } | { optional: true }>;

type InDocument<Table> = PlainNames<Table> | NamesWith<Table, { access: 'document' } | { documentKey: string }>;
type DocumentKey<F, Name> = F extends { documentKey: infer Key extends string } ? Key : Name;
type DocumentValue<F> = F extends { type: 'id' | 'instant' } ? string | NullIfEmpty<F> : ValueOf<F>;
type Written<Table, Names> = {
  -readonly [N in keyof Table as N extends Names ? DocumentKey<Table[N], N> : never]: DocumentValue<Table[N]>;
};

/** The fields as a policy document has them: under their keys, with names for ids and text for instants. */
export type DocumentValues<Table> = Written<Table, Exclude<InDocument<Table>, OmissibleNames<Table>>> &
  Partial<Written<Table, InDocument<Table> & OmissibleNames<Table>>>;

export const isPlain = (field: FieldDefinition) => field.access === undefined;
export const isOmissible = (field: FieldDefinition) => 'default' in field || field.optional === true;
export const isJson = (field: FieldDefinition) => 'item' in field || field.type === 'propertyValue';

export const fieldsWhere = (table: FieldTable, holds: (field: FieldDefinition) => unknown) =>
  Object.entries(table).filter(([, field]) => holds(field));

export const namesWhere = (...args: Parameters<typeof fieldsWhere>) => fieldsWhere(...args).map(([name]) => name);

const documentFieldsByTable = new Map<FieldTable, (FieldDefinition & { name: string; key: string })[]>();

/** Remembered, since an import or an export asks once for each object. */
export function documentFields(table: FieldTable) {
  let fields = documentFieldsByTable.get(table);
  if (!fields) {
    const listed = fieldsWhere(table, (field) => isPlain(field) || field.access === 'document' || field.documentKey);
    fields = listed.map(([name, field]) => ({ ...field, name, key: field.documentKey ?? name }));
    documentFieldsByTable.set(table, fields);
  }
  return fields;
}
