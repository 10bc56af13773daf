/**
 * All that an index holds, its look-up tables too, as plain data in a fixed order. Two indexes that were told the same
 * by different routes have equal snapshots. Not for forks.
 */
export function snapshot(value) {
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(snapshot);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, entry]) => [key, snapshot(entry)]));
}
