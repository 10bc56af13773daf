import { sql } from 'kysely';
import { isExpiredByAdministrator } from '../model/access.js';
import { DEFAULTS, type Draft } from '../model/defaults.js';
import type { Account, AccountKind, Entities, Fields, Id, Kind, PasswordExpiry, User } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import { checkFields, normalise } from '../model/validation.js';
import { yieldToDecisions } from '../system/yielding.js';
import { afterUpdate, beforeRemoval, beforeUpdate, checkUnique, SuperuserWatch } from './integrity.js';
import { Journal, ROWS_PER_STATEMENT } from './journal.js';
import { chunks, deriveKeys, encodeRow, pick, withoutUndefined, type Row } from './rows.js';
import { endLinksOnChange } from './runtime/one-time-links.js';
import { withSearchKeys } from './search-keys.js';
import { OBJECT_TABLES, PASSWORD_TABLES, type ObjectRow, type ObjectTable } from './tables.js';

/** A draft with its defaults, checked. */
export function newEntity<K extends Kind>(kind: K, draft: Draft<K>, id: Id, createdAt: Instant): Entities[K] {
  const fields = { ...DEFAULTS[kind], ...normalise(withoutUndefined(draft)) };
  checkFields(kind, fields as Partial<Fields<K>>);
  return deriveKeys({ id, createdAt, version: 1, ...fields }) as unknown as Entities[K];
}

/**
 * One write. Whatever changes an object goes through here or through `links.ts` and `values.ts`, so it is validated,
 * audited and put on the feed whichever service asked. Whether the caller may do it is the service's business.
 */
export class Transaction extends Journal {
  readonly superusers = new SuperuserWatch();

  async insert<K extends Kind>(kind: K, draft: Draft<K>): Promise<Entities[K]> {
    const entity = this.build(kind, draft);
    await checkUnique(this, kind, entity);
    await this.store(kind, [entity]);
    return entity;
  }

  /** For long lists whose maker has looked for duplicates: a clash is refused, but not named. */
  async insertMany<K extends Kind>(kind: K, drafts: readonly Draft<K>[]): Promise<Entities[K][]> {
    const entities: Entities[K][] = [];
    for (const chunk of chunks(drafts, ROWS_PER_STATEMENT)) {
      const built = chunk.map((draft) => this.build(kind, draft));
      await this.store(kind, built);
      entities.push(...built);
    }
    return entities;
  }

  /** Fields that are undefined stay as they are. If nothing differs, nothing is written and `before` comes back. */
  async update<K extends Kind>(
    kind: K,
    before: Entities[K],
    patch: Partial<Fields<K>>,
    action = 'UPDATE',
  ): Promise<Entities[K]> {
    const differs = ([field, value]: [string, unknown]) =>
      JSON.stringify(value) !== JSON.stringify(before[field as keyof Entities[K]]);
    const changes: Row = Object.fromEntries(Object.entries(normalise(withoutUndefined(patch))).filter(differs));
    if (Object.keys(changes).length === 0) return before;
    if (endsSessions(kind, before as Account, changes, this.now))
      changes.sessionEpoch ??= (before as Account).sessionEpoch + 1;

    checkFields(kind, { ...before, ...changes } as Partial<Fields<K>>);
    const after = { ...before, ...deriveKeys(changes), version: before.version + 1 };
    await checkUnique(this, kind, after, Object.keys(changes));
    await beforeUpdate(this, kind, before, after);
    this.superusers.notice(kind, before, this.now);
    await this.db
      .updateTable<ObjectTable>(OBJECT_TABLES[kind])
      .set({ ...withSearchKeys(encodeRow(kind, changes)), version: sql`version + 1` })
      .where('id', '=', before.id)
      .execute();
    this.touch(kind, [before.id]);
    await this.audit([{ action, kind, object: after, before: pick(before, Object.keys(changes)), after: changes }]);
    if (kind === 'user') await endLinksOnChange(this, before as User, after as User);
    await afterUpdate(this, kind, before, after);
    await yieldToDecisions();
    return after;
  }

