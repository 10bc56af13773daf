import { sql, type Expression, type Kysely, type SqlBool } from 'kysely';
import type { AccountKind, Entities, Id, Kind } from '../model/entities.js';
import type { PropertyType, PropertyValue } from '../model/values.js';
import type { Dialect } from './dialects/dialect.js';
import { OBJECT_TABLES, PASSWORD_TABLES, type Link, type LinkRow, type ObjectTable, type Tables } from './tables.js';

/** Fields that must be equal; a list means any of its values. Match names by `nameKey`. */
export type Match<K extends Kind> = { [F in keyof Entities[K]]?: Entities[K][F] | readonly Entities[K][F][] };

export interface StoredValue {
  userId: Id;
  definitionId: Id;
  value: PropertyValue;
}

export interface StoredPassword {
  accountId: Id;
  hash: string;
  history: string[];
}

const PAGE_SIZE = 2000;

/** Plain look-ups that know nothing of callers. What a caller may see is asked through `collections/`. */
export class Queries {
  constructor(
    readonly db: Kysely<Tables>,
    readonly dialect: Dialect,
  ) {}

  oneOf(column: string, values: readonly (string | number)[]): Expression<SqlBool> {
    return this.dialect.oneOf(sql.ref(column), values);
  }

  /** For a read that may take more than a few milliseconds. A transaction must stay on its own connection. */
  async forLongRead(): Promise<Queries> {
    return this.db === this.dialect.db ? new Queries(await this.dialect.dbForLongReads(), this.dialect) : this;
  }

  /** In order of creation. */
  async find<K extends Kind>(kind: K, match: Match<K> = {}): Promise<Entities[K][]> {
    return (await this.matching(kind, match).selectAll().orderBy('id').execute()) as unknown as Entities[K][];
  }

  async first<K extends Kind>(kind: K, match: Match<K> = {}): Promise<Entities[K] | undefined> {
    return (await this.matching(kind, match).selectAll().limit(1).executeTakeFirst()) as Entities[K] | undefined;
  }

  /** At most `limit` of those that match, in no order. */
  async some<K extends Kind>(kind: K, match: Match<K>, limit: number): Promise<Entities[K][]> {
    return (await this.matching(kind, match).selectAll().limit(limit).execute()) as unknown as Entities[K][];
  }

  /** An object that is known to exist, since another refers to it. */
  async get<K extends Kind>(kind: K, id: Id): Promise<Entities[K]> {
    const found = await this.first(kind, { id } as Match<K>);
    if (!found) throw new Error(`The store has no ${kind} ${id}`);
    return found;
  }

  /** Like `find`, for results too long to hold at once. */
  async *pages<K extends Kind>(kind: K, match: Match<K> = {}): AsyncGenerator<Entities[K][]> {
    for (let after = 0; ;) {
      const page = await this.matching(kind, match)
        .selectAll()
        .where('id', '>', after)
        .orderBy('id')
        .limit(PAGE_SIZE)
        .execute();
      const last = page.at(-1);
      if (!last) return;
      yield page as unknown as Entities[K][];
      after = last.id;
    }
  }

  /** The rows of a many-to-many relation that have one of `ids` on the given side. */
  links(link: Link, side: keyof LinkRow, ids: readonly Id[]): Promise<LinkRow[]> {
    return this.db
      .selectFrom(link)
      .select(['holderId', 'memberId'])
      .where(this.oneOf(side, ids))
      .orderBy('memberId')
      .orderBy('holderId')
      .execute();
  }

  async rolesOf(adminUserId: Id): Promise<Entities['adminRole'][]> {
    const assignments = await this.links('roleAssignments', 'memberId', [adminUserId]);
    return this.find('adminRole', { id: assignments.map(({ holderId }) => holderId) });
  }

  /** By user, then by definition, then in the order set. */
  async values(userIds: readonly Id[]): Promise<StoredValue[]> {
    const rows = await this.db
      .selectFrom('propertyValues')
      .innerJoin('propertyDefinitions', 'propertyDefinitions.id', 'definitionId')
      .select(['userId', 'definitionId', 'text', 'number', sql<PropertyType>`"type"`.as('type')])
      .where(this.oneOf('userId', userIds))
      .orderBy('userId')
      .orderBy('definitionId')
      .orderBy('position')
      .execute();
    return rows.map(({ userId, definitionId, type, text, number }) => ({
      userId,
      definitionId,
      value: type === 'BOOLEAN' ? number === 1 : (text ?? number ?? 0),
    }));
  }

  async hasValues(definitionId: Id): Promise<boolean> {
    const values = this.db.selectFrom('propertyValues').select('userId').where('definitionId', '=', definitionId);
    return (await values.limit(1).executeTakeFirst()) !== undefined;
  }

  passwords(kind: AccountKind, accountIds: readonly Id[]): Promise<StoredPassword[]> {
    return this.db.selectFrom(PASSWORD_TABLES[kind]).selectAll().where(this.oneOf('accountId', accountIds)).execute();
  }

  /** A policy's forbidden passwords, folded; or those of `among` that it has. */
  async dictionary(policyId: Id, among?: readonly string[]): Promise<string[]> {
    let query = this.db.selectFrom('dictionaryWords').select('word').where('policyId', '=', policyId);
    if (among) query = query.where(this.oneOf('word', among));
    return (await query.orderBy('word').execute()).map(({ word }) => word);
  }

  private matching<K extends Kind>(kind: K, match: Match<K>) {
    let query = this.db.selectFrom<ObjectTable>(OBJECT_TABLES[kind]);
    for (const [field, value] of Object.entries<unknown>(match)) {
      query = Array.isArray(value)
        ? query.where(this.oneOf(field, value as Id[]))
        : query.where(sql.ref(field), value === null ? 'is' : '=', value);
    }
    return query;
  }
}
