import type { Core } from '../core.js';
import type { DirectorySettings } from '../directory/settings.js';
import { countPasswordCheck, type Caller } from '../model/caller.js';
import type { Draft } from '../model/defaults.js';
import { mention } from '../model/describe.js';
import type {
  AccountKind,
  AdminUser,
  Entities,
  Entitlement,
  Group,
  Kind,
  PasswordPolicy,
  User,
} from '../model/entities.js';
import { atField, fieldError } from '../model/errors.js';
import { publicId, type Ref } from '../model/ids.js';
import { defaultPolicy, vetPassword } from '../passwords/policy.js';
import { addLinks, removeLinks } from '../store/links.js';
import { CallerPermissions } from './caller-permissions.js';
import { insertAccount } from './constraints.js';
import { checkDeletion, checkMembers } from './directory-owned.js';
import type { CreateInputs, ManagedKind, PropertyInput, UpdateInputs } from './inputs.js';
import { adminGroups, adminRoles, adminUsers, requireRoles } from './kinds/administrators.js';
import { applications, functions, urls } from './kinds/applications.js';
import { entitlements, rules } from './kinds/grants.js';
import { groups, requireMembers, requireRealm, type Members } from './kinds/groups.js';
import { draftOf, ownerOf, patchOf, type AdminWriteContext, type KindHandler } from './kinds/handler.js';
import { passwordPolicies } from './kinds/password-policies.js';
import { serverTrees, webServers } from './kinds/servers.js';
import { propertyDefinitions, setUserProperties, users } from './kinds/users.js';
import { transferOwnership, type OwnershipTransfer } from './ownership.js';
import { PasswordAdministration } from './passwords.js';
import { checkPermission, type PermissionAnswer, type PermissionQuestion } from './permission-checker.js';
import type { Reader } from './reading/reader.js';
import { findEntitlement, type PrincipalRef, type ResourceTarget } from './reading/targets.js';
import { AdminContexts } from './contexts.js';

const HANDLERS: { [K in ManagedKind]: KindHandler<K> } = {
  user: users,
  group: groups,
  propertyDefinition: propertyDefinitions,
  webServer: webServers,
  serverTree: serverTrees,
  application: applications,
  function: functions,
  url: urls,
  entitlement: entitlements,
  rule: rules,
  passwordPolicy: passwordPolicies,
  adminGroup: adminGroups,
  adminRole: adminRoles,
  adminUser: adminUsers,
};

const LINK_WRITERS = { add: addLinks, remove: removeLinks };

/** The administrative operations, each under its caller's permissions and in one transaction. */
export class AdminService {
  readonly adminContexts: AdminContexts;
  readonly passwords: PasswordAdministration;
  readonly callerPermissions: CallerPermissions;

  constructor(
    private readonly core: Core,
    directories: readonly DirectorySettings[],
    loginsGoByName: boolean,
    resetsGoByEmail = false,
  ) {
    this.adminContexts = new AdminContexts(core, directories, loginsGoByName, resetsGoByEmail);
    this.passwords = new PasswordAdministration(core, this.adminContexts);
    this.callerPermissions = new CallerPermissions(core, this.adminContexts, directories);
  }

  reader(caller: Caller): Reader {
    return this.adminContexts.access(caller).reader;
  }

  async entitlement(caller: Caller, principal: PrincipalRef, resource: ResourceTarget): Promise<Entitlement | null> {
    return findEntitlement(this.adminContexts.access(caller), principal, resource);
  }

  /** For the calls on realms, which must not reach a plain group. */
  async realm(caller: Caller, ref: Ref): Promise<Ref> {
    const reader = this.reader(caller);
    return { id: publicId('group', (await atField('realm', () => requireRealm(reader, ref))).id) };
  }

  async checkPermission(caller: Caller, question: PermissionQuestion): Promise<PermissionAnswer> {
    return checkPermission(this.adminContexts.access(caller), question);
  }

  /** `finish` runs in the same transaction, so that nothing is made if it fails. */
  async create<K extends ManagedKind>(
    caller: Caller,
    kind: K,
    input: CreateInputs[K],
    finish?: (context: AdminWriteContext, object: Entities[K]) => Promise<void>,
  ): Promise<Entities[K]> {
    const hash =
      kind === 'user' || kind === 'adminUser'
        ? await this.hashFirstPassword(caller, kind, input as CreateInputs['user' | 'adminUser'])
        : undefined;
    const handler: KindHandler<K> = HANDLERS[kind];
    return this.adminContexts.write(caller, async (context) => {
      const fields = { ...draftOf(kind, input), ...(await atField('input', () => handler.scope(context, input))) };
      await context.guard.create(kind, fields);
      const created = await atField('input', async () => {
        const draft: object = { ...fields, ...(await handler.beforeSave?.(context, fields, input)) };
        const object = (await (hash === undefined
          ? context.tx.insert(kind, draft as Draft<K>)
          : insertAccount(context.tx, kind as AccountKind, draft as Draft<AccountKind>, hash))) as Entities[K];
        await handler.afterSave?.(context, object, input);
        return object;
      });
      await finish?.(context, created);
      return created;
    });
  }

