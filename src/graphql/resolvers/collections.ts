import { Kind, type GraphQLResolveInfo } from 'graphql';
import type { Collection, Page, Paging } from '../../admin/reading/collection.js';
import type { Position } from '../../store/collections/listing.js';
import { fieldsOfList, fieldsOfPage } from '../selection.js';

type Listed = Collection<Position>;
type Range = { start: number; end: number };

/** `first` has a default, which must not count as asking for both ends. */
function isFirstGiven({ fieldNodes, variableValues }: GraphQLResolveInfo): boolean {
  const given = fieldNodes[0]?.arguments?.find(({ name }) => name.value === 'first')?.value;
  return given !== undefined && (given.kind !== Kind.VARIABLE || variableValues[given.name.value] != null);
}

/** The fields of every `…Collection` type. */
export const collectionFields = {
  size: (list: Listed) => list.size(),
  byIndex: (list: Listed, { index }: { index: number }) => list.byIndex(index),
  byName: (list: Listed, { name }: { name: string }) => list.byName(name),
  byNames: (list: Listed, { names }: { names: string[] }) => list.byNames(names),
  byRange: (list: Listed, { start, end }: Range, _context: unknown, info: GraphQLResolveInfo) =>
    list.byRange(start, end, fieldsOfList(info)),
  page: (list: Listed, paging: Paging, _context: unknown, info: GraphQLResolveInfo) =>
    list.page(paging.last == null || isFirstGiven(info) ? paging : { ...paging, first: null }, fieldsOfPage(info)),
};

/** The fields of every `…Connection` type that are not plain values. */
export const connectionFields = { totalCount: (page: Page<Position>) => page.totalCount() };
