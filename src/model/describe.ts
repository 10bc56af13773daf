import { KIND_LABELS, type Attached, type Id, type ListedKind, type ResourceKind } from './entities.js';
import { quote } from './errors.js';
import { publicId } from './ids.js';

/** Enough of an object to speak of it. */
export interface Mention {
  id: Id;
  name?: string;
  uri?: string;
}

/** An object as a message names it: `user "ana"`, `URL "/a/*"`, `entitlement entitlement-7`. */
export function mention(kind: ListedKind, { id, name, uri }: Mention): string {
  const label = name ?? uri;
  return `${KIND_LABELS[kind]} ${label === undefined ? publicId(kind, id) : quote(label)}`;
}

export function resourceKindOf({ functionId, urlId }: Attached): ResourceKind {
  if (functionId !== null) return 'function';
  return urlId === null ? 'application' : 'url';
}

/** The fields that tie an entitlement or a rule to this resource. */
export function attachTo(kind: ResourceKind, resource: { id: Id; applicationId?: Id }): Attached {
  return {
    applicationId: resource.applicationId ?? resource.id,
    functionId: kind === 'function' ? resource.id : null,
    urlId: kind === 'url' ? resource.id : null,
    resourceId: resource.id,
  };
}
