import type { Collection } from '../../src/admin/reading/collection.js';
import type { Reader, Relations } from '../../src/admin/reading/reader.js';
import type { Filter } from '../../src/model/criteria.js';
import type { Listed, ListedKind } from '../../src/model/entities.js';
import { GatehouseError } from '../../src/model/errors.js';
import type { Ref as Reference } from '../../src/model/ids.js';
import { ORDER_DIRECTIONS, ORDER_FIELDS, type OrderBy, type OrderSet } from '../../src/model/ordering.js';
import { KINDS } from '../../src/store/collections/kinds.js';
import type { Position } from '../../src/store/collections/listing.js';
import { orderSetOf } from '../../src/store/collections/ordering.js';
import { readerOf, type Rows } from '../context.js';
import {
  boolean,
  enumeration,
  int,
  one,
  optional,
  record,
  since,
  string,
  type XmlFields,
  type XmlValues,
} from '../table/types.js';
import { listRows } from './lists.js';
import { DateCriterion, Ref, StringCriterion } from './types.js';
import type { View } from './view.js';

/** Narrows a list to one relation of one object. */
export type Scope = { [P in keyof Relations]: [parent: P, relation: keyof Relations[P], doc: string] }[keyof Relations];

interface Where<F extends XmlFields> {
  criteria: F;
  /** Needed only where the criteria are not a filter as they stand. */
  toFilter?: (criteria: Partial<XmlValues<F>>, scoped: boolean) => Filter;
  scopes?: Record<string, Scope>;
}

export const BY_NAME = { name: optional(StringCriterion) };
export const BY_OWNER = { owner: optional(Ref, 'Those that this administrative group owns.') };

const Expiring = record('Expiring', 'Accounts or passwords that have not ended yet, and will.', {
  withinDays: one(int),
  only: optional(enumeration('ExpiringPart', 'What of a user can expire.', ['ACCOUNT', 'PASSWORD'])),
});

/** Each list takes those that its kind can be filtered by. They end its `where`, so that older elements keep their places. */
const COMMON_CRITERIA = {
  text: optional(string, 'Words that it must hold, as in a search.'),
  lockedOut: optional(boolean, 'Whether failed logins keep the user out now.'),
  hasSecondFactor: optional(boolean),
  expiring: optional(Expiring),
  lastLoginAt: optional(DateCriterion),
} satisfies { [Part in keyof Filter]?: unknown };

export const criteriaOf = (kind: ListedKind): XmlFields =>
  Object.fromEntries(
    Object.entries(COMMON_CRITERIA).filter(([part]) => KINDS[kind].filters.includes(part as keyof Filter)),
  );

const Direction = enumeration('OrderDirection', 'Those that lack the value come last either way.', ORDER_DIRECTIONS);
const orderType = (set: OrderSet) =>
  record(`${set}Order`, 'How to sort a list.', {
    field: one(enumeration(`${set}OrderField`, 'What a list can be sorted by.', ORDER_FIELDS[set])),
    direction: optional(Direction, 'ASC by default.'),
  });
const orderTypes: Partial<Record<OrderSet, ReturnType<typeof orderType>>> = {};

export function orderOf(kind: ListedKind) {
  const set = orderSetOf(kind);
  return { orderBy: since(2, optional((orderTypes[set] ??= orderType(set)))) };
}

/** The list rows of a stored kind, with a `where` of search criteria and relations. */
export function collectionRows<K extends ListedKind, F extends XmlFields>(
  view: View<K>,
  { criteria, toFilter = (given) => given, scopes = {} }: Where<F>,
): Rows {
  const scopeFields = Object.entries(scopes).map(([name, [, , doc]]) => [name, optional(Ref, doc)] as const);
  const where = record<XmlFields>(`${view.noun}Where`, `Narrows the ${view.label} list. All conditions must match.`, {
    ...criteria,
    ...Object.fromEntries(scopeFields),
    ...criteriaOf(view.kind),
  });

  async function open(
    given: object,
    orderBy: OrderBy | null | undefined,
    reader: Reader,
  ): Promise<Collection<Position>> {
    const parts = Object.entries(given).filter(([, value]) => value !== null) as [string, Reference][];
    const [first, second] = parts.flatMap(([name, ref]) => (scopes[name] ? { name, scope: scopes[name], ref } : []));
    const asked = Object.fromEntries(parts.filter(([name]) => !(name in scopes))) as Partial<XmlValues<F>>;
    const filter = toFilter(asked, first !== undefined);
    if (!first) return reader.collection(view.kind, filter, orderBy);
    if (second) throw new GatehouseError('BAD_ARGS', `Give only one of ${first.name} and ${second.name} in where`);

    const [parentKind, relation] = first.scope;
    const parent = await reader.require(parentKind, first.ref);
    return reader.related(parentKind, relation as never, parent.id, filter, orderBy);
  }

  return listRows({
    ...view,
    named: 'name' in view.type.fields,
    input: { where: optional(where), ...orderOf(view.kind) },
    open: async (input, context) =>
      (await open(input.where ?? {}, input.orderBy, readerOf(context))) as Collection<Listed[K]>,
  });
}