  /** Deletes the objects with all that hangs on them, or refuses with IN_USE. */
  async remove<K extends Kind>(kind: K, entities: readonly Entities[K][]): Promise<void> {
    for (const chunk of chunks(entities, ROWS_PER_STATEMENT)) {
      const ids = chunk.map(({ id }) => id);
      await beforeRemoval(this, kind, chunk);
      for (const entity of chunk) this.superusers.notice(kind, entity, this.now);
      await this.db.deleteFrom<ObjectTable>(OBJECT_TABLES[kind]).where(this.oneOf('id', ids)).execute();
      this.touch(kind, ids);
      await this.audit(chunk.map((entity) => ({ action: 'DELETE', kind, object: entity, before: entity })));
      await yieldToDecisions();
    }
  }

  /** Gives an account a new password, which ends its sessions. `keptHashes` earlier ones stay as history. */
  async changePassword<K extends AccountKind>(
    kind: K,
    account: Entities[K],
    hash: string,
    { expiry = 'POLICY', keptHashes = 0 }: { expiry?: PasswordExpiry; keptHashes?: number } = {},
  ): Promise<Entities[K]> {
    const [old] = await this.passwords(kind, [account.id]);
    const history = JSON.stringify(old ? [old.hash, ...old.history].slice(0, keptHashes) : []);
    await this.db
      .insertInto<(typeof PASSWORD_TABLES)[AccountKind]>(PASSWORD_TABLES[kind])
      .values({ accountId: account.id, hash, history })
      .onConflict((conflict) => conflict.column('accountId').doUpdateSet({ hash, history }))
      .execute();
    const patch: Partial<Fields<AccountKind>> = {
      passwordSetAt: this.now,
      passwordExpiry: expiry,
      passwordExpiresAt: null,
      sessionEpoch: account.sessionEpoch + 1,
    };
    return this.update(kind, account, patch as Partial<Fields<K>>, 'SET_PASSWORD');
  }

  /** The passwords of accounts that this write made, with `passwordSetAt` in their drafts. */
  insertPasswords(kind: AccountKind, passwords: readonly { accountId: Id; hash: string }[]): Promise<void> {
    const rows = passwords.map(({ accountId, hash }) => ({ accountId, hash, history: '[]' }));
    return this.insertRows(PASSWORD_TABLES[kind], rows);
  }

  /** Swaps a hash for a stronger one of the same password, unless the password has changed meanwhile. */
  async rehashPassword(kind: AccountKind, accountId: Id, oldHash: string, hash: string): Promise<void> {
    await this.db
      .updateTable(PASSWORD_TABLES[kind])
      .set({ hash })
      .where('accountId', '=', accountId)
      .where('hash', '=', oldHash)
      .execute();
  }

  override async seal(): Promise<void> {
    await this.superusers.check(this);
    await super.seal();
  }

  private build<K extends Kind>(kind: K, draft: Draft<K>): Entities[K] {
    return newEntity(kind, draft, this.newId(), this.now);
  }

  private async store<K extends Kind>(kind: K, entities: Entities[K][]): Promise<void> {
    const rows = entities.map(
      (entity) => withSearchKeys(encodeRow(kind, entity as unknown as Row)) as unknown as ObjectRow,
    );
    await this.insertRows<ObjectTable>(OBJECT_TABLES[kind], rows);
    this.touch(
      kind,
      entities.map(({ id }) => id),
    );
    await this.audit(entities.map((entity) => ({ action: 'CREATE', kind, object: entity, after: entity })));
  }
}

/** For good: lifting a lock, or reverting an administrator's expiry, brings no session back. */
function endsSessions(kind: Kind, before: Account, changes: Row, now: Instant): boolean {
  if (changes.locked === true) return true;
  if (kind !== 'adminUser' || !('passwordExpiry' in changes || 'passwordExpiresAt' in changes)) return false;
  return [before, { ...before, ...changes }].some((account) => isExpiredByAdministrator(account, now));
}
