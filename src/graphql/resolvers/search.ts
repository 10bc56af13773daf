import { publicId } from '../../model/ids.js';
import { constantOfKind, kindOfConstant } from '../../model/kind-constants.js';
import type { SearchedKind } from '../../store/collections/text-search.js';
import type { Resolvers, SearchKind } from '../generated/types.js';
import { typedObject } from './fields.js';

export const searchResolvers: Resolvers = {
  Query: {
    search: (_root, { text, kinds }, { reader }) => reader.search(text, kinds?.map(kindOfConstant<SearchedKind>)),
  },
  SearchResult: {
    kind: ({ kind }) => constantOfKind<SearchKind>(kind),
    objectId: ({ kind, id }) => publicId(kind, id),
    object: ({ kind, id }, _args, context) => typedObject(context, kind, id),
  },
};
