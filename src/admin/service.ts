import type { Core } from '../core.js';
import type { DirectorySettings } from '../directory/settings.js';
import { countPasswordCheck, type Caller } from '../model/caller.js';
import { mention } from '../model/describe.js';
import type { AdminUser, Entities, Entitlement, Group, Kind, PasswordPolicy, User } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import { publicId, type Ref } from '../model/ids.js';
import { vetPassword } from '../passwords/policy.js';
import { refuseIfSynchronised } from './directory-owned.js';
import type { CreateInputs, ManagedKind, PropertyInput, UpdateInputs } from './inputs.js';
import { adminGroups, adminRoles, adminUsers, changeRoles } from './kinds/administrators.js';
import { applications, functions, urls } from './kinds/applications.js';
import { entitlements, rules } from './kinds/grants.js';
import { changeMembers, groups, requireRealm } from './kinds/groups.js';
import { ownerOf, type Handler, type Work } from './kinds/handler.js';
import { makeDefault, passwordPolicies } from './kinds/password-policies.js';
import { propertyDefinitions } from './kinds/properties.js';
import { serverTrees, webServers } from './kinds/servers.js';
import { setUserProperties, users } from './kinds/users.js';
import { transferOwnership, type OwnershipTransfer } from './ownership.js';
import { PasswordAdministration } from './passwords.js';
import { checkPermission, type PermissionAnswer, type PermissionQuestion } from './permission-checker.js';
import type { Reader } from './reading/reader.js';
import { findEntitlement, type PrincipalRef, type ResourceTarget } from './reading/targets.js';
import { Workplace } from './workplace.js';

const HANDLERS: { [K in ManagedKind]: Handler<K> } = {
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

export interface Members {
  users?: readonly Ref[] | null;
  groups?: readonly Ref[] | null;
}

/** The administrative operations, each under its caller's permissions and in one transaction. */
export class AdminService {
  readonly workplace: Workplace;
  readonly passwords: PasswordAdministration;

  constructor(
    private readonly core: Core,
    directories: readonly DirectorySettings[],
    loginsGoByName: boolean,
  ) {
    this.workplace = new Workplace(core, directories, loginsGoByName);
    this.passwords = new PasswordAdministration(core, this.workplace);
  }

  reader(caller: Caller): Reader {
    return this.workplace.access(caller).reader;
  }

  async entitlement(caller: Caller, principal: PrincipalRef, resource: ResourceTarget): Promise<Entitlement | null> {
    return findEntitlement(this.workplace.access(caller), principal, resource);
  }

  /** For the calls on realms, which must not reach a plain group. */
  async realm(caller: Caller, ref: Ref): Promise<Ref> {
    return { id: publicId('group', (await requireRealm(this.reader(caller), ref)).id) };
  }

  async checkPermission(caller: Caller, question: PermissionQuestion): Promise<PermissionAnswer> {
    return checkPermission(this.workplace.access(caller), question);
  }

  async create<K extends ManagedKind>(caller: Caller, kind: K, input: CreateInputs[K]): Promise<Entities[K]> {
    const hash =
      kind === 'user' || kind === 'adminUser'
        ? await this.hashFirstPassword(caller, kind, input as CreateInputs['user' | 'adminUser'])
        : undefined;
    return this.workplace.write(caller, (work) => HANDLERS[kind].create(work, input, hash));
  }

  /** With a `version`, refused if the object has changed since that was read. */
  async update<K extends ManagedKind>(
    caller: Caller,
    kind: K,
    ref: Ref,
    input: UpdateInputs[K],
    version?: number | null,
  ) {
    return this.workplace.write(caller, async (work) => {
      const object = await work.reader.require(kind, ref);
      await work.guard.modify(kind, object);
      checkVersion(kind, object, version);
      await HANDLERS[kind].update(work, object, input);
      return work.tx.get(kind, object.id);
    });
  }

  /** Returns the id that the object had. */
  async delete(caller: Caller, kind: ManagedKind, ref: Ref, version?: number | null): Promise<string> {
    return this.workplace.write(caller, (work) => deleteObject(work, kind, ref, version));
  }

  /** Changing nothing, because a member is there already or is not, is no error. */
  async changeMembers(caller: Caller, change: 'add' | 'remove', group: Ref, members: Members): Promise<Group> {
    return this.workplace.write(caller, (work) => changeMembersOf(work, change, group, members));
  }

  /** Unlike `update`, this reaches another group's user where the caller's group owns the properties. */
  async setProperties(caller: Caller, ref: Ref, properties: readonly PropertyInput[]): Promise<User> {
    return this.workplace.write(caller, async (work) => {
      const user = await work.reader.require('user', ref);
      await setUserProperties(work, user, properties);
      return work.tx.get('user', user.id);
    });
  }

  async changeRoles(caller: Caller, change: 'add' | 'remove', ref: Ref, roles: readonly Ref[]): Promise<AdminUser> {
    return this.workplace.write(caller, async (work) => {
      const admin = await work.reader.require('adminUser', ref);
      await work.guard.modify('adminUser', admin);
      await changeRoles(work, change, admin, roles);
      return work.tx.get('adminUser', admin.id);
    });
  }

  async setDefaultPasswordPolicy(caller: Caller, ref: Ref): Promise<PasswordPolicy> {
    return this.workplace.write(caller, async (work) =>
      makeDefault(work, await work.reader.require('passwordPolicy', ref)),
    );
  }

  async transferOwnership(caller: Caller, transfer: OwnershipTransfer): Promise<number> {
    return this.workplace.write(caller, (work) => transferOwnership(work, transfer));
  }

  /** Hashing is slow, so it comes before the write lock; and only for a caller who may go on. */
  private async hashFirstPassword<K extends 'user' | 'adminUser'>(caller: Caller, kind: K, input: CreateInputs[K]) {
    if (input.password == null) return undefined;
    const access = this.workplace.access(caller);
    const { id: ownerId } = await ownerOf(access, input);
    await access.guard.create(kind, { ownerId });
    countPasswordCheck(caller, this.core.limits.passwordChecks);
    return (await vetPassword(this.core, kind, { ownerId }, input.password)).hash;
  }
}

async function deleteObject(work: Work, kind: ManagedKind, ref: Ref, version?: number | null): Promise<string> {
  const object = await work.reader.require(kind, ref);
  await work.guard.delete(kind, object);
  checkVersion(kind, object, version);
  // What a directory left behind may go once that directory is out of the settings.
  if ('directory' in object && work.directoryOf(object)) refuseIfSynchronised(kind, object, 'whether it exists');
  await work.tx.remove(kind, [object]);
  return publicId(kind, object.id);
}

async function changeMembersOf(work: Work, change: 'add' | 'remove', ref: Ref, members: Members) {
  const { reader } = work;
  const group = await reader.require('group', ref);
  await changeMembers(work, change, group, {
    users: await reader.requireAll('user', members.users),
    groups: await reader.requireAll('group', members.groups),
  });
  return group;
}

export function checkVersion(kind: Kind, object: Entities[Kind], version: number | null | undefined): void {
  if (version == null || version === object.version) return;
  const message = `The ${mention(kind, object)} is at version ${object.version}, not ${version}; read it again`;
  throw new GatehouseError('VERSION_CONFLICT', message);
}
