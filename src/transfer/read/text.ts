import iconv from 'iconv-lite';
import { badArguments, GatehouseError, quote } from '../../model/errors.js';
import { yieldToDecisions } from '../../system/yielding.js';
import { PlacedError, type Findings, type Place } from '../findings.js';
import { signatureOf, type ImportFile } from './files.js';

const SIGNATURES: [hex: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const NOT_TEXT: [hex: string, advice: string][] = [
  ['504b0304', 'a ZIP archive; unpack it, or end its name in .xlsx if it is a workbook'],
  ['d0cf11e0', 'an old or an encrypted workbook; save it as .xlsx without a password, or as CSV'],
  ['1f8b', 'compressed; unpack it first'],
];

const LONGEST_LINE = 32 * 1024 * 1024;

const WESTERN = 'windows-1252';
// What text in another code page looks like when it is taken for Western European.
const UNLIKE_WESTERN = new RegExp(
  [
    /[Â-ß][\u00a1-\u00bf]\p{L}|Ã[\u00a0-\u00bf]/u, // UTF-8
    /[À-ÿ]{4}/u, // another alphabet
    /[\uFFFD‚ƒ†‡ˆ‰¤¦¨¯¸]/u,
    /[£¥¢§©±³¹¼½¾¿¡¶¬×÷„”]\p{Ll}|\p{L}[£¥¢§±¹¼¾¿¡¶¬÷„]/u, // a sign for a letter
    /\p{L}[“”‹›•™«»]\p{L}/u,
    /\p{Ll}[À-ÞŠŽŒŸ]/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'u',
);

export function checkEncoding(encoding: string): string {
  if (iconv.encodingExists(encoding) && !/^(base64|hex)$/i.test(encoding)) return encoding;
  throw badArguments(`There is no encoding ${quote(encoding)}; try one such as windows-1250`);
}

/**
 * The one place where bytes become text, with every line ending as `\n`. A file that is not Unicode is read in
 * `legacyEncoding`; without one, as windows-1252 with a warning, and only while the result looks Western.
 */
export async function* readText(
  file: ImportFile,
  legacyEncoding: string | undefined,
  findings: Findings,
  onBytes: (count: number) => void = () => {},
): AsyncGenerator<string> {
  const marked = await markedEncodingOf(file);
  const validUtf8 = (marked ?? 'utf-8') === 'utf-8' && (await isUtf8(file));
  const known = validUtf8 ? 'utf-8' : (marked ?? legacyEncoding);
  const decoder = iconv.getDecoder(known ?? WESTERN);
  const lost = validUtf8 ? /\0/ : /[\0\uFFFD]/;
  let warned = known !== undefined;
  let line = 1;
  let heldBack = '';

  const tidy = (decoded: string): string => {
    const text = decoded.replace(/\r{1,2}\n|\r/g, '\n').replace(/(?<=\n)\uFEFF/g, '');
    const placeOf = (index: number) => ({ file: file.name, line: line + countLines(text.slice(0, index)) });
    const odd = known === undefined ? text.search(UNLIKE_WESTERN) : -1;
    if (odd >= 0) {
      const advice = 'save it as UTF-8, or name its code page, as in --encoding windows-1250';
      throw new PlacedError(
        placeOf(odd),
        `The file is not UTF-8, and this line does not look like ${WESTERN}; ${advice}`,
      );
    }
    const bad = text.search(lost);
    if (bad >= 0) throw new PlacedError(placeOf(bad), `This line contains bytes that are not ${known ?? WESTERN} text`);
    const guessed = warned ? -1 : text.search(/\P{ASCII}/u);
    if (guessed >= 0) {
      findings.warn(
        'guessed encoding',
        placeOf(guessed),
        `The file is not UTF-8, so it is read as ${WESTERN}; --encoding names another`,
      );
      warned = true;
    }
    line += countLines(text);
    return text;
  };

  for await (const chunk of file.chunks()) {
    const decoded = heldBack + decoder.write(chunk);
    // The other half of a CRLF may be in the next chunk.
    heldBack = decoded.endsWith('\r') ? '\r' : '';
    yield tidy(heldBack ? decoded.slice(0, -1) : decoded);
    onBytes(chunk.length);
  }
  yield tidy(heldBack + (decoder.end() ?? ''));
}

/** The lines of `text`, a batch for each chunk. An empty line follows the last. */
export async function* splitLines(text: AsyncIterable<string> | Iterable<string>, file: string) {
  let [unfinished, line] = ['', 1];
  for await (const chunk of text) {
    const lines = chunk.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield lines;
    checkLineLength(unfinished, { file, line: (line += lines.length) });
  }
  yield [unfinished, ''];
}

export function checkLineLength(line: string, place: Place): void {
  if (line.length <= LONGEST_LINE) return;
  throw new PlacedError(place, `A line may have at most ${LONGEST_LINE} characters`, 'LIMIT_EXCEEDED');
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

async function markedEncodingOf(file: ImportFile): Promise<string | undefined> {
  const start = await signatureOf(file);
  const advice = NOT_TEXT.find(([hex]) => start.startsWith(hex))?.[1];
  if (advice !== undefined) throw badArguments(`The file is ${advice}`);
  const marked = SIGNATURES.find(([hex]) => start.startsWith(hex))?.[1];
  if (marked !== undefined) return marked;
  // Every format starts with ASCII, which UTF-16 pads with zeros.
  if (/^(?!00)..00(?!00)..00/.test(start)) return 'utf-16le';
  return /^00(?!00)..00(?!00)../.test(start) ? 'utf-16be' : undefined;
}

async function isUtf8(file: ImportFile): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const chunk of file.chunks()) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof GatehouseError) throw error;
    return false;
  }
}

/** The first `length` characters or more, and the whole text again. */
export async function peek(
  text: AsyncIterable<string>,
  length: number,
): Promise<[start: string, whole: AsyncIterable<string>]> {
  const iterator = text[Symbol.asyncIterator]();
  const peeked: string[] = [];
  let start = '';
  while (start.length < length) {
    const next = await iterator.next();
    if (next.done) break;
    peeked.push(next.value);
    start += next.value;
  }
  async function* whole() {
    try {
      for (const chunk of peeked) {
        await yieldToDecisions();
        yield chunk;
      }
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [start, whole()];
}
