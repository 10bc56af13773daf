import { isAllowed } from '../model/access.js';
import type { Instant } from '../model/instants.js';
import { compareKeys, compareNames } from '../model/names.js';
import { decideFound } from './decide.js';
import type { ResourceEntry, UserEntry } from './entries.js';
import { findingFor, type ResourceMatch } from './find.js';
import type { PolicyIndex } from './policy-index.js';
import type { VisiblePolicy } from './visible-policy.js';
import { filter, sorted, type Steps } from './steps.js';

/** The visible users who are allowed what was found, by name. */
export function* whoCanAccess(visible: VisiblePolicy, finding: ResourceMatch, now: Instant): Steps<UserEntry[]> {
  const allowed = (user: UserEntry) =>
    visible.seesUser(user) && isAllowed(decideFound(visible.index, user, finding, now));
  return yield* sorted(yield* filter(visible.index.users(), allowed), compareNames);
}

/** The visible applications, functions and URLs that a user is allowed, in no order. */
export function accessibleResources(visible: VisiblePolicy, user: UserEntry, now: Instant): Steps<ResourceEntry[]> {
  const allowed = (resource: ResourceEntry) =>
    visible.seesResource(resource) && isAllowed(decideFound(visible.index, user, findingFor(resource), now));
  return filter(visible.index.resources(), allowed);
}

const KIND_ORDER = { application: 0, function: 1, url: 2 };

/** By application: the application itself, then its functions by name, then its URLs by pattern. */
export function compareResources(index: PolicyIndex, a: ResourceEntry, b: ResourceEntry): number {
  if (a.applicationId === b.applicationId) return compareWithinApplication(a, b);
  const key = ({ applicationId }: ResourceEntry) => index.application(applicationId)?.nameKey ?? '';
  return compareKeys(key(a), key(b));
}

function compareWithinApplication(a: ResourceEntry, b: ResourceEntry): number {
  const key = (resource: ResourceEntry) =>
    resource.kind === 'url' ? `${resource.pattern}\0${resource.methodsKey}` : resource.nameKey;
  return KIND_ORDER[a.kind] - KIND_ORDER[b.kind] || compareKeys(key(a), key(b)) || a.id - b.id;
}
