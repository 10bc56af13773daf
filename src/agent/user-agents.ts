// In order, since most browsers also claim to be those after them.
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrom|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Macintosh/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

const firstMatch = (patterns: Record<string, RegExp>, header: string) =>
  Object.entries(patterns).find(([, pattern]) => pattern.test(header))?.[0];

/** Enough of a User-Agent header for a user to tell their own sessions apart. */
export function describeUserAgent(header: string | null): string {
  if (!header) return 'An application';
  const browser = firstMatch(BROWSERS, header) ?? /^(?!Mozilla)[\w.-]{1,30}/.exec(header)?.[0] ?? 'A browser';
  const system = firstMatch(SYSTEMS, header);
  return system === undefined ? browser : `${browser} on ${system}`;
}
