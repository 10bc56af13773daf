import type { SearchResult as Found } from '../../store/collections/text-search.js';

export type SearchResult = Found;
