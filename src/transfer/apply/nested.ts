import { KIND_LABELS, type Entities, type Kind } from '../../model/entities.js';
import { within, type Place } from '../findings.js';
import type { ImportRun } from './run.js';

export interface Item<T> {
  entry: T;
  place: Place;
}

/** The items of the list under `key`, each with its place. */
export function itemsOf<T>(list: readonly T[] | undefined, place: Place, ...path: string[]): Item<T>[] {
  return (list ?? []).map((entry, index) => ({ entry, place: within(place, ...path, index) }));
}

/** Items by what tells them apart. A repeat is an error, and one without a key is left out. */
export function distinct<T>(
  run: ImportRun,
  kind: Kind,
  items: readonly Item<T>[],
  keyOf: (item: Item<T>) => string | undefined,
): Map<string, Item<T>> {
  const byKey = new Map<string, Item<T>>();
  for (const item of items) {
    const key = run.findings.check(item.place, () => keyOf(item));
    if (key === undefined) continue;
    const first = byKey.get(key)?.place;
    if (first)
      run.findings.error(item.place, `This ${KIND_LABELS[kind]} is a duplicate of the one on line ${first.line}`);
    else byKey.set(key, item);
  }
  return byKey;
}

/** Deletes the stored objects whose names a list lacks, and gives the others by folded name. */
export async function keepListed<K extends 'function' | 'adminRole'>(
  run: ImportRun,
  kind: K,
  stored: Entities[K][],
  listed: { has(nameKey: string): boolean },
): Promise<Map<string, Entities[K]>> {
  const unlisted = stored.filter(({ nameKey }) => !listed.has(nameKey));
  await run.tx.remove(kind, unlisted);
  return new Map(stored.map((entity) => [entity.nameKey, entity]));
}
