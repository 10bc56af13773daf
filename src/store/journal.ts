import type { Insertable, Kysely } from 'kysely';
import type { Actor } from '../model/caller.js';
import type { AuditRecord, Id } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import { yieldToDecisions } from '../system/yielding.js';
import { auditRecord, type AuditEntry, type StoreAuditEntry } from './audit-records.js';
import { insertAtOnce } from './bulk.js';
import type { Dialect } from './dialects/dialect.js';
import { Queries } from './queries.js';
import { chunks } from './rows.js';
import type { Tables } from './tables.js';

/** The ids that a write changed, by topic. A topic is a kind, or whatever else a follower watches. */
export type Touched = Map<string, Set<Id>>;

export const ROWS_PER_STATEMENT = 250;
/** Past this, followers do better to load everything again. */
const MOST_IDS_IN_A_CHANGE = 50_000;

/** The book-keeping of one write: ids, audit records and its entry in the change feed. */
export class Journal extends Queries {
  readonly touched: Touched = new Map();
  /** Told of each change as it is audited. */
  onAudit?: (entry: AuditEntry) => void;
  private audits: AuditRecord[] = [];
  private nextId: Id;

  constructor(
    db: Kysely<Tables>,
    dialect: Dialect,
    readonly actor: Actor,
    readonly now: Instant,
    private readonly start: { revision: number; nextId: Id },
  ) {
    super(db, dialect);
    this.nextId = start.nextId;
  }

  /** The store's, once this write is committed. */
  get revision(): number {
    return this.start.revision + Math.sign(this.touched.size);
  }

  newId(): Id {
    return this.nextId++;
  }

  /** Whether this write made the object. */
  isNew(id: Id): boolean {
    return id >= this.start.nextId;
  }

  /** Has every process's followers look at these ids again. */
  touch(topic: string, ids: Iterable<Id>): void {
    const known = this.touched.get(topic) ?? new Set();
    for (const id of ids) known.add(id);
    if (known.size > 0) this.touched.set(topic, known);
  }

  async audit(entries: Iterable<AuditEntry | StoreAuditEntry>): Promise<void> {
    for (const entry of entries) {
      if (entry.kind !== 'store') this.onAudit?.(entry);
      this.audits.push(auditRecord(this.newId(), this.now, this.actor, entry));
    }
    if (this.audits.length >= ROWS_PER_STATEMENT) await this.flushAudits();
  }

  async insertRows<T extends keyof Tables>(table: T, rows: readonly Insertable<Tables[T]>[]): Promise<void> {
    for (const chunk of chunks(rows, ROWS_PER_STATEMENT)) {
      await insertAtOnce(this, table, chunk);
      await yieldToDecisions();
    }
  }

  /** The store calls this last. A write that touched nothing takes no revision. */
  async seal(): Promise<void> {
    await this.flushAudits();
    if (this.touched.size === 0 && this.nextId === this.start.nextId) return;
    const { revision } = this;
    await this.db.updateTable('state').set({ revision, nextId: this.nextId }).execute();
    if (this.touched.size === 0) return;

    const count = [...this.touched.values()].reduce((sum, ids) => sum + ids.size, 0);
    const listed =
      count > MOST_IDS_IN_A_CHANGE
        ? null
        : Object.fromEntries([...this.touched].map(([topic, ids]) => [topic, [...ids]]));
    await this.db
      .insertInto('changes')
      .values({ revision, createdAt: this.now, touched: JSON.stringify(listed) })
      .execute();
    await this.dialect.announce(this.db);
  }

  private async flushAudits(): Promise<void> {
    const records = this.audits;
    this.audits = [];
    await this.insertRows('auditRecords', records);
  }
}
