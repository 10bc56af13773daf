import { GatehouseError, quote } from './errors.js';
import { formatInstant, isInstant, parseInstant } from './instants.js';
import { checkText } from './names.js';

export const PROPERTY_TYPES = ['STRING', 'INTEGER', 'FLOAT', 'BOOLEAN', 'DATE'] as const;
export type PropertyType = (typeof PROPERTY_TYPES)[number];

/** A property's value as it is kept. A DATE is an instant, so a number. */
export type PropertyValue = string | number | boolean;

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

type Reader = (input: PropertyValue) => PropertyValue | undefined;

const readNumber =
  (spelling: RegExp, fits: (value: number) => boolean): Reader =>
  (input) => {
    const value = typeof input === 'string' && spelling.test(input) ? Number(input) : input;
    // Adding 0 turns -0 into 0, which is what both databases give back.
    return typeof value === 'number' && fits(value) ? value + 0 : undefined;
  };

const READERS: Record<PropertyType, [expected: string, read: Reader]> = {
  STRING: ['text', (input) => (typeof input === 'string' ? input : undefined)],
  INTEGER: ['a whole number', readNumber(INTEGER, Number.isSafeInteger)],
  FLOAT: ['a number', readNumber(DECIMAL, Number.isFinite)],
  BOOLEAN: [
    'true or false',
    (input) => (/^(true|false)$/i.test(String(input)) ? String(input).toLowerCase() === 'true' : undefined),
  ],
  DATE: ['a date such as 2030-01-31', (input) => (typeof input === 'string' ? parseInstant(input) : undefined)],
};

/** Reads a caller's value for a property. Every type may be given as text, and a DATE only so. */
export function readValue(definition: { name: string; type: PropertyType }, input: PropertyValue): PropertyValue {
  const [expected, read] = READERS[definition.type];
  const value = read(input);
  if (value === undefined) {
    const given = typeof input === 'string' ? quote(input) : String(input);
    throw new GatehouseError('INVALID_TYPE', `The property ${quote(definition.name)} takes ${expected}, not ${given}`);
  }
  return typeof value === 'string' ? checkText(value, `The value of ${quote(definition.name)}`) : value;
}

/** A kept value as callers see it: the reverse of `readValue`. */
export function showValue(type: PropertyType, value: PropertyValue): PropertyValue {
  return type === 'DATE' && typeof value === 'number' && isInstant(value) ? formatInstant(value) : value;
}
