import { GatehouseError, quote } from '../model/errors.js';
import { LONGEST_INDEXED_BYTES } from '../model/names.js';
import { cleanPath, escapeSegment, formatPath } from './paths.js';

/** `segments` is the whole path of an exact pattern, and the directory of the other two. */
export type Pattern =
  { form: 'exact' | 'tree'; segments: string[] } | { form: 'fileType'; segments: string[]; fileType: string };

const WILDCARD_ENDING = /(?<=[/\\])\*(\.[^/\\*]+)?$/;

/** Checks a URL pattern, and gives the one spelling under which its server compares it. */
export function urlPattern(uri: string, caseSensitive: boolean): string {
  return storable(uri, parsePattern(uri, caseSensitive));
}

/** Checks the root of a server tree, given as `/a`, `/a/` or `/a/*`, and gives it as `/a/*`. */
export function treePattern(uri: string, caseSensitive: boolean): string {
  const { form, segments } = parsePattern(uri, caseSensitive);
  if (form === 'fileType') throw refuse(uri, 'names a file type, but a server tree is a whole directory');
  return storable(uri, { form: 'tree', segments });
}

/** The tree patterns that cover a canonical pattern, deepest first. A tree covers itself, and `/a/*` covers `/a`. */
export function coveringTrees(pattern: string): string[] {
  const { segments } = readCanonical(pattern);
  return Array.from({ length: segments.length + 1 }, (_, dropped) =>
    formatPattern({ form: 'tree', segments: segments.slice(0, segments.length - dropped) }),
  );
}

/** Takes apart a pattern that `urlPattern` or `treePattern` gave. Its case is already the server's. */
export function readCanonical(pattern: string): Pattern {
  return parsePattern(pattern, true);
}

function parsePattern(uri: string, caseSensitive: boolean): Pattern {
  const clean = (path: string): string[] => {
    const { segments, problem } = cleanPath(path, caseSensitive);
    if (problem !== undefined) throw refuse(uri, `can match no request: it ${problem}`);
    return segments;
  };
  if (!uri.startsWith('/')) throw refuse(uri, 'does not start with /');
  if (uri.includes('?')) throw refuse(uri, 'contains ?, but the query is not part of the path that patterns match');
  if (uri.includes(';')) throw refuse(uri, 'contains ;, but parameters are not part of the path that patterns match');

  const wildcard = WILDCARD_ENDING.exec(uri);
  const literal = uri.slice(0, wildcard?.index);
  if (literal.includes('*')) throw refuse(uri, 'may contain * only at its end, as in /docs/* or /docs/*.pdf');
  const segments = clean(literal);
  if (!wildcard) return { form: 'exact', segments };
  if (wildcard[1] === undefined) return { form: 'tree', segments };

  const [fileName] = clean(`/x${wildcard[1]}`);
  if (fileName === undefined || /%2f|%5c/i.test(wildcard[1])) throw refuse(uri, 'has a slash in its file type');
  return { form: 'fileType', segments, fileType: fileName.slice(1) };
}

function formatPattern(pattern: Pattern): string {
  const path = formatPath(pattern.segments);
  if (pattern.form === 'exact') return path;
  const tree = path === '/' ? '/*' : `${path}/*`;
  return pattern.form === 'fileType' ? tree + escapeSegment(pattern.fileType) : tree;
}

function storable(uri: string, pattern: Pattern): string {
  const canonical = formatPattern(pattern);
  if (Math.max(Buffer.byteLength(uri), Buffer.byteLength(canonical)) > LONGEST_INDEXED_BYTES) {
    throw refuse(uri, `is longer than ${LONGEST_INDEXED_BYTES} bytes`);
  }
  return canonical;
}

function refuse(uri: string, reason: string): GatehouseError {
  return new GatehouseError('BAD_ARGS', `The pattern ${quote(uri)} ${reason}`);
}
