import type { ResourceRef } from '../model/access.js';
import { ACCESS_FUNCTION, type WebServer } from '../model/entities.js';
import { fold } from '../model/names.js';
import type { ResourceEntry, UrlEntry } from './entries.js';
import { cleanPath } from './paths.js';
import type { Predicate } from './pattern-trie.js';
import { listsMethods, urlForMethod, urlsIn, type PatternUrls } from './pattern-urls.js';
import type { PolicyIndex } from './policy-index.js';

/** What a request is for. With a `code`, the answer is the same for everyone; without, it depends on the user. */
export type ResourceMatch = {
  /** The cleaned path, when the request is for a valid URL on a known server. */
  segments?: string[];
  /** The request's method, when another could have found something else. */
  method?: string;
  /** With ACCESS_DENIED: the condition on the request that does not hold, as a sentence without its full stop. */
  unmetCondition?: string;
} & (
  | { code?: undefined; resource: ResourceEntry }
  /** With the URL if it is anonymous; without if nothing matched on an ACTIVE server. */
  | { code: 'UNPROTECTED_RESOURCE'; resource?: UrlEntry }
  /** A condition does not hold, or nothing matched on a PASSIVE server. */
  | { code: 'ACCESS_DENIED'; resource?: ResourceEntry }
  | { code: 'UNKNOWN_RESOURCE'; resource?: undefined }
  | { code: 'INVALID_RESOURCE'; resource?: undefined; problem: string }
);

const UNKNOWN: ResourceMatch = { code: 'UNKNOWN_RESOURCE' };
const ACCESS_KEY = fold(ACCESS_FUNCTION);

/** The first step of a decision, before `fromAddress`. It needs no user. `only` narrows the URLs that a path can match. */
export function findResource(index: PolicyIndex, ref: ResourceRef, only?: Predicate<UrlEntry>): ResourceMatch {
  if (ref.url) {
    const server = index.webServerByName(ref.url.webServer);
    return server ? findUrl(index, server, ref.url.uri, ref.url.method ?? 'GET', only && { only }) : UNKNOWN;
  }
  const applicationName = ref.function?.application ?? ref.application;
  const application = applicationName == null ? undefined : index.applicationByName(applicationName);
  if (!application) return UNKNOWN;
  if (!ref.function || fold(ref.function.name) === ACCESS_KEY) return { resource: application };
  const resource = index.functionByName(application.id, ref.function.name);
  return resource ? { resource } : UNKNOWN;
}

export interface UrlOptions {
  only?: Predicate<UrlEntry>;
  allowEncodedSemicolon?: boolean;
}

/** `method` is case-insensitive. A pattern that has no URL for it is treated as absent. */
export function findUrl(
  index: PolicyIndex,
  server: WebServer,
  uri: string,
  method: string,
  options?: UrlOptions,
): ResourceMatch {
  const { segments, problem } = cleanPath(uri, server.caseSensitive, options?.allowEncodedSemicolon);
  if (problem !== undefined) return { code: 'INVALID_RESOURCE', problem };
  const only = options?.only;
  const nearest = index.matchPattern(server.id, segments, only && hasUrl(only));
  if (!Array.isArray(nearest)) return findingOn(server, nearest, segments);
  const urls = only ? nearest.filter(only) : nearest;
  if (!urls.some(listsMethods)) return findingOn(server, urls[0], segments);
  return findByMethod(index, server, segments, method.toUpperCase(), only);
}

const hasUrl = (only: Predicate<UrlEntry>) => (held: PatternUrls) => urlsIn(held).some(only);

function findByMethod(
  index: PolicyIndex,
  server: WebServer,
  segments: string[],
  method: string,
  only?: Predicate<UrlEntry>,
): ResourceMatch {
  const winner = index.matchPattern(server.id, segments, (held) => urlForMethod(held, method, only) !== undefined);
  return { ...findingOn(server, urlForMethod(winner, method, only), segments), method };
}

function findingOn(server: WebServer, url: UrlEntry | undefined, segments: string[]): ResourceMatch {
  if (url) return findingFor(url, segments);
  return { code: server.mode === 'ACTIVE' ? 'UNPROTECTED_RESOURCE' : 'ACCESS_DENIED', segments };
}

/** What a request finds once it is known to be for this resource. */
export function findingFor(resource: ResourceEntry, segments?: string[]): ResourceMatch {
  const anonymous = resource.kind === 'url' && resource.anonymous;
  return anonymous ? { code: 'UNPROTECTED_RESOURCE', resource, segments } : { resource, segments };
}
