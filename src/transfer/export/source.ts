import type { Account, AccountKind, Entities, Id, KindWith, Named } from '../../model/entities.js';
import { documentFields, type DocumentValues, type FieldTable, type ValuesOf } from '../../model/fields.js';
import { formatInstant, type Instant } from '../../model/instants.js';
import { ACCOUNT } from '../../model/kinds.js';
import { compareNames } from '../../model/names.js';
import { sorted } from '../../policy/steps.js';
import type { Match, Queries } from '../../store/queries.js';
import { chunks } from '../../store/rows.js';
import { inSlices, yieldToDecisions } from '../../system/yielding.js';
import type { ImportEnvironment } from '../apply/run.js';
import type { AccountEntry } from '../document.js';

export interface SourceOptions extends Pick<ImportEnvironment, 'directories'> {
  withHashes: boolean;
}

const BATCH_SIZE = 100;

export const sortedNames = (named: Named[]) => named.toSorted(compareNames).map(({ name }) => name);
const showDate = (instant: Instant | null) => (instant === null ? null : formatInstant(instant));

/** The store as an export reads it. */
export class ExportSource {
  private readonly named = new Map<Id, Named>();

  private constructor(
    readonly queries: Queries,
    readonly options: SourceOptions,
  ) {}

  static async open(queries: Queries, options: SourceOptions): Promise<ExportSource> {
    const source = new ExportSource(queries, options);
    for (const kind of ['passwordPolicy', 'adminGroup', 'propertyDefinition', 'group', 'webServer'] as const) {
      for await (const page of queries.pages(kind)) for (const entity of page) source.named.set(entity.id, entity);
    }
    return source;
  }

  /** An object of a kind that others refer to. */
  get<K extends 'passwordPolicy' | 'adminGroup' | 'propertyDefinition' | 'group' | 'webServer'>(kind: K, id: Id) {
    const entity = this.named.get(id);
    if (!entity) throw new Error(`The store has no ${kind} ${id}`);
    return entity as Entities[K];
  }

  /** Every object of a kind in the order of names, in batches, as `show` gives them. */
  async *each<K extends KindWith<Named>, T>(kind: K, show: (batch: Entities[K][]) => T[] | Promise<T[]>) {
    const order: Pick<Named, 'id' | 'nameKey'>[] = [];
    for await (const page of this.queries.pages(kind)) {
      for (const { id, nameKey } of page) order.push({ id, nameKey });
      await yieldToDecisions();
    }
    for (const chunk of chunks(await inSlices(sorted(order, compareNames)), BATCH_SIZE)) {
      const batch = await this.queries.find(kind, { id: chunk.map(({ id }) => id) } as unknown as Match<K>);
      yield await show(batch.sort(compareNames));
    }
  }

  /** What a policy document says of the fields in a table. */
  keys<Table extends FieldTable>(table: Table, object: ValuesOf<Table>): Required<DocumentValues<Table>> {
    const keys: Record<string, unknown> = {};
    for (const { name, key, type } of documentFields(table)) {
      const value: unknown = object[name];
      if (type === 'instant') keys[key] = showDate(value as Instant | null);
      else keys[key] = type === 'id' && value !== null ? this.named.get(value as Id)?.name : value;
    }
    return keys as Required<DocumentValues<Table>>;
  }

  /** The local groups among these. A directory says who is in its own. */
  groupNames(links: { holderId: Id }[] = []): string[] {
    const groups = links.map(({ holderId }) => this.get('group', holderId));
    return sortedNames(groups.filter(({ directory }) => directory === null));
  }

  /** Gives the fields that users and administrators share. */
  async accounts(kind: AccountKind, accounts: Account[]): Promise<(account: Account) => AccountEntry> {
    const ids = accounts.map(({ id }) => id);
    const passwords = this.options.withHashes ? await this.queries.passwords(kind, ids) : [];
    const hashes = new Map(passwords.map(({ accountId, hash }) => [accountId, hash]));
    return (account) => ({
      ...this.keys(ACCOUNT, account),
      passwordHash: hashes.get(account.id),
      passwordExpiry:
        account.passwordExpiry === 'DATE' ? (showDate(account.passwordExpiresAt) ?? 'POLICY') : account.passwordExpiry,
    });
  }
}
