import type { Logger } from 'pino';
import type { Dialect } from './dialects/dialect.js';
import type { Touched } from './journal.js';
import { Queries } from './queries.js';

/** Something that a process keeps in memory and the feed keeps current. */
export interface Follower {
  /**
   * Reads the present state of what was touched, or of everything, from one snapshot of the store. The function that
   * it returns puts that in place; all followers' are called together, so no request sees half a change.
   */
  load(snapshot: Queries, touched: Touched | 'everything'): Promise<() => void>;
}

export function inSnapshot<T>(dialect: Dialect, work: (snapshot: Queries) => Promise<T>): Promise<T> {
  return dialect.db
    .transaction()
    .setIsolationLevel('repeatable read')
    .setAccessMode('read only')
    .execute((db) => work(new Queries(db, dialect)));
}

/** Follows the writes of every process, this one's included. */
export class Feed {
  /** The last write that the followers have seen. */
  revision: number | undefined;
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
    if ((await readRevision(this.dialect)) !== this.revision) {
      await inSnapshot(this.dialect, async (snapshot) => {
        const revision = await readRevision(snapshot);
        const touched = await this.touchedUpTo(snapshot, revision);
        const steps = [];
        for (const follower of this.followers) steps.push(await follower.load(snapshot, touched));
        // Should a step throw, the next run starts from nothing.
        this.revision = undefined;
        for (const step of steps) step();
        this.revision = revision;
      });
    }
    this.currentAt = startedAt;
  }

  private async touchedUpTo({ db }: Queries, revision: number): Promise<Touched | 'everything'> {
    if (this.revision === undefined) return 'everything';
    const changes = await db.selectFrom('changes').select('touched').where('revision', '>', this.revision).execute();
    // The feed was trimmed past our place, or the store was replaced by an older one.
    if (changes.length !== revision - this.revision) return 'everything';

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
}

async function readRevision({ db }: Pick<Queries, 'db'>): Promise<number> {
  return (await db.selectFrom('state').select('revision').executeTakeFirstOrThrow()).revision;
}
