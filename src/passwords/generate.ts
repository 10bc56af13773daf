import { randomInt } from 'node:crypto';
import type { PasswordPolicy } from '../model/entities.js';
import { GatehouseError, quote } from '../model/errors.js';

const LENGTH = 16;
// Without those that are mistaken for one another when read out.
const LETTERS = 'abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ';
const NON_LETTERS = ['23456789', '-+=.'];

/** A random password that keeps the policy's rules on length and characters. */
export function generatePassword(policy: PasswordPolicy): string {
  const allowed = (characters: string) => [...characters].filter((each) => !policy.excludedCharacters.includes(each));
  const nonLetters = NON_LETTERS.map(allowed).find(({ length }) => length > 0) ?? [];
  const alphabet = [...allowed(LETTERS), ...nonLetters];
  if (alphabet.length < 10 || (policy.needsNonLetter && nonLetters.length === 0)) {
    const message = `The password policy ${quote(policy.name)} excludes too many characters to generate a password`;
    throw new GatehouseError('OPERATION_NOT_APPLICABLE', message);
  }
  const length = Math.min(Math.max(LENGTH, policy.minLength), policy.maxLength);
  for (;;) {
    const characters = Array.from({ length }, () => alphabet[randomInt(alphabet.length)] ?? '');
    if (!policy.needsNonLetter || characters.some((each) => nonLetters.includes(each))) return characters.join('');
  }
}
