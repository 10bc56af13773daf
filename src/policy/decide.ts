import { accountProblem, type DecisionCode, type ResourceRef } from '../model/access.js';
import type { Entitlement } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import type { ResourceEntry, UserEntry } from './entries.js';
import { findResource, type ResourceMatch } from './find.js';
import { askGroups } from './groups.js';
import { fromAddress } from './networks.js';
import type { PolicyIndex } from './policy-index.js';
import { askRules, type RulesRuling } from './rules.js';

export type { ResourceMatch } from './find.js';

/** What settled the question at one resource. */
export type Ruling = Entitlement | RulesRuling;

/** Whether a user may have a resource. `user` is undefined for an unknown name, and `address` is normalised. */
export function decide(
  index: PolicyIndex,
  user: UserEntry | undefined,
  resource: ResourceRef,
  now: Instant,
  address?: string,
): DecisionCode {
  return decideFound(index, user, findRequest(index, resource, address), now);
}

/** The steps of a decision that need no user. */
export function findRequest(index: PolicyIndex, resource: ResourceRef, address: string | undefined): ResourceMatch {
  return fromAddress(index, findResource(index, resource), address);
}

/** The rest of a decision, after `findRequest`. Find again if `index.generation` has moved in between. */
export function decideFound(
  index: PolicyIndex,
  user: UserEntry | undefined,
  finding: ResourceMatch,
  now: Instant,
): DecisionCode {
  if (finding.code !== undefined) return finding.code;
  if (!user) return 'UNKNOWN_USER';
  const problem = accountProblem(user, now);
  if (problem) return problem;
  return ask(index, user, finding.resource)?.accessible ? 'ACCESS_ALLOWED' : 'ACCESS_DENIED';
}

/** Asks a URL or function, and then its application. */
export function ask(index: PolicyIndex, user: UserEntry, resource: ResourceEntry): Ruling | undefined {
  const ruling = askAt(index, user, resource);
  if (ruling || resource.kind === 'application') return ruling;
  const application = index.application(resource.applicationId);
  return application && askAt(index, user, application);
}

/** Asks one resource alone: the user's own entitlement, then those of the user's groups, then the rules. */
function askAt(index: PolicyIndex, user: UserEntry, resource: ResourceEntry): Ruling | undefined {
  const grants = index.grants(resource.id);
  if (!grants) return undefined;
  return (
    grants.ofUser(user.id) ??
    (grants.mayNameGroups ? askGroups(index, grants, user, resource.allowBeforeDeny) : undefined) ??
    (grants.rules.length > 0 ? askRules(grants.rules, user, resource.allowBeforeDeny) : undefined)
  );
}
