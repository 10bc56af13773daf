import { GatehouseError, quote } from './errors.js';

const NON_ASCII = /[^ -~]/;
const CONTROL_CHARACTER = /[\p{Cc}\uFFFE\uFFFF]/u;
// XML cannot carry these, so a text that held one could not pass through every interface.
const UNWRITABLE_CHARACTER = /(?![\t\n\r])[\p{Cc}\uFFFE\uFFFF]/u;
export const FORBIDDEN_IN_PRINCIPAL_NAME = /[,+"\\<>;]/;

const LONGEST_NAME = 255;
/** PostgreSQL cannot index much more. */
export const LONGEST_INDEXED_BYTES = 2000;

/** The form in which names and STRING values are compared. */
export function fold(text: string): string {
  if (!NON_ASCII.test(text)) return text.toLowerCase();
  // A final sigma lower-cases by its neighbours, which would hide a substring from CONTAINS.
  return text.normalize('NFC').toLowerCase().replaceAll('ς', 'σ').normalize('NFC');
}

/** Orders folded names as the store does: by code point, which is the order of their UTF-8 bytes. */
export function compareKeys(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) ?? 0) - (b.codePointAt(i) ?? 0);
  }
  return a.length - b.length;
}

export const compareNames = (a: { nameKey: string }, b: { nameKey: string }): number =>
  compareKeys(a.nameKey, b.nameKey);

export function checkName(name: string): string {
  const refuse = (reason: string) => new GatehouseError('BAD_ARGS', `The name ${quote(name)} ${reason}`);
  if (name === '') throw refuse('is empty');
  if (name.length > LONGEST_NAME && [...name].length > LONGEST_NAME) {
    throw refuse(`is longer than ${LONGEST_NAME} characters`);
  }
  if (CONTROL_CHARACTER.test(name) || !name.isWellFormed()) throw refuse('contains a control character');
  if (name !== name.trim()) throw refuse('starts or ends with a space');
  return name;
}

/** A user's or a group's name. */
export function checkPrincipalName(name: string): string {
  const forbidden = FORBIDDEN_IN_PRINCIPAL_NAME.exec(checkName(name));
  if (forbidden) {
    throw new GatehouseError(
      'BAD_ARGS',
      `The name ${quote(name)} contains ${forbidden[0]} but user and group names may not contain any of , + " \\ < > ;`,
    );
  }
  return name;
}

/** Free text, such as a description. `field` names it in the error. */
export function checkText(text: string, field: string, longestBytes = LONGEST_INDEXED_BYTES): string {
  if (UNWRITABLE_CHARACTER.test(text) || !text.isWellFormed()) {
    throw new GatehouseError('BAD_ARGS', `${field} contains a control character`);
  }
  // The folded form is what gets indexed, and it can be the longer one.
  const isTooLong = (form: string) => Buffer.byteLength(form) > longestBytes;
  if (text.length > longestBytes / 12 && (isTooLong(text) || isTooLong(fold(text)))) {
    throw new GatehouseError('BAD_ARGS', `${field} is longer than ${longestBytes} bytes`);
  }
  return text;
}
