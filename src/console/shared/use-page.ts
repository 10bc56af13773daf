import { useData, type Loadable } from '../api/client.js';

const PAGE_SIZE = 25;

/** Where a collection is in the schema. */
export interface Collection {
  field: string;
  /** The object whose field it is. Without it, it is a field of Query. */
  of?: { type: string; id: string };
  /** The GraphQL types of `where` and `orderBy`, where it takes them. */
  filterType?: string;
  orderType?: string;
  /** What always narrows it. */
  where?: object;
  /** Its other arguments. */
  arguments?: Record<string, { type: string; value: unknown }>;
  pageSize?: number;
}

export interface TableState {
  where: object;
  order?: string;
  descending?: boolean;
  after?: string;
  before?: string;
}

export interface Connection<Row> {
  totalCount: number;
  edges: { cursor: string; node: Row }[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string | null; endCursor: string | null };
}

type Holder<Row> = { list?: { page: Connection<Row> } };

/** Every collection has the same `page`, so one query serves them all. Values travel only as variables. */
export function usePage<Row>(
  collection: Collection,
  selection: string,
  state: TableState,
  { paused = false } = {},
): Loadable<Connection<Row>> {
  const { field, of, filterType, orderType, pageSize = PAGE_SIZE } = collection;
  const { order, descending, after, before } = state;
  const listArguments = {
    ...collection.arguments,
    ...(filterType && { where: { type: filterType, value: { ...state.where, ...collection.where } } }),
    ...(orderType &&
      order && { orderBy: { type: orderType, value: { field: order, direction: descending ? 'DESC' : 'ASC' } } }),
  };
  const cursor = { type: 'String', value: before ?? after };
  const all = Object.entries({ ...listArguments, cursor, ...(of && { id: { type: 'ID!', value: of.id } }) });

  const passed = Object.keys(listArguments)
    .map((name) => `${name}: $${name}`)
    .join(', ');
  const list = `list: ${field}${passed && `(${passed})`} {
    page(${before ? `last: ${pageSize}, before` : `first: ${pageSize}, after`}: $cursor) {
      totalCount edges { cursor node { ${selection} } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
  }`;
  const declared = all.map(([name, { type }]) => `$${name}: ${type}`).join(', ');
  const document = `query Page(${declared}) { ${of ? `node(id: $id) { ... on ${of.type} { ${list} } }` : list} }`;

  const variables = Object.fromEntries(all.map(([name, { value }]) => [name, value]));
  const { data, ...rest } = useData<Holder<Row> & { node?: Holder<Row> | null }, object>(
    document,
    paused ? null : variables,
  );
  return { ...rest, data: (data?.node ?? data)?.list?.page };
}
