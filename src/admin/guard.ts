import { notConnected, type Administrator, type Caller } from '../model/caller.js';
import { mention } from '../model/describe.js';
import {
  KIND_LABELS,
  PARTS_OF_APPLICATIONS,
  type AccountKind,
  type AdminUser,
  type Entities,
  type Group,
  type Id,
  type Kind,
  type Located,
  type PropertyDefinition,
  type User,
  type WebServer,
} from '../model/entities.js';
import { GatehouseError, quote } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import type { Permission, PermissionSubject, PermissionVerb } from '../model/permissions.js';
import { coveringTrees } from '../policy/patterns.js';
import type { Queries } from '../store/queries.js';

export function requireAdministrator(caller: Caller): Administrator {
  if (caller.admin) return caller.admin;
  throw caller.client ? denial('This call needs an administrator, not a runtime client') : notConnected(caller);
}

/** `deed` ends "Only a superuser may …". */
export function refuseUnlessSuperuser({ superuser }: { superuser: boolean }, deed: string): void {
  if (!superuser) throw denial(`Only a superuser may ${deed}`);
}

export function requireSuperuser(caller: Caller, deed: string): Administrator {
  const admin = requireAdministrator(caller);
  refuseUnlessSuperuser(admin.user, deed);
  return admin;
}

const denial = (message: string) => new GatehouseError('NOT_AUTHORIZED', message);

/** The kinds that have permissions of their own. */
const SUBJECTS: Partial<Record<Kind, PermissionSubject>> = {
  user: 'USER',
  group: 'GROUP',
  application: 'APPLICATION',
  webServer: 'SERVER',
  propertyDefinition: 'PROPERTY_DEFINITION',
  adminUser: 'ADMIN_USER',
  adminRole: 'ADMIN_ROLE',
};

/** As much of an object as permissions depend on. Of one that is yet to be made, parts may be unknown. */
export type Guarded = Partial<Located> & { id?: Id; name?: string; ownerId?: Id; applicationId?: Id; realm?: boolean };

export interface Rights {
  superuser?: boolean;
  superHelpDesk?: boolean;
  permissions?: readonly Permission[];
}

/** Every rule on who may change what. Each method returns if the administrator may, and throws the reason if not. */
export class Guard {
  private readonly user: AdminUser;
  private readonly permissions: readonly Permission[];

  constructor(
    private readonly queries: Queries,
    { user, role }: Administrator,
  ) {
    this.user = user;
    this.permissions = role?.permissions ?? [];
  }

  superuser(deed: string): void {
    refuseUnlessSuperuser(this.user, deed);
  }

  async create(kind: Kind, draft: Guarded): Promise<void> {
    if (this.user.superuser) return;
    await this.basic('CREATE', kind, draft);
    if (kind === 'url') {
      await this.place(kind, draft);
      await this.unshared(draft);
    }
    // Giving a tree to another group is what delegation is.
    if (kind !== 'serverTree' && draft.ownerId !== undefined && draft.ownerId !== this.user.ownerId) {
      this.superuser('create an object for another administrative group');
    }
  }

  async modify<K extends Kind>(kind: K, object: Entities[K]): Promise<void> {
    if (this.user.superuser) return;
    await this.basic('MODIFY', kind, object);
    await this.rank(kind, object);
  }

  async delete<K extends Kind>(kind: K, object: Entities[K]): Promise<void> {
    if (this.user.superuser) return;
    await this.basic('DELETE', kind, object);
    await this.rank(kind, object);
    if (kind === 'url') await this.place(kind, object);
    if (kind === 'application') {
      for (const url of await this.queries.find('url', { applicationId: object.id })) await this.place('url', url);
    }
    if (kind === 'group') await this.unusedByOthers(object as Group);
  }

  /** Both ends of a move. Other methods make a URL match other requests, so that is a move too. */
  async move(kind: 'url' | 'serverTree', from: Guarded, to: Guarded): Promise<void> {
    if (this.user.superuser) return;
    await this.place(kind, from);
    await this.place(kind, { ...to, id: from.id });
    if (kind === 'url') await this.unshared(to);
  }

  /** Every URL and tree on the server then covers other paths, so it is a move of them all. */
  async changeCaseSensitivity(server: WebServer): Promise<void> {
    if (this.user.superuser) return;
    const trees = await this.queries.find('serverTree', { webServerId: server.id });
    const urls = await this.queries.find('url', { webServerId: server.id });
    const applications = await this.queries.find('application', { id: urls.map(({ applicationId }) => applicationId) });
    if ([...trees, ...applications].some(({ ownerId }) => ownerId !== this.user.ownerId)) {
      this.superuser("change caseSensitive on a web server that has another group's URLs or server trees");
    }
  }

  /** A child inherits its parent's denials and grants, so nesting needs both groups. */
  async changeMembers(group: Group, children: readonly Group[] = []): Promise<void> {
    for (const changed of [group, ...children]) await this.modify('group', changed);
  }

  async setProperty(user: User, definition: PropertyDefinition, { isNewUser = false } = {}): Promise<void> {
    if (this.user.superuser) return;
    if (definition.readOnly) {
      this.permission('MODIFY_USER');
      if (definition.ownerId !== this.user.ownerId) {
        throw denial(`Only its owner may set the read-only ${mention('propertyDefinition', definition)}`);
      }
    } else if (!isNewUser) await this.modify('user', user);
  }

