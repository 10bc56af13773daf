import { normaliseDn } from '../model/dn.js';
import { atField } from '../model/errors.js';
import { isJson, namesWhere } from '../model/fields.js';
import { byKind, FIELDS, type Kind } from '../model/kinds.js';
import { methodsKey } from '../model/methods.js';
import { checkText, fold } from '../model/names.js';

export type Row = Record<string, unknown>;

export const dnKey = (dn: string) => atField('dn', () => checkText(normaliseDn(dn), 'dn'));

const SEARCHABLE = new Set(Object.values(FIELDS).flatMap((table) => namesWhere(table, ({ searchable }) => searchable)));
const OWN_KEYS: Record<string, (value: never) => string> = { dn: dnKey, methods: methodsKey };
const KEYS = [...SEARCHABLE].map((field) => ({ field, key: `${field}Key`, derive: OWN_KEYS[field] ?? fold }));
const JSON_FIELDS = byKind((table) => namesWhere(table, isJson));

/** Adds the comparable form of each searchable field that the row has. */
export function deriveKeys(row: Row): Row {
  for (const { field, key, derive } of KEYS) {
    const value = row[field];
    if (value !== undefined) row[key] = value === null ? null : derive(value as never);
  }
  return row;
}

/** The row as the database takes it. */
export function encodeRow(kind: Kind, row: Row): Row {
  for (const field of JSON_FIELDS[kind]) if (row[field] != null) row = { ...row, [field]: JSON.stringify(row[field]) };
  return row;
}

export function pick(row: object, fields: readonly string[]): Row {
  return Object.fromEntries(fields.map((field) => [field, (row as Row)[field]]));
}

export function withoutUndefined(row: object): Row {
  const defined: Row = {};
  for (const [field, value] of Object.entries(row)) if (value !== undefined) defined[field] = value;
  return defined;
}

export function* chunks<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
