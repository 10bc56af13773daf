const CAPACITY = 50_000;

/** Lets equal values share memory. It forgets all when full, so values that never repeat cannot make it grow. */
export class Interner<T> {
  private readonly seen = new Map<string, T>();

  share(key: string, value: T): T {
    const shared = this.seen.get(key);
    if (shared !== undefined) return shared;
    if (this.seen.size >= CAPACITY) this.seen.clear();
    this.seen.set(key, value);
    return value;
  }
}

const texts = new Interner<string>();

/** One copy of a text that repeats is also likelier to be in the processor's cache. */
export const sharedText = (text: string): string => texts.share(text, text);
