// What is kept of a denial.
import type { ResourceRef } from '../../model/access.js';
import type { WebServer } from '../../model/entities.js';
import type { NamedInReason } from '../../model/events.js';
import type { Instant } from '../../model/instants.js';
import { storableText } from '../../model/text.js';
import type { UserEntry } from '../../policy/entries.js';
import type { ResourceMatch } from '../../policy/find.js';
import { urlsIn } from '../../policy/pattern-urls.js';
import type { PolicyIndex } from '../../policy/policy-index.js';
import { subjectColumns, type EventDetails } from './recorder.js';
import { REASONS } from './reasons.js';

const LONGEST_PATH = 1000;
const LONGEST_REASON = 1000;
const LONGEST_NAME = 300;
const LONGEST_METHOD = 30;

export interface Denial {
  returnCode: string;
  user: UserEntry | undefined;
  ref: ResourceRef;
  /** What `ref` was found to be in `index`, if it was looked for. */
  finding: ResourceMatch | undefined;
  index: PolicyIndex;
  now: Instant;
  /** The user's own, where it is not the connection's. */
  address?: string | null;
  /** For a denial whose return code does not tell an administrator what to change. */
  reason?: string;
}

/** Why the policy gives a denial's return code, or undefined if it gives another. */
export type ExplainDenial = (denial: Denial) => { reason: string; namedInReason: NamedInReason[] } | undefined;

/** Queries, path parameters and the user of an absolute URL often hold secrets, so they are cut. */
export function pathWithoutSecrets(uri: string, longest: number): string {
  const cut = uri.slice(0, 2 * longest).replace(/[?#].*|;[^/?#]*/gs, '');
  return storableText(cut.replace(/^(\w+:\/\/)[^/]*@/, '$1'), longest);
}

export function describeDenial(denial: Denial, explain: ExplainDenial): EventDetails {
  const { returnCode, ref, finding, index } = denial;
  const { url, function: named } = ref;
  const resource = finding?.resource;
  const applicationName = named?.application ?? ref.application;
  const server = url && index.webServerByName(url.webServer);
  const claimant = resource ?? urlForOtherMethods(index, server, finding);
  const application = claimant
    ? index.application(claimant.applicationId)
    : applicationName == null
      ? undefined
      : index.applicationByName(applicationName);
  const explained = denial.reason === undefined ? explain(denial) : undefined;
  const reason = denial.reason?.replace(/\.$/, '') ?? explained?.reason ?? REASONS[returnCode];
  return {
    returnCode,
    reason: kept(reason, LONGEST_REASON),
    namedInReason: explained?.namedInReason.length ? explained.namedInReason : null,
    // The names as they were asked for stand only if nothing has them.
    applicationName: kept(applicationName, LONGEST_NAME),
    webServerName: kept(url?.webServer, LONGEST_NAME),
    ...subjectColumns('application', application),
    ...subjectColumns('webServer', server ?? undefined),
    resourceKind: resource?.kind,
    resourceId: resource?.id,
    functionName: resource?.kind === 'function' ? resource.name : kept(named?.name, LONGEST_NAME),
    pattern: resource?.kind === 'url' ? resource.uri : null,
    method: url && kept(url.method?.toUpperCase() ?? 'GET', LONGEST_METHOD),
    path: url && pathWithoutSecrets(url.uri, LONGEST_PATH),
  };
}

/** A path belongs to an application even where the request's method is in doubt, or none of its URLs lists it. */
function urlForOtherMethods(index: PolicyIndex, server?: WebServer | null, finding?: ResourceMatch) {
  if (!server || !finding?.segments) return undefined;
  return urlsIn(index.matchPattern(server.id, finding.segments))[0];
}

const kept = (text: string | null | undefined, longest: number) => (text == null ? null : storableText(text, longest));
