import type { ResourceKind } from '../model/entities.js';
import { withMethods } from '../model/methods.js';
import type { ResourceEntry } from '../policy/entries.js';
import { describeNetworks, reachableFrom } from '../policy/networks.js';
import type { VisiblePolicy } from '../policy/visible-policy.js';

/** A resource by its names, which need not be in the store yet. */
export interface ResourceName {
  kind: ResourceKind;
  application: string;
  function: string | null;
  /** Null for a URL too, if its server is hidden. */
  webServer: string | null;
  uri: string | null;
  /** Empty unless it is a URL that lists some. */
  methods: readonly string[];
  /** Whether access also depends on the client's address. */
  conditional: boolean;
  /** If so, the ranges that both the resource and its application admit. */
  networks: readonly string[];
}

export function nameResource(visible: VisiblePolicy, resource: ResourceEntry): ResourceName {
  const { index } = visible;
  const url = resource.kind === 'url' ? resource : undefined;
  const networks = reachableFrom(index, resource);
  return {
    kind: resource.kind,
    application: index.application(resource.applicationId)?.name ?? '',
    function: resource.kind === 'function' ? resource.name : null,
    webServer:
      url && visible.seesWebServer(url.webServerId) ? (index.webServerById(url.webServerId)?.name ?? null) : null,
    uri: url?.uri ?? null,
    methods: url?.methods ?? [],
    conditional: networks !== null,
    networks: networks ?? [],
  };
}

/** `application Loans`, `function transfer of Loans` or `URL /loans/* (POST) on www`. */
export function describeResource({
  application,
  function: functionName,
  webServer,
  uri,
  methods,
}: ResourceName): string {
  if (functionName !== null) return `function ${functionName} of ${application}`;
  if (uri === null) return `application ${application}`;
  return `URL ${withMethods(uri, methods)} ${webServer === null ? `of ${application}` : `on ${webServer}`}`;
}

/** `any address`, or the ranges from which the resource can be reached. */
export function describeOrigins(name: ResourceName | null): string {
  if (!name?.conditional) return 'any address';
  return describeNetworks(name.networks) || 'no address';
}

/** A line about access to a resource, with its condition if it has one. */
export function markConditional(text: string, name: ResourceName | null): string {
  return name?.conditional ? `${text} (conditional: from ${describeOrigins(name)})` : text;
}
