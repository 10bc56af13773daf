import type { Core } from '../core.js';
import type { DirectorySettings } from '../directory/settings.js';
import type { Caller } from '../model/caller.js';
import type { AdminUser, Entities, Group, Id, Kind, User } from '../model/entities.js';
import { BatchedQueries } from '../store/batched-queries.js';
import { refuseIfInUse, refuseIfLastSuperuser } from '../store/in-use.js';
import type { Queries } from '../store/queries.js';
import { chunks } from '../store/rows.js';
import { yieldToDecisions } from '../system/yielding.js';
import { checkDeletion, checkMembers } from './directory-owned.js';
import { Guard } from './guard.js';
import type { AdminContext } from './kinds/handler.js';
import { checkPasswordChange } from './passwords.js';
import { answerOf, type PermissionAnswer } from './permission-checker.js';
import { batched, remember } from './reading/batches.js';
import type { AdminContexts } from './contexts.js';

/** What the caller may do to one object. An action that its kind does not have is left out. */
export interface ObjectPermissions {
  modify: PermissionAnswer;
  delete: PermissionAnswer;
  setPassword?: PermissionAnswer;
  recoverAccount?: PermissionAnswer;
  changeMembers?: PermissionAnswer;
}

/** Each refusal is an exception, and so many objects' take a few milliseconds. */
const OBJECTS_AT_ONCE = 100;
const UNSEEN: PermissionAnswer = { allowed: false, reason: 'The object no longer exists, or you may not see it' };

/** Runs the checks that the mutations run, without the mutations. */
export class CallerPermissions {
  private readonly loaders = new WeakMap<AdminContext, Map<string, unknown>>();

  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
    private readonly directories: readonly DirectorySettings[],
  ) {}

  /** One request's calls are batched. */
  on(caller: Caller, kind: Kind, id: Id): Promise<ObjectPermissions> {
    const access = this.adminContexts.access(caller);
    const loaders = this.loaders.get(access) ?? new Map<string, unknown>();
    this.loaders.set(access, loaders);
    const load = (ids: readonly Id[]) => this.load(access, kind, ids);
    return remember(loaders, kind, () => batched(access.reader.budget, load))(id);
  }

  private async load({ admin, reader }: AdminContext, kind: Kind, ids: readonly Id[]) {
    const queries = new BatchedQueries(this.core.store);
    const guard = new Guard(queries, admin);
    const objects = await Promise.all(ids.map((id) => reader.byId(kind, id)));
    const permissions = new Map<Id, ObjectPermissions>();
    const judge = async (object: Entities[Kind]) =>
      permissions.set(object.id, await this.judge(queries, guard, kind, object));
    for (const chunk of chunks(objects, OBJECTS_AT_ONCE)) {
      await yieldToDecisions();
      await Promise.all(chunk.filter((object) => object !== null).map(judge));
    }
    return (id: Id) => permissions.get(id) ?? { modify: UNSEEN, delete: UNSEEN };
  }

  private async judge(queries: Queries, guard: Guard, kind: Kind, object: Entities[Kind]): Promise<ObjectPermissions> {
    const permissions: ObjectPermissions = {
      modify: await answerOf(() => guard.modify(kind, object)),
      delete: await answerOf(async () => {
        await guard.delete(kind, object);
        checkDeletion(this.directories, kind, object);
        await refuseIfInUse(queries, kind, [object]);
        if (kind === 'adminUser') await refuseIfLastSuperuser(queries, object as AdminUser, this.core.clock());
      }),
    };
    if (kind === 'user' || kind === 'adminUser') {
      permissions.setPassword = await answerOf(() => checkPasswordChange(guard, kind, object as User | AdminUser));
    }
    if (kind === 'user') permissions.recoverAccount = await answerOf(() => guard.setPassword(kind, object as User));
    if (kind === 'group') {
      permissions.changeMembers = await answerOf(async () => {
        await guard.changeMembers(object as Group);
        checkMembers(object as Group, { addsUsers: false });
      });
    }
    return permissions;
  }
}
