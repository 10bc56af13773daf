import type { Kysely, Selectable } from 'kysely';
import type { Logger } from 'pino';
import { GatehouseError } from '../model/errors.js';
import { PeriodicTask } from '../system/periodic-task.js';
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
   * `loss` comes with a load of everything, if the database no longer has writes that this process had seen.
   */
  load(snapshot: Queries, touched: Touched | 'everything', loss?: Loss): Promise<() => void>;
}

/** Writes that are gone, as after a failover to a replica that lagged. */
export interface Loss {
  mayHaveTouched(topic: string): boolean;
}

/** One write. Its time tells it from another of the same number, which a database that lost commits hands out. */
export interface Written {
  revision: number;
  createdAt: Instant;
}

/** Stands for the writes whose topics are not known. */
const ANY_TOPIC = '*';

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
  /** The highest `nextId` that was seen, which holds even if the database loses it. */
  nextId = 0;
  private writtenAt: Instant | undefined;
  /** By topic, the last write that touched it. */
  private readonly lastWrites = new Map<string, Written>();
  private generation: number | undefined;
  private readonly followers: Follower[] = [];
  private running: Promise<void> = Promise.resolve();
  private queued: Promise<void> | undefined;
  private polling: PeriodicTask | undefined;
  private started = false;
  private failing = false;
  private currentAt = -Infinity;
  private systemClockOffset = 0;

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
    // The monotonic clock stands still while the machine sleeps, and the system's can be set back.
    return Math.max(performance.now(), Date.now() - this.systemClockOffset) - this.currentAt;
  }

  /** Loads the followers, then keeps them current until `stop`. */
  async start(): Promise<void> {
    await this.dialect.primary?.watch();
    this.started = true;
    await this.catchUp();
    this.dialect.listen(() => void this.poll());
    if (this.started) this.polling = new PeriodicTask(() => this.poll()).every(this.dialect.pollMs);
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
  async catchUpOrExpire(written: Written): Promise<void> {
    if (!this.started) return;
    const isSeen = () => this.revision === written.revision && this.writtenAt === written.createdAt;
    const failed = () => void (this.currentAt = -Infinity);
    if (!(await this.poll())) return failed();
    if (isSeen() || !this.started) return;
    const lost = await isLost(this.dialect.backgroundDb, written).catch(failed);
    if (lost) throw new GatehouseError('TRANSPORT_ERROR', 'The database lost the change in a failover; make it again');
  }

  async stop(): Promise<void> {
    this.started = false;
    await this.polling?.stop();
    await this.running;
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
    const { backgroundDb, primary } = this.dialect;
    // What a server says is no newer than the last proof that it is the primary.
    const startedAt = Math.min(performance.now(), primary?.confirmedAt ?? Infinity);
    const generation = primary?.generation;
    // After an outage or on another server, the same number need not mean the same write.
    const isSameServer = !this.failing && generation === this.generation;
    if (!isSameServer || (await this.stateOf(backgroundDb)).revision !== this.revision) {
      await inSnapshot(this.dialect, (snapshot) => this.loadFollowers(snapshot), backgroundDb);
    }
    this.generation = generation;
    this.currentAt = startedAt;
    this.systemClockOffset = Date.now() - performance.now();
    // What was read may have come from either server.
    if (generation !== primary?.generation) await this.advance();
  }

  private async stateOf(db: Kysely<Tables>): Promise<Tables['state']> {
    const state = await readState(db);
    this.nextId = Math.max(this.nextId, state.nextId);
    return state;
  }

  private async loadFollowers(snapshot: Queries): Promise<void> {
    const { revision } = await this.stateOf(snapshot.db);
    const changes = await this.changesUpTo(snapshot, revision);
    const touched = changes ? merge(changes) : 'everything';
    const writtenAt = changes ? (changes.at(-1)?.createdAt ?? this.writtenAt) : await timeOf(snapshot.db, revision);
    const lostTopics = changes ? [] : await this.lostTopics(snapshot);
    const mayHaveTouched = (topic: string) => lostTopics.includes(topic) || lostTopics.includes(ANY_TOPIC);
    const loss = lostTopics.length > 0 ? { mayHaveTouched } : undefined;
    const steps = [];
    for (const follower of this.followers) steps.push(await follower.load(snapshot, touched, loss));
    // Should a step throw, memory is half changed: nothing is decided until the next run has loaded it all.
    const { currentAt, revision: seen } = this;
    this.revision = undefined;
    this.currentAt = -Infinity;
    for (const step of steps) step();
    this.revision = revision;
    this.writtenAt = writtenAt;
    this.currentAt = currentAt;
    if (touched === 'everything') this.fullLoads++;

    if (loss) this.log.error({ seen, revision, lost: lostTopics }, 'The database has lost writes; loaded what it has');
    for (const topic of lostTopics) this.lastWrites.delete(topic);
    const unlisted = writtenAt === undefined ? [] : [{ revision, createdAt: writtenAt, touched: null }];
    for (const { touched: listed, ...written } of changes ?? unlisted) {
      for (const topic of listed ? Object.keys(listed) : [ANY_TOPIC]) this.lastWrites.set(topic, written);
    }
  }

  private async lostTopics({ db }: Queries): Promise<string[]> {
    const topics = [];
    for (const [topic, written] of this.lastWrites) if (await isLost(db, written)) topics.push(topic);
    return topics;
  }

  /** Undefined if the feed was trimmed past our place, or the store is no longer the one that we followed. */
  private async changesUpTo({ db }: Queries, revision: number): Promise<Change[] | undefined> {
    if (this.revision === undefined || revision - this.revision > MOST_CHANGES_AT_ONCE) return undefined;
    const [seen, ...changes] = await changesFrom(db, this.revision);
    const continuous = seen?.createdAt === this.writtenAt && changes.length === revision - this.revision;
    return seen && continuous ? changes : undefined;
  }
}

type Change = Selectable<Tables['changes']>;

function changesFrom(db: Kysely<Tables>, revision: number): Promise<Change[]> {
  return db
    .selectFrom('changes')
    .select(['revision', 'createdAt', 'touched'])
    .where('revision', '>=', revision)
    .orderBy('revision')
    .execute();
}

/** What the writes after a revision touched, up to the snapshot's own. */
export async function touchedSince({ db }: Queries, revision: number | undefined): Promise<Touched | 'everything'> {
  if (revision === undefined) return 'everything';
  const changes = await changesFrom(db, revision + 1);
  return changes.length === (await readState(db)).revision - revision ? merge(changes) : 'everything';
}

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

/** An entry that was trimmed from the feed is not lost. */
async function isLost(db: Kysely<Tables>, { revision, createdAt }: Written): Promise<boolean> {
  const stored = await timeOf(db, revision);
  return stored === undefined ? (await readState(db)).revision < revision : stored !== createdAt;
}

async function timeOf(db: Kysely<Tables>, revision: number): Promise<Instant | undefined> {
  const change = await db.selectFrom('changes').select('createdAt').where('revision', '=', revision).executeTakeFirst();
  return change?.createdAt;
}
