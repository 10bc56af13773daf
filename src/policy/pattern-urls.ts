// The URLs that share one pattern. At most one lists no methods, and no two list the same.
import { listsMethod } from '../model/methods.js';
import type { UrlEntry } from './entries.js';
import type { Predicate } from './pattern-trie.js';

/** Nearly always one URL without methods, which then stands for itself to spare a decision the list. Else in id order. */
export type PatternUrls = UrlEntry | UrlEntry[];

export const listsMethods = (url: UrlEntry) => url.methods.length > 0;

export function urlsIn(held: PatternUrls | undefined): UrlEntry[] {
  if (!held) return [];
  return Array.isArray(held) ? held : [held];
}

/** Undefined for no URL. */
export function patternUrls(urls: UrlEntry[]): PatternUrls | undefined {
  return urls.length > 1 || urls.some(listsMethods) ? urls.toSorted((a, b) => a.id - b.id) : urls[0];
}

/** The URL that lists the method, or else the one that lists none. Those that `only` refuses are treated as absent. */
export function urlForMethod(held: PatternUrls | undefined, method: string, only?: Predicate<UrlEntry>) {
  const urls = only ? urlsIn(held).filter(only) : urlsIn(held);
  return urls.find((url) => listsMethod(url.methods, method)) ?? urls.find((url) => !listsMethods(url));
}
