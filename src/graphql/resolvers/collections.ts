import type { Collection, Page } from '../../admin/reading/collection.js';
import type { Position } from '../../store/collections/listing.js';

type Listed = Collection<Position>;

/** The fields of every `…Collection` type. */
export const collectionFields = {
  size: (list: Listed) => list.size(),
  byIndex: (list: Listed, { index }: { index: number }) => list.byIndex(index),
  byName: (list: Listed, { name }: { name: string }) => list.byName(name),
  byNames: (list: Listed, { names }: { names: string[] }) => list.byNames(names),
  byRange: (list: Listed, { start, end }: { start: number; end: number }) => list.byRange(start, end),
  page: (list: Listed, { first, after }: { first: number; after?: string | null }) => list.page(first, after),
};

/** The fields of every `…Connection` type that are not plain values. */
export const connectionFields = { totalCount: (page: Page<Position>) => page.totalCount() };
