import { GatehouseError } from './errors.js';
import { checkText } from './names.js';

const NON_ASCII = /[^ -~]/;
/** Latin, Greek and Cyrillic accents, and the optional vowel points of Hebrew and Arabic. Other marks spell a word. */
const ACCENTS = /[\u0300-\u036f]|[\u05b0-\u05bc]|[\u05c1\u05c2]|[\u064b-\u0652]/g;
/** What Unicode does not decompose, as it is typed on a keyboard that lacks it. */
const SPELLINGS: Record<string, string> = {
  ...{ ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th', ø: 'o', ł: 'l', đ: 'd', ð: 'd', ħ: 'h', ŧ: 't', ı: 'i', ς: 'σ' },
  ...{ '’': "'", '‘': "'", ʼ: "'", '‐': '-', '–': '-' },
};
const RESPELT = new RegExp(`[${Object.keys(SPELLINGS).join('')}]`, 'g');

const MOST_WORDS = 10;

/** The form in which a text search compares. The store keeps it, so a change here needs a migration. */
export function foldForSearch(text: string): string {
  if (!NON_ASCII.test(text)) return text.toLowerCase();
  const plain = text.normalize('NFKD').toLowerCase().replace(ACCENTS, '');
  return plain.replace(RESPELT, (letter) => SPELLINGS[letter] ?? letter).normalize('NFC');
}

/** The words that an object must all hold. They leave out the punctuation of `Müller, Anna <anna@example.com>`. */
export function searchWords(text: string): string[] {
  const typed = foldForSearch(checkText(text, 'The search text')).split(/\s+/).filter(Boolean);
  const words = new Set(typed.map((word) => word.replace(/^<(.+@.+)>$/, '$1').replace(/(?<=\p{L}\p{M}*),$/u, '')));
  if (words.size > MOST_WORDS) {
    throw new GatehouseError('LIMIT_EXCEEDED', `The search text may have at most ${MOST_WORDS} words`);
  }
  return [...words];
}
