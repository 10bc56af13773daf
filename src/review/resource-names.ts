import type { ResourceKind } from '../model/entities.js';
import type { ResourceEntry } from '../policy/entries.js';
import type { Sight } from '../policy/sight.js';

/** A resource by its names, which need not be in the store yet. */
export interface ResourceName {
  kind: ResourceKind;
  application: string;
  function: string | null;
  /** Null for a URL too, if its server is out of sight. */
  webServer: string | null;
  uri: string | null;
}

export function nameResource(sight: Sight, resource: ResourceEntry): ResourceName {
  const { index } = sight;
  const url = resource.kind === 'url' ? resource : undefined;
  return {
    kind: resource.kind,
    application: index.application(resource.applicationId)?.name ?? '',
    function: resource.kind === 'function' ? resource.name : null,
    webServer:
      url && sight.seesWebServer(url.webServerId) ? (index.webServerById(url.webServerId)?.name ?? null) : null,
    uri: url?.uri ?? null,
  };
}

/** `application Loans`, `function transfer of Loans` or `URL /loans/* on www`. */
export function describeResource({ application, function: functionName, webServer, uri }: ResourceName): string {
  if (functionName !== null) return `function ${functionName} of ${application}`;
  if (uri === null) return `application ${application}`;
  return webServer === null ? `URL ${uri} of ${application}` : `URL ${uri} on ${webServer}`;
}
