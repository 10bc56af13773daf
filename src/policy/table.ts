import type { Id } from '../model/entities.js';
import { ForkableMap } from './forkable-map.js';

/** Entries by id and by a unique key. An entry is never changed, only replaced. */
export class EntryTable<T extends { id: Id }> {
  readonly byId: ForkableMap<Id, T>;
  readonly byKey: ForkableMap<string, T>;
  readonly #keyOf: (entry: T) => string | null;

  constructor(keyOf: (entry: T) => string | null, origin?: EntryTable<T>) {
    this.#keyOf = keyOf;
    this.byId = new ForkableMap(origin?.byId);
    this.byKey = new ForkableMap(origin?.byKey);
  }

  /** Replaces the entry with this id, or removes it, and returns the one that was there. */
  put(id: Id, entry: T | undefined): T | undefined {
    const old = this.byId.get(id);
    if (entry) this.byId.set(id, entry);
    else if (old) this.byId.delete(id);
    rekey(this.byKey, this.#keyOf, old, entry);
    return old;
  }

  release(): void {
    this.byId.release();
    this.byKey.release();
  }
}

interface Keyed<K, T> {
  get(key: K): T | undefined;
  set(key: K, value: T): void;
  delete(key: K): void;
}

/** Files an entry in the place of its old self. The old key stays if another entry of the same delta has taken it. */
export function rekey<K, T>(
  map: Keyed<K, T>,
  keyOf: (entry: T) => K | null,
  old: T | undefined,
  entry: T | undefined,
): void {
  const oldKey = old ? keyOf(old) : null;
  const key = entry ? keyOf(entry) : null;
  if (oldKey !== null && oldKey !== key && map.get(oldKey) === old) map.delete(oldKey);
  if (entry && key !== null) map.set(key, entry);
}
