// The rows that read a list: the same for every kind, relation and search.
import type { Collection, Paging } from '../../src/admin/reading/collection.js';
import { GatehouseError, quote } from '../../src/model/errors.js';
import type { Position } from '../../src/store/collections/listing.js';
import { chunks } from '../../src/store/rows.js';
import { yieldToDecisions } from '../../src/system/yielding.js';
import { operation, type SoapContext, type Rows } from '../context.js';
import {
  boolean,
  int,
  many,
  one,
  optional,
  string,
  type XmlFields,
  type RecordType,
  type XmlValues,
} from '../table/types.js';

/** What these refer to is read in one batch. */
const SHOWN_AT_ONCE = 250;

const PAGING = {
  first: optional(int, 'The size of a page from the start. 100 where neither this nor last is given.'),
  after: optional(string, 'The endCursor of the page before.'),
  last: optional(int, 'The size of a page from the end.'),
  before: optional(string, 'The startCursor of the page after.'),
};

const PAGE_INFO = {
  startCursor: optional(string),
  endCursor: optional(string),
  hasPreviousPage: one(boolean),
  hasNextPage: one(boolean),
};

/** A list that a client can count, index and page. */
interface List<T extends Position, Input extends XmlFields> {
  noun: string;
  plural: string;
  element: string;
  label: string;
  type: RecordType;
  named: boolean;
  /** What picks the list. It follows each operation's own elements. */
  input: Input;
  open(input: XmlValues<Input>, context: SoapContext): Collection<T> | Promise<Collection<T>>;
  show(object: T, context: SoapContext): object | Promise<object>;
}

export function listRows<T extends Position, Input extends XmlFields>(list: List<T, Input>): Rows {
  const { noun, plural, element, label, type } = list;
  const single: XmlFields = { [element]: one(type) };
  const several: XmlFields = { [element]: many(type) };

  function row<Own extends XmlFields>(
    name: string,
    doc: string,
    own: Own,
    output: XmlFields,
    read: (collection: Collection<T>, input: XmlValues<Own>, context: SoapContext) => Promise<object>,
  ) {
    return operation<XmlFields, XmlFields>(name, {
      doc,
      input: { ...own, ...list.input },
      output,
      run: async (input, context) =>
        read(await list.open(input as XmlValues<Input>, context), input as XmlValues<Own>, context),
    });
  }
  const showOne = async (object: T | null, context: SoapContext, place: string) => {
    if (!object) throw new GatehouseError('OBJ_NOT_FOUND', `There is no ${label} ${place}`);
    return { [element]: await list.show(object, context) };
  };
  const showMany = async (objects: (T | null)[], context: SoapContext) => {
    const shown: object[] = [];
    for (const chunk of chunks(objects, SHOWN_AT_ONCE)) {
      if (shown.length > 0) await yieldToDecisions();
      const found = chunk.filter((object) => object !== null);
      shown.push(...(await Promise.all(found.map(async (object) => list.show(object, context)))));
    }
    return { [element]: shown };
  };
  const showPage = async (all: Collection<T>, paging: Paging, context: SoapContext) => {
    const { nodes, pageInfo } = await all.page(paging);
    return { ...(await showMany(nodes, context)), ...pageInfo };
  };

  const byName = [
    row(
      `get${noun}ByName`,
      `The ${label} of that name.`,
      { name: one(string) },
      single,
      async (all, { name }, context) => showOne(await all.byName(name), context, quote(name)),
    ),
    row(
      `get${plural}ByNames`,
      `The ${label} of each name, in the order asked. A name that is not found is left out.`,
      { name: many(string) },
      several,
      async (all, { name }, context) => showMany(await all.byNames(name), context),
    ),
  ];
  return [
    row(`getNumOf${plural}`, `The size of the ${label} list.`, {}, { count: one(int) }, async (all) => ({
      count: await all.size(),
    })),
    row(
      `get${noun}ByIndex`,
      `The ${label} at a place in the list, counted from 0.`,
      { index: one(int) },
      single,
      async (all, { index }, context) => showOne(await all.byIndex(index), context, `at index ${index}`),
    ),
    ...(list.named ? byName : []),
    row(
      `get${plural}ByRange`,
      `Part of the ${label} list: counted from 0, both ends included, clipped to the size.`,
      { start: one(int), end: one(int) },
      several,
      async (all, { start, end }, context) => showMany(await all.byRange(start, end), context),
    ),
    row(
      `get${plural}ByPage`,
      `A page of the ${label} list. Changes between two pages cause no skipped or repeated items.`,
      { first: one(int, 'The size of the page.'), after: optional(string, 'The endCursor of the page before.') },
      { ...several, endCursor: optional(string), hasNextPage: one(boolean) },
      (all, { first, after }, context) => showPage(all, { first, after }, context),
    ),
    row(
      `get${plural}ByCursor`,
      `A page of the ${label} list in either direction: the first or the last of those between two cursors.`,
      PAGING,
      { ...several, ...PAGE_INFO },
      (all, { first, after, last, before }, context) => showPage(all, { first, after, last, before }, context),
    ),
  ];
}