  async setPassword(kind: AccountKind, account: Entities[AccountKind]): Promise<void> {
    if (kind === 'adminUser') {
      await this.modify(kind, account as AdminUser);
      if (this.endsBefore(account.endDate))
        this.superuser('set the password of an administrator whose end date is later than their own');
      return;
    }
    if (this.user.superuser || this.user.superHelpDesk) return;
    this.permission('SET_PASSWORD');
    this.ownership(kind, account);
  }

  /** Time is a right like any other: a second account that ends later would outlast the administrator's own. */
  setEndDate(admin: Pick<Partial<AdminUser>, 'id' | 'endDate'>, wanted: Instant | null): void {
    const isPutOff = admin.endDate === undefined || (wanted ?? Infinity) > (admin.endDate ?? Infinity);
    if (!isPutOff || !this.endsBefore(wanted)) return;
    this.superuser(admin.id === this.user.id ? 'postpone their own end date' : 'give an end date later than their own');
  }

  /** `end` and `wanted` are when the password expires now, and would then. */
  setPasswordEnd({ id }: { id: Id }, end: Instant | null, wanted: Instant | null): void {
    if (id === this.user.id && (wanted ?? Infinity) > (end ?? Infinity)) {
      this.superuser('postpone the expiry of their own password');
    }
  }

  /** Nobody hands out, or touches anyone who has, what they do not hold themselves. */
  holds({ superuser, superHelpDesk, permissions = [] }: Rights): void {
    if (this.user.superuser) return;
    if (superuser) this.superuser('create or change a superuser');
    if (superHelpDesk && !this.user.superHelpDesk) {
      throw denial('Only a superuser or a super help desk user may create or change a super help desk user');
    }
    const lacking = permissions.filter((permission) => !this.permissions.includes(permission));
    if (lacking.length > 0) {
      throw denial(`This involves permissions that your role lacks: ${[...new Set(lacking)].join(', ')}`);
    }
  }

  private endsBefore(endDate: Instant | null): boolean {
    return (this.user.endDate ?? Infinity) < (endDate ?? Infinity);
  }

  private async basic(verb: PermissionVerb, kind: Kind, object: Guarded): Promise<void> {
    const subject = object.realm ? 'REALM' : SUBJECTS[kind];
    if (subject) {
      this.permission(`${verb}_${subject}`);
      if (verb !== 'CREATE') this.ownership(kind, object);
    } else if (PARTS_OF_APPLICATIONS.includes(kind)) {
      this.permission('MODIFY_APPLICATION');
      if (object.applicationId === undefined) return;
      this.ownership('application', await this.queries.get('application', object.applicationId));
    } else if (kind === 'serverTree') {
      this.permission('MODIFY_SERVER');
      await this.place(kind, object);
    } else this.superuser(`${verb.toLowerCase()} this ${KIND_LABELS[kind]}`);
  }

  private permission(permission: Permission): void {
    if (!this.permissions.includes(permission)) throw denial(`Your role lacks the permission ${permission}`);
  }

  private ownership(kind: Kind, object: Guarded): void {
    if (object.ownerId === this.user.ownerId) return;
    throw denial(`Another administrative group owns the ${mention(kind, { id: 0, ...object })}`);
  }

  /** The deepest tree that covers a place governs it, and the web server where none does. */
  private async place(kind: 'url' | 'serverTree', { id, webServerId, pattern, uri }: Guarded): Promise<void> {
    if (webServerId === undefined) return;
    const roots = pattern === undefined ? [] : coveringTrees(pattern);
    const trees = await this.queries.find('serverTree', { webServerId, pattern: roots });
    const [deepest] = trees.filter((tree) => tree.id !== id).sort((a, b) => b.pattern.length - a.pattern.length);
    const { ownerId } = deepest ?? (await this.queries.get('webServer', webServerId));
    if (ownerId !== this.user.ownerId) {
      const where = uri === undefined ? 'this web server' : `the part of the web server that holds ${quote(uri)}`;
      throw denial(`Another administrative group decides on each ${KIND_LABELS[kind]} in ${where}`);
    }
  }

  /** A URL would take requests from another of its pattern. The refusal is the same whatever their methods. */
  private async unshared({ webServerId, pattern, uri = '' }: Guarded): Promise<void> {
    if (webServerId === undefined || pattern === undefined) return;
    const id = (await this.queries.find('url', { webServerId, pattern })).map(({ applicationId }) => applicationId);
    if ((await this.queries.find('application', { id })).every(({ ownerId }) => ownerId === this.user.ownerId)) return;
    const rule = 'only a superuser may share a pattern between administrative groups';
    const message = `Another URL already has the pattern ${quote(uri)} on this web server, and ${rule}`;
    throw new GatehouseError('DUPLICATE_OBJ_ERROR', message);
  }

  private async rank<K extends Kind>(kind: K, object: Entities[K]): Promise<void> {
    if (kind === 'adminRole') this.holds(object as Entities['adminRole']);
    if (kind !== 'adminUser') return;
    const roles = await this.queries.rolesOf(object.id);
    this.holds({ ...(object as AdminUser), permissions: roles.flatMap(({ permissions }) => permissions) });
  }

  /** Deleting the group would silently drop another team's grant or denial. */
  private async unusedByOthers(group: Group): Promise<void> {
    const entitlements = await this.queries.find('entitlement', { groupId: group.id });
    const id = entitlements.map(({ applicationId }) => applicationId);
    const applications = await this.queries.find('application', { id });
    if (applications.some(({ ownerId }) => ownerId !== group.ownerId)) {
      const message = `The ${mention('group', group)} cannot be deleted: another owner's entitlement names it`;
      throw new GatehouseError('IN_USE', message);
    }
  }
}
