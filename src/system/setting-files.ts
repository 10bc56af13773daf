import { readFileSync } from 'node:fs';
import { GatehouseError, quote } from '../model/errors.js';
import { decodeMarkedText, withoutLastLineBreak } from './marked-text.js';

/** The text of a file that a setting names, without the line break that editors put at its end. */
export function readSettingFile(setting: string, path: string): string {
  const refuse = (reason: string) => new GatehouseError('BAD_ARGS', `The file ${quote(path)} (${setting}) ${reason}`);
  let text: string;
  try {
    text = withoutLastLineBreak(decodeMarkedText(readFileSync(path)));
  } catch (error) {
    throw refuse(`cannot be read: ${(error as NodeJS.ErrnoException).code}`);
  }
  if (text === '') throw refuse('is empty');
  return text;
}

/** A password or a shared secret, which a guess at its code page would silently turn into another. */
export function readSecretFile(setting: string, path: string): string {
  const secret = readSettingFile(setting, path);
  if (!/[\0\uFFFD]/.test(secret)) return secret;
  throw new GatehouseError(
    'BAD_ARGS',
    `The file ${quote(path)} (${setting}) is in an unknown encoding; save it as UTF-8`,
  );
}

/** The certificates of a PEM file that a setting names. */
export function readAuthorities(setting: string, path: string): string {
  const pem = readSettingFile(setting, path);
  if (pem.includes('-----BEGIN CERTIFICATE-----')) return pem;
  throw new GatehouseError('BAD_ARGS', `The file ${quote(path)} (${setting}) contains no certificate in PEM form`);
}
