import { normaliseDn } from '../model/dn.js';
import type { Kind } from '../model/entities.js';
import { atField } from '../model/errors.js';
import { checkText, fold } from '../model/names.js';

export type Row = Record<string, unknown>;

export const dnKey = (dn: string) => atField('dn', () => checkText(normaliseDn(dn), 'dn'));

const KEYS = Object.entries({
  name: fold,
  firstName: fold,
  lastName: fold,
  email: fold,
  uri: fold,
  dn: dnKey,
}).map(([field, derive]) => ({ field, key: `${field}Key`, derive }));

const JSON_FIELDS: Partial<Record<Kind, string>> = { rule: 'value', adminRole: 'permissions', runtimeClient: 'scopes' };

/** Adds the comparable form of each searchable field that the row has. */
export function deriveKeys(row: Row): Row {
  for (const { field, key, derive } of KEYS) {
    const value = row[field];
    if (value !== undefined) row[key] = typeof value === 'string' ? derive(value) : null;
  }
  return row;
}

/** The row as the database takes it. */
export function encodeRow(kind: Kind, row: Row): Row {
  const field = JSON_FIELDS[kind];
  return field !== undefined && field in row ? { ...row, [field]: JSON.stringify(row[field]) } : row;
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
