import type { Collection } from '../../src/admin/reading/collection.js';
import type { Reader, Relations } from '../../src/admin/reading/reader.js';
import type { Filter } from '../../src/model/criteria.js';
import type { Listed, ListedKind } from '../../src/model/entities.js';
import { GatehouseError } from '../../src/model/errors.js';
import type { Ref as Reference } from '../../src/model/ids.js';
import type { Position } from '../../src/store/collections/listing.js';
import { readerOf, type Rows } from '../context.js';
import { optional, record, type Fields, type Values } from '../table/types.js';
import { listRows } from './lists.js';
import { Ref, StringCriterion } from './types.js';
import type { View } from './view.js';

/** Narrows a list to one relation of one object. */
export type Scope = { [P in keyof Relations]: [parent: P, relation: keyof Relations[P], doc: string] }[keyof Relations];

interface Where<F extends Fields> {
  criteria: F;
  /** Needed only where the criteria are not a filter as they stand. */
  toFilter?: (criteria: Partial<Values<F>>, scoped: boolean) => Filter;
  scopes?: Record<string, Scope>;
}

export const BY_NAME = { name: optional(StringCriterion) };
export const BY_OWNER = { owner: optional(Ref, 'Those that this administrative group owns.') };

/** The list rows of a stored kind, with a `where` of search criteria and relations. */
export function collectionRows<K extends ListedKind, F extends Fields>(
  view: View<K>,
  { criteria, toFilter = (given) => given, scopes = {} }: Where<F>,
): Rows {
  const scopeFields = Object.entries(scopes).map(([name, [, , doc]]) => [name, optional(Ref, doc)] as const);
  const where = record<Fields>(`${view.noun}Where`, `Narrows the ${view.label} list. Every part must hold.`, {
    ...criteria,
    ...Object.fromEntries(scopeFields),
  });

  async function open(given: object, reader: Reader): Promise<Collection<Position>> {
    const parts = Object.entries(given).filter(([, value]) => value !== null) as [string, Reference][];
    const [first, second] = parts.flatMap(([name, ref]) => (scopes[name] ? { name, scope: scopes[name], ref } : []));
    const asked = Object.fromEntries(parts.filter(([name]) => name in criteria)) as Partial<Values<F>>;
    const filter = toFilter(asked, first !== undefined);
    if (!first) return reader.collection(view.kind, filter);
    if (second) throw new GatehouseError('BAD_ARGS', `Give only one of ${first.name} and ${second.name} in where`);

    const [parentKind, relation] = first.scope;
    const parent = await reader.require(parentKind, first.ref);
    return reader.related(parentKind, relation as never, parent.id, filter);
  }

  return listRows({
    ...view,
    named: 'name' in view.type.fields,
    input: { where: optional(where) },
    open: async (input, context) => (await open(input.where ?? {}, readerOf(context))) as Collection<Listed[K]>,
  });
}
