// The rules that join several objects. The APIs, imports, synchronisations and previews all call these.
import type { DirectorySettings } from '../directory/settings.js';
import { checkOperator, type Operator } from '../model/criteria.js';
import type { Draft } from '../model/defaults.js';
import { mention } from '../model/describe.js';
import type {
  Account,
  AccountKind,
  AdminGroup,
  AdminRole,
  AdminUser,
  Owned,
  PasswordExpiry,
  PropertyDefinition,
  User,
  WebServer,
} from '../model/entities.js';
import { atField, GatehouseError, quote } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import { readValue, type PropertyValue } from '../model/values.js';
import { firstExpiry } from '../passwords/expiry.js';
import { addLinks, removeLinks } from '../store/links.js';
import type { Transaction } from '../store/transaction.js';
import type { PropertySetting } from '../store/values.js';
import { checkSynchronisedProperty } from './directory-owned.js';

export function ownedBy(owner: AdminGroup, input: { public?: boolean | null }): Owned {
  return { ownerId: owner.id, public: input.public ?? !owner.defaultPrivate };
}

/** Undefined where the trust stays as it is. Sending back a hostname, in whatever letter case, vouches for nothing. */
export function hostnameTrust(
  { hostname, port }: Partial<WebServer>,
  stored: WebServer | undefined,
  { superuser }: { superuser: boolean },
): boolean | undefined {
  if (superuser) {
    const isNew = hostname !== undefined && hostname?.toLowerCase() !== stored?.hostname?.toLowerCase();
    return isNew ? !!hostname : undefined;
  }
  const isMoved =
    (hostname !== undefined && hostname !== stored?.hostname) || (port !== undefined && port !== stored?.port);
  return isMoved ? false : undefined;
}

/** The fields of a SmartRule's condition. `read` is for files, which spell values in more ways. */
export function conditionOn(
  definition: PropertyDefinition,
  operator: Operator,
  value: PropertyValue,
  read = readValue,
) {
  return {
    definitionId: definition.id,
    operator: atField('operator', () => checkOperator(definition, operator)),
    value: atField('value', () => read(definition, value)),
  };
}

/** Whether a property may join the `earlier` ones that one change sets on a user. */
export function checkProperty(
  directories: readonly DirectorySettings[],
  user: User,
  definition: PropertyDefinition,
  earlier: readonly PropertySetting[],
): void {
  if (earlier.some((setting) => setting.definition.id === definition.id)) {
    const message = `The property ${quote(definition.name)} is given twice; list its values together`;
    throw new GatehouseError('BAD_ARGS', message);
  }
  checkSynchronisedProperty(directories, user, definition);
}

/** The password fields of a new account. */
export function firstPassword(
  owner: AdminGroup,
  hash: string | undefined,
  now: Instant,
  expiry?: PasswordExpiry,
): Partial<Account> {
  return hash === undefined ? {} : { passwordSetAt: now, passwordExpiry: expiry ?? firstExpiry(owner) };
}

export async function insertAccount<K extends AccountKind>(tx: Transaction, kind: K, draft: Draft<K>, hash?: string) {
  const { ownerId, passwordExpiry } = draft as Draft<AccountKind>;
  const password = firstPassword(await tx.get('adminGroup', ownerId), hash, tx.now, passwordExpiry);
  const account = await tx.insert(kind, { ...draft, ...password });
  if (hash !== undefined) await tx.insertPasswords(kind, [{ accountId: account.id, hash }]);
  return account;
}

/** `role` is what `given` was found to mean. */
export function requireOwnRole(admin: AdminUser, role: AdminRole | null | undefined, given: string): AdminRole {
  if (role?.ownerId === admin.ownerId) return role;
  const message = `The group of the ${mention('adminUser', admin)} has no role ${quote(given)}`;
  throw new GatehouseError(role ? 'INVALID_REFERENCE' : 'OBJ_NOT_FOUND', message);
}

/** Without `wanted`, it only takes away the roles of a group that the administrator has left. */
export async function setRoles(tx: Transaction, admin: AdminUser, wanted?: readonly AdminRole[]): Promise<void> {
  const held = await tx.rolesOf(admin.id);
  const kept = wanted ?? held.filter(({ ownerId }) => ownerId === admin.ownerId);
  const pairs = (roles: readonly AdminRole[]) => roles.map((holder) => ({ holder, member: admin }));
  await addLinks(tx, 'roleAssignments', pairs(wanted ?? []));
  await removeLinks(tx, 'roleAssignments', pairs(held.filter((role) => !kept.some(({ id }) => id === role.id))));
}
