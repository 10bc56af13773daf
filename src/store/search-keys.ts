import { foldForSearch } from '../model/search-text.js';
import type { Row } from './rows.js';

/** These keys are indexed together with the name, and PostgreSQL bounds the size of an index entry. */
const LONGEST_SORTED_KEY = 255;

/** Null for an empty text, which thus sorts with the missing ones. */
export function sortedSearchKey(text: string): string | null {
  const key = foldForSearch(text);
  return (key.length > LONGEST_SORTED_KEY ? [...key].slice(0, LONGEST_SORTED_KEY).join('') : key) || null;
}

const KEYS = Object.entries({
  name: foldForSearch,
  uri: foldForSearch,
  firstName: sortedSearchKey,
  lastName: sortedSearchKey,
  email: sortedSearchKey,
}).map(([field, derive]) => ({ field, key: `${field}SearchKey`, derive }));

/** A copy of an object's row, or of a change to it, with the columns that text searches and sorted lists read. */
export function withSearchKeys(row: Row): Row {
  const keyed = { ...row };
  for (const { field, key, derive } of KEYS) {
    const value = row[field];
    if (value !== undefined) keyed[key] = typeof value === 'string' ? derive(value) : null;
  }
  return keyed;
}
