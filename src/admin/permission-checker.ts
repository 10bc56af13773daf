import { GatehouseError, type ErrorCode } from '../model/errors.js';
import type { Ref } from '../model/ids.js';
import { treePattern, urlPattern } from '../policy/patterns.js';
import type { Guarded } from './guard.js';
import type { ManagedKind } from './inputs.js';
import { requireRealm } from './kinds/groups.js';
import type { AdminContext } from './kinds/handler.js';

export const CHECKED_ACTIONS = ['VIEW', 'CREATE', 'MODIFY', 'DELETE', 'SET_PASSWORD', 'CHANGE_MEMBERS'] as const;

export interface PermissionQuestion {
  action: (typeof CHECKED_ACTIONS)[number];
  kind: ManagedKind | 'realm';
  /** For every action but CREATE. */
  object?: Ref | null;
  /** The administrative group that it would be made for. */
  owner?: Ref | null;
  /** Where a function, URL, entitlement or rule would be made. Without it, the role alone is asked. */
  application?: Ref | null;
  /** Where a URL or a server tree would be made. */
  webServer?: Ref | null;
  uri?: string | null;
  /** For CHANGE_MEMBERS: the user or the group that would join or leave. */
  user?: Ref | null;
  group?: Ref | null;
}

export interface PermissionAnswer {
  allowed: boolean;
  reason: string | null;
}

const REFUSALS: readonly ErrorCode[] = ['NOT_AUTHORIZED', 'OBJ_NOT_FOUND', 'IN_USE', 'OPERATION_NOT_APPLICABLE'];

/** Asks the guard what the operation itself would ask it. */
export function checkPermission(access: AdminContext, question: PermissionQuestion): Promise<PermissionAnswer> {
  return answerOf(() => ask(access, question));
}

/** Turns a check that throws its refusal into an answer. */
export async function answerOf(check: () => Promise<void>): Promise<PermissionAnswer> {
  try {
    await check();
    return { allowed: true, reason: null };
  } catch (error) {
    if (error instanceof GatehouseError && REFUSALS.includes(error.code))
      return { allowed: false, reason: error.message };
    throw error;
  }
}

async function ask(access: AdminContext, question: PermissionQuestion): Promise<void> {
  const { reader, guard } = access;
  const { action, object, user, group } = question;
  const kind = question.kind === 'realm' ? 'group' : question.kind;
  if (action === 'CREATE') return guard.create(kind, await intended(access, question));
  if (!object) throw new GatehouseError('BAD_ARGS', `${action} needs the object that it is about`);
  if (question.kind === 'realm') await requireRealm(reader, object);

  if (action === 'VIEW') return void (await reader.require(kind, object));
  if (action === 'MODIFY') return guard.modify(kind, await reader.require(kind, object));
  if (action === 'DELETE') return guard.delete(kind, await reader.require(kind, object));
  if (action === 'SET_PASSWORD' && (kind === 'user' || kind === 'adminUser')) {
    return guard.setPassword(kind, await reader.require(kind, object));
  }
  if (action === 'CHANGE_MEMBERS' && kind === 'group') {
    if (user) await reader.require('user', user);
    return guard.changeMembers(await reader.require(kind, object), await reader.requireAll(kind, group && [group]));
  }
  throw new GatehouseError('BAD_ARGS', `${action} does not apply to this kind of object`);
}

async function intended({ reader }: AdminContext, { kind, owner, application, webServer, uri }: PermissionQuestion) {
  const draft: Guarded = { realm: kind === 'realm' };
  if (owner) draft.ownerId = (await reader.require('adminGroup', owner)).id;
  if (application) draft.applicationId = (await reader.require('application', application)).id;
  if (!webServer) return draft;
  const server = await reader.require('webServer', webServer);
  const toPattern = kind === 'serverTree' ? treePattern : urlPattern;
  const place = uri == null ? {} : { uri, pattern: toPattern(uri, server.caseSensitive) };
  return { ...draft, ...place, webServerId: server.id };
}
