import type { Selectable } from 'kysely';
import type { Logger } from 'pino';
import type { Instant } from '../model/instants.js';
import type { Dialect } from './dialects/dialect.js';
import type { Touched } from './journal.js';
import { readState } from './migrations/migrate.js';
import { Queries } from './queries.js';
import type { Tables } from './tables.js';

/** Something that a process keeps in memory and the feed keeps current. */
export interface Follower {
  /**
   * Reads the present state of what was touched, or of everything, from one snapshot of the store. The function that
   * it returns puts that in place; all followers' are called together, so no request sees half a change.
   */
  load(snapshot: Queries, touched: Touched | 'everything'): Promise<() => void>;
}

/** Further behind than this, loading everything is quicker than reading what changed. */
const MOST_CHANGES_AT_ONCE = 20_000;

export function inSnapshot<T>(
  dialect: Dialect,
  work: (snapshot: Queries) => Promise<T>,
  from = dialect.db,
): Promise<T> {
  return from
    .transaction()
    .setIsolationLevel('repeatable read')
    .setAccessMode('read only')
    .execute((db) => work(new Queries(db, dialect)));
}

/** Follows the writes of every process, this one's included. */
export class Feed {
  /** The last write that the followers have seen. */
  revision: number | undefined;
  /** How many times the followers have loaded everything. */
  fullLoads = 0;
  /** Tells that write from another of the same number, which a database that lost its last commits hands out. */
  private writtenAt: Instant | undefined;
  private readonly followers: Follower[] = [];
  private running: Promise<void> = Promise.resolve();
  private queued: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private started = false;
  private failing = false;
  private currentAt = -Infinity;

  constructor(
    private readonly dialect: Dialect,
    private readonly log: Logger,
  ) {}

  /** Followers join before `start`. */
  follow(follower: Follower): void {
    this.followers.push(follower);
  }

  /** How long ago this process last knew itself to be current. */
  get ageMs(): number {
    return performance.now() - this.currentAt;
  }

  /** Loads the followers, then keeps them current until `stop`. */
  async start(): Promise<void> {
    this.started = true;
    await this.catchUp();
    this.dialect.listen(() => void this.poll());
    this.schedule();
  }

  /** Resolves once the followers have seen every write that was committed before the call. */
  catchUp(): Promise<void> {
    // A run under way may have begun before the caller's write, so callers share the next one.
    if (!this.queued) {
      this.queued = this.running.then(() => {
        this.queued = undefined;
        return this.advance();
      });
      this.running = this.queued.catch(() => {});
    }
    return this.queued;
  }

  /** After a write of our own. If that cannot be read back, memory is known to be wrong and counts as too old. */
  async catchUpOrExpire(): Promise<void> {
    if (!(await this.poll())) this.currentAt = -Infinity;
  }

  async stop(): Promise<void> {
    this.started = false;
    clearTimeout(this.timer);
    await this.running;
  }

  private schedule(): void {
    if (!this.started) return;
    this.timer = setTimeout(() => void this.poll().then(() => this.schedule()), this.dialect.pollMs).unref();
  }

  private async poll(): Promise<boolean> {
    try {
      await this.catchUp();
      if (this.failing) this.log.info('In touch with the database again');
      this.failing = false;
    } catch (error) {
      if (!this.failing) this.log.error({ err: error }, 'Cannot follow the changes in the database');
      this.failing = true;
    }
    return !this.failing;
  }

  private async advance(): Promise<void> {
    if (!this.started) return;
    const startedAt = performance.now();
    const { backgroundDb } = this.dialect;
    // After an outage the same number need not mean the same write.
    if (this.failing || (await readState(backgroundDb)).revision !== this.revision) {
      await inSnapshot(this.dialect, (snapshot) => this.loadFollowers(snapshot), backgroundDb);
    }
    this.currentAt = startedAt;
  }

  private async loadFollowers(snapshot: Queries): Promise<void> {
    const { revision } = await readState(snapshot.db);
    const changes = await this.changesUpTo(snapshot, revision);
    const touched = changes ? merge(changes) : 'everything';
    const writtenAt = changes ? (changes.at(-1)?.createdAt ?? this.writtenAt) : await timeOf(snapshot, revision);
    const steps = [];
    for (const follower of this.followers) steps.push(await follower.load(snapshot, touched));
    // Should a step throw, memory is half changed: nothing is decided until the next run has loaded it all.
    const { currentAt } = this;
    this.revision = undefined;
    this.currentAt = -Infinity;
    for (const step of steps) step();
    this.revision = revision;
    this.writtenAt = writtenAt;
    this.currentAt = currentAt;
    if (touched === 'everything') this.fullLoads++;
  }

  /** Undefined if the feed was trimmed past our place, or the store is no longer the one that we followed. */
  private async changesUpTo({ db }: Queries, revision: number): Promise<Change[] | undefined> {
    if (this.revision === undefined || revision - this.revision > MOST_CHANGES_AT_ONCE) return undefined;
    const [seen, ...changes] = await db
      .selectFrom('changes')
      .select(['createdAt', 'touched'])
      .where('revision', '>=', this.revision)
      .orderBy('revision')
      .execute();
    const continuous = seen?.createdAt === this.writtenAt && changes.length === revision - this.revision;
    return seen && continuous ? changes : undefined;
  }
}

type Change = Pick<Selectable<Tables['changes']>, 'createdAt' | 'touched'>;

function merge(changes: Change[]): Touched | 'everything' {
  const merged: Touched = new Map();
  for (const { touched } of changes) {
    if (touched === null) return 'everything';
    for (const [topic, ids] of Object.entries(touched)) {
      const known = merged.get(topic) ?? new Set();
      for (const id of ids) known.add(id);
      merged.set(topic, known);
    }
  }
  return merged;
}

async function timeOf({ db }: Queries, revision: number): Promise<Instant | undefined> {
  const change = await db.selectFrom('changes').select('createdAt').where('revision', '=', revision).executeTakeFirst();
  return change?.createdAt;
}
