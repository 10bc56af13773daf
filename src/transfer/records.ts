import { quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import { chunks } from '../store/rows.js';
import { forEachInSlices, yieldToDecisions } from '../system/yielding.js';
import { showPlace, within, type Findings, type Place, type Placed } from './findings.js';
import { Spool } from './spool.js';
import { agree } from './read/values.js';

const RANGE_LENGTH = 20_000;

export type Format = 'document' | 'ldif' | 'csv' | 'xlsx' | 'htpasswd' | 'htgroup';

/** One file of an import. */
export interface SourceFile {
  file: string;
  format: Format;
}

/**
 * What the files say of one kind of object, one record for each name. A file may add to what another says of an
 * object, but not contradict it.
 */
export class Records<T extends { name: string }> {
  /** Whether the files speak of this kind at all. Only then may it be pruned. */
  declared = false;
  private spool = new Spool<Placed<T>>();
  private readonly ordinals = new Map<string, number>();
  private readonly origins: SourceFile[] = [];
  private readonly lines: number[] = [];
  private readonly additions = new Map<string, { origin: SourceFile; record: Placed<T> }[]>();

  constructor(
    private readonly label: string,
    private readonly findings: Findings,
  ) {}

  get size(): number {
    return this.ordinals.size;
  }

  has(nameKey: string): boolean {
    return this.ordinals.has(nameKey);
  }

  add(origin: SourceFile, record: Placed<T>): void {
    this.declared = true;
    const key = fold(record.name);
    const ordinal = this.ordinals.get(key);
    if (ordinal === undefined) {
      this.ordinals.set(detached(key), this.origins.length);
      this.origins.push(origin);
      this.lines.push(record.place.line);
      return this.spool.push(record);
    }
    const additions = this.additions.get(key) ?? [];
    const rival = [
      { origin: this.origins[ordinal] ?? origin, line: this.lines[ordinal] ?? 0 },
      ...additions.map((addition) => ({ origin: addition.origin, line: addition.record.place.line })),
    ].find((other) => other.origin === origin || (other.origin.format === 'ldif' && origin.format === 'ldif'));
    if (rival) {
      const first = showPlace({ file: rival.origin.file, line: rival.line });
      this.findings.error(record.place, `Another ${this.label} is named ${quote(record.name)}, at ${first}`);
    } else {
      this.additions.set(key, [...additions, { origin, record }]);
    }
  }

  /** Joins what several files say of one object. Call it once, after the last `add`. */
  async join(): Promise<void> {
    if (this.additions.size === 0) return;
    const joined = new Spool<Placed<T>>();
    for (let record of this) {
      for (const addition of this.additions.get(fold(record.name)) ?? []) {
        const { place: ownPlace, ...own } = record;
        const { place, ...other } = addition.record;
        const both = merge(
          { value: own, place: ownPlace },
          { value: { ...other, name: own.name }, place },
          '',
          this.findings,
        );
        record = { ...(both.value as T), place: both.place };
      }
      joined.push(record);
      await yieldToDecisions();
    }
    this.spool = joined;
    this.additions.clear();
  }

  /**
   * Puts a long list in the order of names. The store's indexes then grow at their ends, so that writing a user costs
   * no more once they have outgrown its cache. Only one range of names is unpacked at a time.
   */
  async sortIfLong(): Promise<void> {
    if (this.size <= RANGE_LENGTH) return;
    const keys = [...this.ordinals.keys()].sort();
    const ranges = [...chunks(keys, RANGE_LENGTH)].map((range) => ({
      last: range.at(-1) ?? '',
      spool: new Spool<Placed<T>>(),
    }));
    await forEachInSlices(this, (record) => {
      const key = fold(record.name);
      ranges.find(({ last }) => key <= last)?.spool.push(record);
    });
    this.spool = new Spool();
    for (const { spool } of ranges) {
      const keyed: { key: string; record: Placed<T> }[] = [];
      await forEachInSlices(spool.batches(), (batch) => {
        for (const record of batch) keyed.push({ key: fold(record.name), record });
      });
      keyed.sort((a, b) => (a.key < b.key ? -1 : 1));
      await forEachInSlices(keyed, ({ record }) => this.spool.push(record));
    }
  }

  batches(): Iterable<Placed<T>[]> {
    return this.spool.batches();
  }

  *[Symbol.iterator](): Generator<Placed<T>> {
    for (const batch of this.batches()) yield* batch;
  }
}

/** A piece of a long string keeps the whole of it in memory; a copy does not. */
function detached(text: string): string {
  return JSON.parse(JSON.stringify(text)) as string;
}

interface Said {
  value: unknown;
  place: Place;
}

const NAME_LISTS = new Set(['groups', 'parents', 'users']);

const isMapping = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const partsOf = ({ value, place }: Said) =>
  Object.entries(value as Record<string, unknown>)
    .filter(([, part]) => part !== undefined)
    .map(([key, part]): [string, Said] => [key, { value: part, place: within(place, key) }]);

function merge(first: Said, second: Said, key: string, findings: Findings): Said {
  const { file, line } = first.place;
  const placeOf = (parts: [string | number, Said][]) => ({
    file,
    line,
    parts: Object.fromEntries(parts.map(([name, { place }]) => [name, place])),
  });
  if (isMapping(first.value) && isMapping(second.value)) {
    const parts = new Map(partsOf(first));
    for (const [name, part] of partsOf(second)) {
      const earlier = parts.get(name);
      parts.set(name, earlier ? merge(earlier, part, name, findings) : part);
    }
    return {
      value: Object.fromEntries([...parts].map(([name, { value }]) => [name, value])),
      place: placeOf([...parts]),
    };
  }
  if (NAME_LISTS.has(key) && Array.isArray(first.value) && Array.isArray(second.value)) {
    const items = [...partsOf(first), ...partsOf(second)].map(([, item]) => item);
    return { value: items.map(({ value }) => value), place: placeOf([...items.entries()]) };
  }
  if (!agree(first.value, second.value)) {
    findings.error(second.place, `${quote(key)} differs from what ${showPlace(first.place)} says`);
  }
  return first;
}
