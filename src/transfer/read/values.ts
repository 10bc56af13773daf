import { isDeepStrictEqual } from 'node:util';
import { badArguments, quote } from '../../model/errors.js';
import { formatInstant, parseInstant } from '../../model/instants.js';
import { readValue, type PropertyType, type PropertyValue } from '../../model/values.js';
import { readDate, type DateOrder } from './dates.js';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** What settles the spellings that could mean two things. */
export interface Conventions {
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** Whether the file gives no reason to think that the point in 1.234 parts thousands. */
  pointIsDecimal?: boolean;
}

export interface Definition {
  name: string;
  type: PropertyType;
}

export function readBoolean(text: string): boolean | undefined {
  if (/^(true|yes|y|on|1|wahr|vrai|verdadero|ja|oui)$/i.test(text)) return true;
  return /^(false|no|n|off|0|falsch|faux|falso|nein|non)$/i.test(text) ? false : undefined;
}

/** Whether two files give one value, or one list. A document's are still text, where CSV and LDIF have typed theirs. */
export function agree(first: unknown, second: unknown): boolean {
  const spells = (text: unknown, typed: unknown) => {
    if (typeof text !== 'string') return false;
    if (typeof typed === 'number') return text.trim() !== '' && Number(text) === typed;
    if (typeof typed === 'boolean') return readBoolean(text) === typed;
    const instant = parseInstant(text);
    return instant !== undefined && formatInstant(instant) === typed;
  };
  const [ours, theirs] = [[first ?? []].flat(), [second ?? []].flat()];
  const alike = (a: unknown, b: unknown) => isDeepStrictEqual(a, b) || spells(a, b) || spells(b, a);
  return ours.length === theirs.length && ours.every((value, index) => alike(value, theirs[index]));
}

/** Reads a property's value, as it is kept, from the text of a cell or an attribute. */
export function readTypedText(definition: Definition, text: string, conventions: Conventions): PropertyValue {
  switch (definition.type) {
    case 'STRING':
      return readValue(definition, text);
    case 'DATE':
      return readDate(text, conventions.dateOrder, 'INVALID_TYPE');
    case 'BOOLEAN':
      return readBoolean(text) ?? readValue(definition, text);
    default:
      return readValue(definition, plainNumber(definition, text, conventions));
  }
}

const SPELLINGS: Record<DecimalMark, RegExp> = {
  point: /^([+-]?(?:[1-9]\d{0,2}(?:[,'’\s]\d{3})+|\d*))(?:\.(\d+))?(e[+-]?\d+)?$/i,
  comma: /^([+-]?(?:[1-9]\d{0,2}(?:[.'’\s]\d{3})+|\d*))(?:,(\d+))?(e[+-]?\d+)?$/i,
};

/** The number with no thousands separators and a decimal point; or the text itself, if it is no number. */
function plainNumber({ type }: Definition, text: string, { decimal, pointIsDecimal }: Conventions): string {
  const assumed =
    decimal ?? (pointIsDecimal && SPELLINGS.point.test(text) && !text.includes(',') ? 'point' : undefined);
  const readings = new Set<string>();
  for (const mark of assumed ? [assumed] : DECIMAL_MARKS) {
    const [, whole, fraction = '', exponent = ''] = SPELLINGS[mark].exec(text.replace('−', '-')) ?? [];
    if (whole === undefined || !/\d/.test(whole + fraction)) continue;
    const digits = whole.replace(/[^\d+-]/g, '') || '0';
    if (/^0*$/.test(fraction)) readings.add(digits + exponent);
    else if (type === 'FLOAT') readings.add(`${digits}.${fraction}${exponent}`);
  }
  const [reading, other] = readings;
  if (other !== undefined) {
    const advice = 'say which with --decimal point or --decimal comma';
    throw badArguments(`The number ${quote(text)} is ambiguous, ${reading} or ${other}; ${advice}`);
  }
  if (reading === undefined && decimal === 'comma' && text.includes('.')) {
    throw badArguments(`${quote(text)} is not a number with a decimal comma`);
  }
  return reading ?? text;
}
