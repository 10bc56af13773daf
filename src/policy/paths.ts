import { fold } from '../model/names.js';

/** A path as patterns see it, or why it is refused, worded to follow "it". */
type CleanPath = { segments: string[]; problem?: undefined } | { segments?: undefined; problem: string };

/** A path without any of these needs no decoding and cannot be refused. */
const UNUSUAL = /[^\w/.~-]|\.(?:\/|$)/;
const PARAMETERS = /;[^/]*/g;
const SEPARATOR = /\\|%2f|%5c/i;
const CONTROL_CHARACTER = /\p{Cc}/u;
const DOT_SEGMENT = /\/[. ]+(?:\/|$)/;
const WINDOWS_ENDING = /[. ](?:\/|$)/;
// Both "name::$DATA" and "name:$I30:$INDEX_ALLOCATION" are other spellings of "name".
const WINDOWS_STREAM = ':$';

/**
 * Cleans a request's URI, taken raw from the request line. It refuses every path that the application behind the
 * proxy could read as a different one. `allowEncodedSemicolon` is for an application that takes %3B as text, and never
 * as the start of path parameters.
 */
export function cleanPath(uri: string, caseSensitive: boolean, allowEncodedSemicolon = false): CleanPath {
  const query = uri.indexOf('?');
  let path = query < 0 ? uri : uri.slice(0, query);
  if (!path.startsWith('/')) return { problem: 'does not start with /' };
  if (!UNUSUAL.test(path)) return { segments: segmentsOf(caseSensitive ? path : path.toLowerCase()) };

  if (!allowEncodedSemicolon && /%3b/i.test(path)) return { problem: 'contains an encoded semicolon (%3B)' };
  const problem = encodingProblem(path);
  if (problem !== undefined) return { problem };
  path = decodeURIComponent(path.replace(PARAMETERS, '')).replaceAll('\\', '/').normalize('NFC');
  if (!caseSensitive) path = fold(path);
  if (!allowEncodedSemicolon && path.includes(';'))
    return { problem: 'contains a character that normalises to a semicolon' };
  if (DOT_SEGMENT.test(path)) return { problem: 'has a segment of only dots and spaces' };
  if (!caseSensitive) {
    if (WINDOWS_ENDING.test(path)) return { problem: 'has a segment that ends in a dot or space, which Windows drops' };
    if (path.includes(WINDOWS_STREAM)) return { problem: `holds ${WINDOWS_STREAM}, which names a Windows stream` };
  }
  return { segments: segmentsOf(path) };
}

function encodingProblem(path: string): string | undefined {
  if (path.includes('#')) return 'holds #';
  if (path.match(PARAMETERS)?.some((parameters) => SEPARATOR.test(parameters))) {
    return 'has a backslash or an encoded slash in its parameters';
  }
  let decoded: string;
  try {
    decoded = decodeURIComponent(path);
  } catch {
    return 'does not percent-decode as UTF-8';
  }
  if (!decoded.isWellFormed()) return 'is not valid Unicode';
  return CONTROL_CHARACTER.test(decoded) ? 'contains a control character' : undefined;
}

function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  for (let start = 1; start < path.length;) {
    let end = path.indexOf('/', start);
    if (end < 0) end = path.length;
    if (end > start) segments.push(path.slice(start, end));
    start = end + 1;
  }
  return segments;
}

/** A cleaned segment, spelled so that cleaning it again gives it back and no pattern takes it for a wildcard. */
export function escapeSegment(segment: string): string {
  return segment.replace(/[%*?#;\uFFFE\uFFFF]/g, (character) =>
    character === '*' ? '%2A' : encodeURIComponent(character),
  );
}

/** The URI that cleans to these segments. */
export function formatPath(segments: readonly string[]): string {
  return `/${segments.map(escapeSegment).join('/')}`;
}
