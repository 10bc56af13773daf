// The step of a decision that looks at the client's address. Reviews and previews leave it out.
import { commonNetworks, includesAddress, type Network } from '../model/networks.js';
import type { ResourceEntry } from './entries.js';
import type { ResourceMatch } from './find.js';
import type { PolicyIndex } from './policy-index.js';

/** The networks that one resource lists. */
export interface NetworkLimit {
  resource: ResourceEntry;
  networks: readonly Network[];
}

const NO_LIMITS: readonly NetworkLimit[] = [];
const NETWORKS_NAMED = 5;

/** The resource's own list and then its application's, as far as they have one. */
export function networkLimitsOf(index: PolicyIndex, resource: ResourceEntry | undefined): readonly NetworkLimit[] {
  if (!index.hasNetworkLimits || !resource) return NO_LIMITS;
  const own = index.networkLimit(resource.id);
  const inherited = resource.kind === 'application' ? undefined : index.networkLimit(resource.applicationId);
  return own || inherited ? [own, inherited].filter((limit) => limit !== undefined) : NO_LIMITS;
}

/** The ranges from which a resource can be reached, or null for anywhere. */
export function reachableFrom(index: PolicyIndex, resource: ResourceEntry | undefined): string[] | null {
  const lists = networkLimitsOf(index, resource).map(({ networks }) => networks);
  return lists.length === 0 ? null : lists.reduce(commonNetworks).map(({ text }) => text);
}

export function admitsAddress({ networks }: NetworkLimit, address: string | undefined): boolean {
  return address !== undefined && includesAddress(networks, address);
}

/** What a request from this normalised address finds: the same, or a denial for everyone. */
export function fromAddress(index: PolicyIndex, finding: ResourceMatch, address: string | undefined): ResourceMatch {
  const limits = networkLimitsOf(index, finding.resource);
  const unmet = limits === NO_LIMITS ? undefined : limits.find((limit) => !admitsAddress(limit, address));
  if (!unmet) return finding;
  const { resource, segments, method } = finding;
  return { code: 'ACCESS_DENIED', resource, segments, method, unmetCondition: describeUnmet(unmet, address) };
}

/** A list for people, which may be cut short. */
export function describeNetworks(networks: readonly string[]): string {
  const more = networks.length - NETWORKS_NAMED;
  return `${networks.slice(0, NETWORKS_NAMED).join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}

function describeUnmet({ resource }: NetworkLimit, address: string | undefined): string {
  const limit = `The ${resource.kind === 'url' ? 'URL' : resource.kind} is limited to the networks`;
  const origin = address === undefined ? 'has no client address' : `comes from ${address}`;
  return `${limit} ${describeNetworks(resource.networks)}, and the request ${origin}`;
}
