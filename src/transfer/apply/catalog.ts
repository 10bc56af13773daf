import type { Draft } from '../../model/defaults.js';
import { KIND_LABELS, type Entities, type Fields, type Id, type KindWith, type Named } from '../../model/entities.js';
import { quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Transaction } from '../../store/transaction.js';
import type { Findings, Place } from '../findings.js';

/** What a catalog needs to know of the files. */
export interface DeclaredNames {
  declared: boolean;
  has(nameKey: string): boolean;
}

export function notFound(kind: KindWith<Named>, name: string, pruning: boolean): string {
  const hint = pruning ? ' in the files, and --prune deletes those that they lack' : '';
  return `There is no ${KIND_LABELS[kind]} ${quote(name)}${hint}`;
}

/** All objects of one kind, by name, kept current while an import writes. Users are too many for this. */
export class Catalog<K extends KindWith<Named>> {
  private readonly byKey = new Map<string, Entities[K]>();
  private readonly byId = new Map<Id, Entities[K]>();
  /** Those that --prune leaves although the files lack them. */
  readonly kept = new Set<Id>();

  constructor(
    private readonly tx: Transaction,
    private readonly kind: K,
    private readonly listing: DeclaredNames,
    private readonly findings: Findings,
    private readonly prune: boolean,
  ) {}

  async load(): Promise<void> {
    for await (const page of this.tx.pages(this.kind)) for (const entity of page) this.put(entity);
  }

  all(): Entities[K][] {
    return [...this.byId.values()];
  }

  get(id: Id): Entities[K] | undefined {
    return this.byId.get(id);
  }

  find(name: string): Entities[K] | undefined {
    return this.byKey.get(fold(name));
  }

  /** What a file refers to at `place`. Where that will not exist after the import, it is an error. */
  resolve(name: string, place: Place): Entities[K] | undefined {
    const entity = this.find(name);
    if (entity && !this.willBePruned(entity)) return entity;
    // One that the files have, but that could not be made, has its error already.
    if (!this.listing.has(fold(name))) this.findings.error(place, notFound(this.kind, name, this.isPruned));
    return undefined;
  }

  async save(existing: Entities[K] | undefined, fields: Partial<Fields<K>>): Promise<Entities[K]> {
    return this.put(await save(this.tx, this.kind, existing, fields));
  }

  put(entity: Entities[K]): Entities[K] {
    this.byKey.set(entity.nameKey, entity);
    this.byId.set(entity.id, entity);
    return entity;
  }

  willBePruned(entity: Entities[K]): boolean {
    const isSynchronised = 'directory' in entity && entity.directory !== null;
    return this.isPruned && !this.listing.has(entity.nameKey) && !this.kept.has(entity.id) && !isSynchronised;
  }

  /** Deletes what the files lack. */
  async removePruned(): Promise<void> {
    for (const entity of this.all().filter((candidate) => this.willBePruned(candidate))) {
      await this.findings.attempt({ file: '--prune', line: 0 }, () => this.tx.remove(this.kind, [entity]));
      this.byKey.delete(entity.nameKey);
      this.byId.delete(entity.id);
    }
  }

  private get isPruned(): boolean {
    return this.prune && this.listing.declared;
  }
}

/** Updates or creates. The caller sees to it that a new object gets the fields that have no default. */
export function save<K extends keyof Entities>(
  tx: Transaction,
  kind: K,
  existing: Entities[K] | undefined,
  fields: Partial<Fields<K>>,
): Promise<Entities[K]> {
  return existing ? tx.update(kind, existing, fields) : tx.insert(kind, fields as Draft<K>);
}
