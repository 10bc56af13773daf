import { publicId } from '../../src/model/ids.js';
import { constantOfKind, kindOfConstant } from '../../src/model/kind-constants.js';
import { SEARCHED_KINDS, type SearchedKind } from '../../src/store/collections/text-search.js';
import { readerOf, type Rows } from '../context.js';
import { enumeration, many, one, record, string } from '../table/types.js';
import { listRows } from './lists.js';

const SearchKind = enumeration(
  'SearchKind',
  'A kind of object that a search finds.',
  SEARCHED_KINDS.map(constantOfKind),
);

export const searchRows: Rows = listRows({
  noun: 'SearchResult',
  plural: 'SearchResults',
  element: 'result',
  label: 'search result',
  type: record('SearchResult', 'An object that a search has found.', {
    kind: one(SearchKind),
    objectId: one(string),
    name: one(string, 'Or the pattern of a URL or a server tree.'),
  }),
  named: true,
  input: {
    text: one(string, 'Words that a name, URI pattern, hostname or email address must hold, whatever their accents.'),
    kind: many(SearchKind, 'Without any, all kinds are searched.'),
  },
  open: ({ text, kind }, context) =>
    readerOf(context).search(text, kind.length > 0 ? kind.map(kindOfConstant<SearchedKind>) : null),
  show: ({ kind, id, name }) => ({ kind: constantOfKind(kind), objectId: publicId(kind, id), name }),
});
