import { useMemo } from 'react';
import { Client, fetchExchange, useQuery, type CombinedError } from 'urql';
import type { TypedDocumentString } from '../generated/graphql.js';
import { createStore } from './store.js';
import { login, renewToken } from './token.js';

/** A document from `graphql()`, or one that was put together from a kind's description. */
export type Document<Data, Variables> = TypedDocumentString<Data, Variables> | string;

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code?: string,
    /** The path of the input field at fault, as in `['input', 'groups', 1]`. */
    readonly field: readonly (string | number)[] = [],
  ) {
    super(message);
  }
}

function apiError({ graphQLErrors: [first] }: CombinedError): ApiError {
  if (!first) return new ApiError('The server cannot be reached. Check the connection, and try again.');
  const { code, field } = first.extensions as Partial<Pick<ApiError, 'code' | 'field'>>;
  return new ApiError(first.message, code, field);
}

async function isUnauthenticated(response: Response): Promise<boolean> {
  const text = await response.clone().text();
  if (!text.includes('NOT_CONNECTED')) return false;
  const { errors } = JSON.parse(text) as { errors?: { extensions?: { code?: string } }[] };
  return errors?.[0]?.extensions?.code === 'NOT_CONNECTED';
}

/** A request that meets an expired login waits for the next one, so that nothing typed is lost. */
const fetchWithToken: typeof fetch = async (url, options) => {
  for (;;) {
    const { token } = login.get();
    const headers = new Headers(options?.headers);
    if (token) headers.set('authorization', `Bearer ${token}`);
    const response = await fetch(url, { ...options, headers, credentials: 'same-origin' });
    if (!token || !(await isUnauthenticated(response))) return response;
    await renewToken(token);
  }
};

// There is no cache: an administrator must see what the server has now.
export const client = new Client({
  url: new URL('../graphql', document.baseURI).href,
  exchanges: [fetchExchange],
  preferGetMethod: false,
  fetch: fetchWithToken,
});

const revision = createStore(0);

let batches = 0;

/** Has every mounted `useData` ask again. */
export function refresh(): void {
  if (batches === 0) revision.set(revision.get() + 1);
}

/** Runs several mutations, and reads the screen again only after the last. */
export async function batch(work: () => Promise<void>): Promise<void> {
  batches++;
  try {
    await work();
  } finally {
    batches--;
    refresh();
  }
}

function dataOf<Data>({ data, error }: { data?: unknown; error?: CombinedError }): Data {
  if (error) throw apiError(error);
  return data as Data;
}

/** Asks once. Throws an ApiError. */
export async function query<Data, Variables extends object>(document: Document<Data, Variables>, variables: Variables) {
  return dataOf<Data>(await client.query(String(document), variables).toPromise());
}

/** Like `query`, but an error that only leaves a nullable field empty is no failure. */
export async function queryDespiteErrors<Data, Variables extends object>(
  document: Document<Data, Variables>,
  variables: Variables,
) {
  const result = await client.query<Data>(String(document), variables).toPromise();
  return result.data ?? dataOf<Data>(result);
}

/** Throws an ApiError. What is on the screen is then read again, after a failure too. */
export async function mutate<Data, Variables extends object>(
  document: Document<Data, Variables>,
  variables: Variables,
  { anonymous = false } = {},
) {
  const result = await client.mutation(String(document), variables, anonymous ? { fetch } : {}).toPromise();
  if (!anonymous) refresh();
  return dataOf<Data>(result);
}

export interface Loadable<Data> {
  /** While new data loads, this is still the previous data. */
  data: Data | undefined;
  error: ApiError | undefined;
  loading: boolean;
}

/** Asks now, when the variables change, and after each mutation. Null variables ask nothing. */
export function useData<Data, Variables extends object>(
  document: Document<Data, Variables>,
  variables: Variables | null,
): Loadable<Data> {
  const current = revision.useValue();
  const context = useMemo(() => ({ requestPolicy: 'network-only' as const, revision: current }), [current]);
  const [{ data, error, fetching }] = useQuery<Data>({
    query: String(document),
    variables: variables ?? {},
    pause: variables === null,
    context,
  });
  if (variables === null) return { data: undefined, error: undefined, loading: false };
  return { data: data ?? undefined, error: error && apiError(error), loading: fetching };
}
