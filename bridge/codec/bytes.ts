import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { GatehouseError, quote } from '../../src/model/errors.js';
import { decodeWindows1252 } from '../../src/model/text.js';

const DECLARED_ENCODING = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"']*)["']/;
const LONGEST_DECLARATION = 200;
const PIECE_BYTES = 8192;

/** The text of a request. Its encoding is told by its first bytes, else the charset, else the XML declaration. */
export function decodeXml(bytes: Buffer, charset: string | undefined): string {
  return decodeOrRefuse(bytes, encodingOf(bytes, charset));
}

/** The same in short pieces, none of which ends inside a character. */
export function* decodeXmlInPieces(bytes: Buffer, charset: string | undefined): Generator<string> {
  const encoding = encodingOf(bytes, charset);
  for (let start = 0, end; start < bytes.length; start = end) {
    end = startOfCharacter(bytes, start + PIECE_BYTES, encoding.toLowerCase());
    yield decodeOrRefuse(bytes.subarray(start, end), encoding);
  }
}

function encodingOf(bytes: Buffer, charset: string | undefined): string {
  return evidentEncoding(bytes) ?? charset ?? declaredEncoding(bytes) ?? 'utf-8';
}

/** Steps over the second half of a surrogate pair, or over UTF-8's continuation bytes. */
function startOfCharacter(bytes: Buffer, from: number, encoding: string): number {
  if (encoding.startsWith('utf-16')) {
    const highByte = bytes[encoding === 'utf-16le' ? from + 1 : from] ?? 0;
    return (highByte & 0xfc) === 0xdc ? from + 2 : from;
  }
  let place = from;
  while (place < from + 3 && ((bytes[place] ?? 0) & 0xc0) === 0x80) place++;
  return place;
}

function decodeOrRefuse(bytes: Buffer, encoding: string): string {
  const text = decode(bytes, encoding.toLowerCase());
  if (text !== undefined) return text;
  throw new GatehouseError('BAD_ARGS', `The request is not valid ${encoding}; name its encoding in the charset`);
}

/** By a byte-order mark, or by the zero byte that UTF-16 puts beside the opening `<`. */
function evidentEncoding([first, second, third]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  return DECLARED_ENCODING.exec(bytes.toString('latin1', 0, LONGEST_DECLARATION))?.[1];
}

/** Undefined where a byte would be lost: a password that is silently mended is another password. */
function decode(bytes: Buffer, encoding: string): string | undefined {
  switch (encoding) {
    case 'utf-8':
    case 'utf8':
    case 'us-ascii':
      return isUtf8(bytes) ? bytes.toString('utf8') : undefined;
    case 'utf-16le':
    case 'utf-16be': {
      const text = iconv.decode(bytes, encoding, { stripBOM: false });
      return bytes.length % 2 === 0 && text.isWellFormed() ? text : undefined;
    }
    case 'utf-16':
      // Real UTF-16 shows in the first bytes.
      return undefined;
    // Windows programs say ISO-8859-1 and send its superset.
    case 'iso-8859-1':
    case 'windows-1252':
      return decodeWindows1252(bytes);
    default:
      throw new GatehouseError(
        'BAD_ARGS',
        `The encoding ${quote(encoding)} is not supported; use UTF-8, UTF-16 or windows-1252`,
      );
  }
}
