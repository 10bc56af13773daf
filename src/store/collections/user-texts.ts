import { sql } from 'kysely';
import type { Id } from '../../model/entities.js';
import { firstWhere } from '../../model/sorted-lists.js';
import { forEachInSlices, yieldToDecisions } from '../../system/yielding.js';
import type { Feed, Follower } from '../feed.js';
import type { Touched } from '../journal.js';
import { readState } from '../migrations/migrate.js';
import type { Queries } from '../queries.js';
import { groupBy } from '../rows.js';
import type { Narrowing } from './conditions.js';
import { mostToSort } from './listing.js';
import { searchedIn } from './kinds.js';

/** A prime, since an import gives its users ids at even steps. */
const BLOCKS = 509;
const ROWS_AT_ONCE = 5000;
/** After more changes than these between two searches, everything is read again. */
const MOST_CHANGED = 2000;
const MOST_FOUND = mostToSort({ offset: 0, count: 100 });

interface Line {
  id: Id;
  text: string;
}

/** The texts of some users in one string, a line each. */
class Block {
  private readonly ids: Id[];
  private readonly starts: number[] = [];
  private readonly text: string;

  constructor(lines: readonly Line[] = []) {
    this.ids = lines.map(({ id }) => id);
    this.text = lines.map(({ text }) => text).join('\n');
    let start = 0;
    for (const { text } of lines) {
      this.starts.push(start);
      start += text.length + 1;
    }
  }

  get lines(): Line[] {
    return this.ids.map((id, line) => ({ id, text: this.text.slice(this.starts[line], this.startOf(line + 1) - 1) }));
  }

  /** Adds the users who have all the words. Each word in turn moves on to the next line that has it. */
  find(words: readonly string[], found: Id[]): void {
    for (let line = 0, agreed = 0, turn = 0; line < this.ids.length; turn++) {
      const place = this.text.indexOf(words[turn % words.length] as string, this.starts[line]);
      if (place < 0) return;
      if (place >= this.startOf(line + 1)) {
        line = firstWhere(this.starts, (start) => start > place) - 1;
        agreed = 0;
      }
      if (++agreed < words.length) continue;
      found.push(this.ids[line++] as Id);
      agreed = 0;
    }
  }

  private startOf(line: number): number {
    return this.starts[line] ?? this.text.length + 1;
  }
}

const blockOf = (id: Id) => id % BLOCKS;

/**
 * What a text search looks for in users, in memory. No index finds a part of a word in both databases, so they would
 * read every user to find a rare one. This names the few who are worth a look; the database still decides.
 */
export class UserTexts implements Follower {
  /** Read when the first search comes, so a node that only decides never pays for them. */
  private blocks: Block[] | undefined;
  private changed: Set<Id> | undefined;
  private updating: Promise<void> | undefined;

  constructor(private readonly feed: Feed) {
    feed.follow(this);
  }

  load(_snapshot: Queries, touched: Touched | 'everything'): Promise<() => void> {
    return Promise.resolve(() => {
      const ids = touched === 'everything' ? undefined : (touched.get('user') ?? new Set<Id>());
      if (!ids || ids.size + (this.changed?.size ?? 0) > MOST_CHANGED) this.forget();
      else for (const id of ids) this.changed?.add(id);
    });
  }

  /** Undefined if many users have the words, or memory is not current. The database then searches by itself. */
  async narrowing(store: Queries, words: readonly string[]): Promise<Narrowing | undefined> {
    if (words.length === 0 || (await readState(store.db)).revision !== this.feed.revision) return undefined;
    if (!this.blocks) return void this.update(store);
    await this.updating;
    if (this.changed?.size) void this.update(store);
    // Another search may have begun the update that this one needs.
    await this.updating;
    const { blocks } = this;
    if (!blocks) return undefined;

    const found: Id[] = [];
    for (const block of blocks) {
      block.find(words, found);
      if (found.length > MOST_FOUND) return undefined;
      const pause = yieldToDecisions();
      if (pause) await pause;
    }
    return { condition: sql`${store.oneOf('o.id', found)}`, isSelective: true };
  }

  private forget(): void {
    this.blocks = this.changed = undefined;
  }

  /** A failure here is met again, and reported, by the search's own statement. */
  private update(store: Queries): Promise<void> {
    return (this.updating ??= (this.blocks ? this.readChanged(store, this.blocks) : this.readAll(store))
      .catch(() => this.forget())
      .finally(() => (this.updating = undefined)));
  }

  private async readAll(store: Queries): Promise<void> {
    const changed = (this.changed = new Set());
    const lines = Array.from({ length: BLOCKS }, (): Line[] => []);
    for (let after: Id | undefined = 0; after !== undefined && this.changed === changed;) {
      const page = await readLines(store, sql`o.id > ${after} order by o.id limit ${ROWS_AT_ONCE}`);
      for (const line of page) lines[blockOf(line.id)]?.push(line);
      after = page.at(-1)?.id;
    }
    const blocks: Block[] = [];
    await forEachInSlices(lines, (some) => blocks.push(new Block(some)));
    if (this.changed === changed) this.blocks = blocks;
  }

  private async readChanged(store: Queries, blocks: Block[]): Promise<void> {
    const ids = new Set(this.changed);
    this.changed?.clear();
    const fresh = groupBy(await readLines(store, store.oneOf('o.id', [...ids])), ({ id }) => blockOf(id));
    await forEachInSlices(new Set([...ids].map(blockOf)), (place) => {
      const kept = blocks[place]?.lines.filter(({ id }) => !ids.has(id)) ?? [];
      blocks[place] = new Block([...kept, ...(fresh.get(place) ?? [])]);
    });
  }
}

async function readLines(store: Queries, which: unknown): Promise<Line[]> {
  const texts = searchedIn('user').map((text) => sql`coalesce(${text}, '')`);
  const { db } = await store.forLongRead();
  const text = sql.join(texts, sql` || ' ' || `);
  return (await sql<Line>`select o.id, ${text} as text from users o where ${which}`.execute(db)).rows;
}
