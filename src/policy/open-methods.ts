import type { ApplicationUrl, WebServer } from '../model/entities.js';
import { findUrl, type UrlOptions } from './find.js';
import { formatPath } from './paths.js';
import { readCanonical } from './patterns.js';
import type { PolicyIndex } from './policy-index.js';

const WRITING_METHODS = ['POST', 'PUT', 'PATCH', 'DELETE'];
/** A name that no pattern is likely to have. */
const ANY_NAME = 'x\u{E000}x';

/** The writing methods that need no login on a protected URL's paths, although no URL lists them to that end. */
export function methodsLeftOpen(
  index: PolicyIndex,
  server: WebServer,
  url: ApplicationUrl,
  options?: UrlOptions,
): string[] {
  if (url.anonymous) return [];
  const pattern = readCanonical(url.pattern);
  const name = pattern.form === 'fileType' ? ANY_NAME + pattern.fileType : ANY_NAME;
  const path = formatPath(pattern.form === 'exact' ? pattern.segments : [...pattern.segments, name]);
  return WRITING_METHODS.filter((method) => {
    const { code, resource } = findUrl(index, server, path, method, options);
    return code === 'UNPROTECTED_RESOURCE' && !resource?.methods.length;
  });
}