  /** With a `version`, refused if the object has changed since that was read. */
  async update<K extends ManagedKind>(
    caller: Caller,
    kind: K,
    ref: Ref,
    input: UpdateInputs[K],
    version?: number | null,
  ) {
    return this.adminContexts.write(caller, (context) => this.updateIn(context, kind, ref, input, version));
  }

  /** As a part of a larger write. */
  async updateIn<K extends ManagedKind>(
    context: AdminWriteContext,
    kind: K,
    ref: Ref,
    input: UpdateInputs[K],
    version?: number | null,
  ) {
    const handler: KindHandler<K> = HANDLERS[kind];
    const given = input as UpdateInputs[K] & Partial<CreateInputs[K]>;
    const object = await context.reader.require(kind, ref, kind);
    await context.guard.modify(kind, object);
    checkVersion(kind, object, version);
    await atField('input', async () => {
      const fields = patchOf(kind, input);
      const patch = { ...fields, ...(await handler.beforeSave?.(context, fields, given, object)) };
      const updated = await context.tx.update(kind, object, patch);
      await handler.afterSave?.(context, updated, given);
    });
    return context.tx.get(kind, object.id);
  }

  /** Returns the id that the object had. */
  async delete(caller: Caller, kind: ManagedKind, ref: Ref, version?: number | null): Promise<string> {
    return this.adminContexts.write(caller, async ({ reader, guard, tx, directories }) => {
      const object = await reader.require(kind, ref, kind);
      await guard.delete(kind, object);
      checkVersion(kind, object, version);
      checkDeletion(directories, kind, object);
      await tx.remove(kind, [object]);
      return publicId(kind, object.id);
    });
  }

  /** Changing nothing, because a member is there already or is not, is no error. */
  async changeMembers(caller: Caller, change: 'add' | 'remove', group: Ref, members: Members): Promise<Group> {
    return this.adminContexts.write(caller, async ({ reader, guard, tx }) => {
      const { holder, user: users, group: children } = await requireMembers(reader, group, members);
      await guard.changeMembers(holder, children);
      atField('group', () => checkMembers(holder, { addsUsers: change === 'add' && users.length > 0 }));
      const paired = (member: User | Group) => ({ holder, member });
      await LINK_WRITERS[change](tx, 'memberships', users.map(paired));
      await LINK_WRITERS[change](tx, 'nestings', children.map(paired));
      return holder;
    });
  }

  /** Unlike `update`, this reaches another group's user where the caller's group owns the properties. */
  async setProperties(caller: Caller, ref: Ref, properties: readonly PropertyInput[]): Promise<User> {
    return this.adminContexts.write(caller, async (context) => {
      const user = await context.reader.require('user', ref, 'user');
      await setUserProperties(context, user, properties);
      return context.tx.get('user', user.id);
    });
  }

  async changeRoles(caller: Caller, change: 'add' | 'remove', ref: Ref, roles: readonly Ref[]): Promise<AdminUser> {
    return this.adminContexts.write(caller, async (context) => {
      const admin = await context.reader.require('adminUser', ref, 'adminUser');
      await context.guard.modify('adminUser', admin);
      const pairs = (await requireRoles(context, admin, roles)).map((holder) => ({ holder, member: admin }));
      await LINK_WRITERS[change](context.tx, 'roleAssignments', pairs);
      return context.tx.get('adminUser', admin.id);
    });
  }

  async setDefaultPasswordPolicy(caller: Caller, ref: Ref): Promise<PasswordPolicy> {
    return this.adminContexts.write(caller, async ({ reader, guard, tx }) => {
      const policy = await reader.require('passwordPolicy', ref, 'passwordPolicy');
      await guard.modify('passwordPolicy', policy);
      if (!policy.isDefault) await tx.update('passwordPolicy', await defaultPolicy(tx), { isDefault: false });
      return tx.update('passwordPolicy', policy, { isDefault: true });
    });
  }

  async transferOwnership(caller: Caller, transfer: OwnershipTransfer): Promise<number> {
    return this.adminContexts.write(caller, (context) => transferOwnership(context, transfer));
  }

  /** Hashing is slow, so it comes before the write lock; and only for a caller who may go on. */
  private async hashFirstPassword<K extends 'user' | 'adminUser'>(caller: Caller, kind: K, input: CreateInputs[K]) {
    const { password } = input;
    if (password == null) return undefined;
    const access = this.adminContexts.access(caller);
    const { id: ownerId } = await atField('input', () => ownerOf(access, input));
    await access.guard.create(kind, { ownerId });
    countPasswordCheck(caller, this.core.limits.passwordChecks);
    return (await atField(['input', 'password'], () => vetPassword(this.core, kind, { ownerId }, password))).hash;
  }
}

export function checkVersion(kind: Kind, object: Entities[Kind], version: number | null | undefined): void {
  if (version == null || version === object.version) return;
  const message = `The ${mention(kind, object)} is at version ${object.version}, not ${version}; read it again`;
  throw fieldError('version', 'VERSION_CONFLICT', message);
}
