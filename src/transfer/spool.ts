import { deflateRawSync, inflateRawSync } from 'node:zlib';

const BATCH_WEIGHT = 1000;

/** A long list of plain records, kept compressed outside the heap and read back in batches. */
export class Spool<T> {
  length = 0;
  private readonly packed: Buffer[] = [];
  private open: T[] = [];
  private openWeight = 0;

  /** `weight` is how many ordinary records this one is worth. */
  push(record: T, weight = 1): void {
    this.length++;
    this.open.push(record);
    this.openWeight += weight;
    if (this.openWeight < BATCH_WEIGHT) return;
    this.packed.push(deflateRawSync(JSON.stringify(this.open), { level: 1 }));
    this.open = [];
    this.openWeight = 0;
  }

  *batches(): Generator<T[]> {
    for (const batch of this.packed) yield JSON.parse(inflateRawSync(batch).toString()) as T[];
    if (this.open.length > 0) yield this.open;
  }
}
