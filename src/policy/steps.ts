/** A long computation that stops often, so that whoever runs it can let other requests through. */
export type Steps<T> = Generator<void, T, void>;

const BATCH = 512;

export function* each<T>(items: readonly T[], visit: (item: T) => void): Steps<void> {
  for (let start = 0; start < items.length; start += BATCH) {
    items.slice(start, start + BATCH).forEach((item) => visit(item));
    yield;
  }
}

export function* filter<T>(items: readonly T[], keep: (item: T) => boolean): Steps<T[]> {
  const kept: T[] = [];
  yield* each(items, (item) => keep(item) && kept.push(item));
  return kept;
}

export function* map<T, U>(items: readonly T[], convert: (item: T) => U): Steps<U[]> {
  const converted: U[] = [];
  yield* each(items, (item) => converted.push(convert(item)));
  return converted;
}

export function* grouped<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Steps<Map<Key, T[]>> {
  const groups = new Map<Key, T[]>();
  yield* each(items, (item) => {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  });
  return groups;
}

/** A merge sort, since the built-in one cannot stop half way. */
export function* sorted<T extends object>(items: readonly T[], compare: (a: T, b: T) => number): Steps<T[]> {
  if (items.length <= BATCH) return items.toSorted(compare);
  const half = items.length >> 1;
  const left = yield* sorted(items.slice(0, half), compare);
  const right = yield* sorted(items.slice(half), compare);
  const merged: T[] = [];
  for (let l = 0, r = 0; ;) {
    const a = left[l];
    const b = right[r];
    if (!a || !b) return merged.concat(left.slice(l), right.slice(r));
    if (compare(a, b) <= 0) {
      merged.push(a);
      l++;
    } else {
      merged.push(b);
      r++;
    }
    if (merged.length % BATCH === 0) yield;
  }
}
