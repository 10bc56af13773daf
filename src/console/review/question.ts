import { useData, type Loadable } from '../api/client.js';
import { nodeOf } from '../api/node.js';
import type { ResourceRef } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import type { NamedResource } from './resources.js';

export const QUESTION_PARTS = ['user', 'webServer', 'path', 'method', 'address', 'application', 'function'] as const;

/** What /why is asked, as its address has it. */
export type Question = Partial<Record<(typeof QUESTION_PARTS)[number], string>>;

/** `resource` is an id, which /why turns into a request for that resource. */
export const whyPath = (question: Question & { resource?: string }) =>
  `/why?${new URLSearchParams(Object.entries(question).filter(([, value]) => value))}`;

export function resourceRefOf({ webServer, path, method, application, function: name }: Question): ResourceRef | null {
  if (application) return name ? { function: { application, name } } : { application };
  return webServer && path ? { url: { webServer, uri: path, method } } : null;
}

const RESOURCE = graphql(`
  query AskedResource($id: ID!) {
    node(id: $id) {
      ...NamedResource
    }
  }
`);

const COMMON_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE'];

const winnersQuery = (methods: string[]) =>
  `query Winners($webServer: String!, $uri: String!) { ${methods
    .map(
      (method, index) =>
        `m${index}: explain(user: { name: "-" }, resource: { url: { webServer: $webServer, uri: $uri, method: ${JSON.stringify(method)} } }) { resource { id } }`,
    )
    .join(' ')} }`;

/**
 * A request that leads to a stored resource, or null if there is none. A URL's pattern serves as its path. Another URL
 * of that pattern may take some methods, so the server is asked which of them lead here.
 */
export function useRequestFor(id: string): Loadable<{ resource: NamedResource; question: Question | null }> {
  const found = useData(RESOURCE, { id });
  const resource = nodeOf(found.data);
  const url = resource?.__typename === 'ApplicationUrl' ? resource : undefined;
  const methods = url?.methods.length ? url.methods.slice(0, 1) : COMMON_METHODS;
  const winners = useData<Record<string, { resource: { id: string } | null }>, object>(
    winnersQuery(methods),
    url?.webServer ? { webServer: url.webServer.name, uri: url.uri } : null,
  );
  const state = { error: found.error ?? winners.error, loading: found.loading || winners.loading };
  if (!resource || (url?.webServer && !winners.data)) return { ...state, data: undefined };

  const answer = (question: Question | null) => ({ ...state, data: { resource, question } });
  if (resource.__typename === 'Application') return answer({ application: resource.name });
  if (resource.__typename === 'ApplicationFunction')
    return answer({ application: resource.application?.name, function: resource.name });
  const method = methods.find((_, index) => winners.data?.[`m${index}`]?.resource?.id === id);
  return answer(method ? { webServer: resource.webServer?.name, path: resource.uri, method } : null);
}

export const NO_REQUEST =
  'No request for this URL can be checked: you may not see its web server, or other URLs take all the common methods.';
