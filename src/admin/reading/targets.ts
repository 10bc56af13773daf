import type { ResourceRef } from '../../model/access.js';
import { attachTo } from '../../model/describe.js';
import {
  ACCESS_FUNCTION,
  type Attached,
  type Entities,
  type Entitlement,
  type ResourceKind,
} from '../../model/entities.js';
import { atField, fieldError, GatehouseError, quote } from '../../model/errors.js';
import { parsePublicId, type Ref } from '../../model/ids.js';
import { checkMethod, listsMethod } from '../../model/methods.js';
import { fold } from '../../model/names.js';
import { urlPattern } from '../../policy/patterns.js';
import type { Queries } from '../../store/queries.js';
import type { Reader } from './reader.js';

/** A resource by its id or its names. Here `uri` is a URL's own pattern, not a path that it matches. */
export interface ResourceTarget extends ResourceRef {
  id?: string | null;
}

/** Exactly one of the two. */
export interface PrincipalRef {
  user?: Ref | null;
  group?: Ref | null;
}

interface FoundResource {
  kind: ResourceKind;
  resource: Entities[ResourceKind];
}

export interface Lookups {
  reader: Reader;
  queries: Queries;
}

/** The fields that tie an entitlement or a rule to the resource in its input's `resource`. */
export async function requireAttachment(lookups: Lookups, target: ResourceTarget): Promise<Attached> {
  const { kind, resource } = await atField('resource', () => requireResource(lookups, target));
  return attachTo(kind, resource);
}

async function requireResource({ reader, queries }: Lookups, target: ResourceTarget): Promise<FoundResource> {
  const { id, application, function: named, url } = target;
  if ([id, application, named, url].filter((way) => way != null).length !== 1) {
    throw new GatehouseError('BAD_ARGS', 'Give exactly one of id, application, function and url for the resource');
  }
  if (id != null) {
    const given = parsePublicId(id)?.kind;
    const kind = given === 'function' || given === 'url' ? given : 'application';
    return { kind, resource: await reader.require(kind, { id }, 'id') };
  }
  if (url) return { kind: 'url', resource: await requireUrl({ reader, queries }, url) };
  const field = named ? ['function', 'application'] : 'application';
  const parent = await reader.require('application', { name: named?.application ?? application }, field);
  if (!named || fold(named.name) === fold(ACCESS_FUNCTION)) return { kind: 'application', resource: parent };
  const resource = await reader.related('application', 'functions', parent.id).byName(named.name);
  if (resource) return { kind: 'function', resource };
  throw fieldError(
    ['function', 'name'],
    'OBJ_NOT_FOUND',
    `There is no function ${quote(named.name)} in ${quote(parent.name)}`,
  );
}

/** Of the visible URLs with a pattern, the one that lists the method. Without one: the only URL, or that with no list. */
async function requireUrl(
  { reader, queries }: Lookups,
  ref: NonNullable<ResourceRef['url']>,
): Promise<Entities['url']> {
  const method = atField(['url', 'method'], () => (ref.method == null ? undefined : checkMethod(ref.method)));
  const server = await reader.require('webServer', { name: ref.webServer }, ['url', 'webServer']);
  const pattern = atField(['url', 'uri'], () => urlPattern(ref.uri, server.caseSensitive));
  const stored = await queries.find('url', { webServerId: server.id, pattern });
  const urls = (await Promise.all(stored.map(({ id }) => reader.byId('url', id)))).filter((url) => url !== null);
  const found = urls.find(({ methods }) =>
    method === undefined ? urls.length === 1 || methods.length === 0 : listsMethod(methods, method),
  );
  if (found) return found;
  const place = `${quote(ref.uri)} on ${quote(ref.webServer)}`;
  if (urls.length === 0) throw fieldError(['url', 'uri'], 'OBJ_NOT_FOUND', `There is no URL ${place}`);
  if (method !== undefined)
    throw fieldError(['url', 'method'], 'OBJ_NOT_FOUND', `No URL ${place} lists the method ${method}`);
  const methods = urls.flatMap((url) => url.methods).join(', ');
  throw fieldError(
    ['url', 'method'],
    'BAD_ARGS',
    `There are several URLs ${place}; give a method to pick one: ${methods}`,
  );
}

export async function requirePrincipal(
  reader: Reader,
  { user, group }: PrincipalRef,
): Promise<Pick<Entitlement, 'userId' | 'groupId'>> {
  if (user && !group) return { userId: (await reader.require('user', user, ['principal', 'user'])).id, groupId: null };
  if (group && !user)
    return { userId: null, groupId: (await reader.require('group', group, ['principal', 'group'])).id };
  throw fieldError('principal', 'BAD_ARGS', 'Give either a user or a group');
}

export async function findEntitlement(
  lookups: Lookups,
  principal: PrincipalRef,
  target: ResourceTarget,
): Promise<Entitlement | null> {
  const holder = await requirePrincipal(lookups.reader, principal);
  const { resourceId } = await requireAttachment(lookups, target);
  return (await lookups.queries.first('entitlement', { ...holder, resourceId })) ?? null;
}
