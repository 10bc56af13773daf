import { readFileSync } from 'node:fs';
import { GatehouseError, quote } from '../model/errors.js';

/** The text of a file that a setting names, without the line break that editors put at its end. */
export function readSettingFile(setting: string, path: string): string {
  const refuse = (reason: string) => new GatehouseError('BAD_ARGS', `The file ${quote(path)} (${setting}) ${reason}`);
  let text: string;
  try {
    text = readFileSync(path, 'utf8').replace(/^\uFEFF|\r?\n$/g, '');
  } catch (error) {
    throw refuse(`cannot be read: ${(error as NodeJS.ErrnoException).code}`);
  }
  if (text === '') throw refuse('is empty');
  return text;
}

/** The certificates of a PEM file that a setting names. */
export function readAuthorities(setting: string, path: string): string {
  const pem = readSettingFile(setting, path);
  if (pem.includes('-----BEGIN CERTIFICATE-----')) return pem;
  throw new GatehouseError('BAD_ARGS', `The file ${quote(path)} (${setting}) contains no certificate in PEM form`);
}
