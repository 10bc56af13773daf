// The one mapping of directory entries to users and groups, for files and for synchronisation.
import { normaliseDn, parseDn } from '../model/dn.js';
import { GatehouseError, quote } from '../model/errors.js';
import { checkPrincipalName } from '../model/names.js';
import { accountStateOf, STATE_ATTRIBUTES, type AccountState } from './account-state.js';
import { attributeKey, valuesOf, type DirectoryEntry } from './attributes.js';
import { classesOf, KIND_ATTRIBUTES } from './entry-kinds.js';
import { POINTER_ATTRIBUTES, primaryGroupsOf, primaryPointersTo, type GroupPointer } from './implied-members.js';

export interface EntryUser {
  dn: string;
  dnKey: string;
  name: string;
  firstName: string | undefined;
  lastName: string | undefined;
  email: string | undefined;
  state: AccountState;
  /** Its primary groups and its roles. */
  pointers: GroupPointer[];
}

export interface EntryGroup {
  dn: string;
  dnKey: string;
  /** As the directory spells it. `nameGroups` makes a name of it. */
  cn: string;
  /** Whether it leaves the plain name to an ordinary group with the same `cn`, as a role does. */
  givesWay: boolean;
  description: string | undefined;
  /** As the directory spells them; `memberKey` gives the form to match. */
  memberDns: string[];
  /** These are matched with users' `uid`. */
  memberUids: string[];
  /** The LDAP URLs of the searches that find a dynamic group's members. */
  memberUrls: string[];
  /** The pointers on users' entries that lead to it. */
  pointers: GroupPointer[];
}

const ORDINARY_GROUPS = ['groupofnames', 'groupofuniquenames', 'posixgroup', 'group'];

const NAME_ATTRIBUTES = ['uid', 'sAMAccountName', 'cn'];

/** A nested role of 389 DS lists the roles that it holds in `nsRoleDN`. */
export const MEMBER_ATTRIBUTES = ['member', 'uniquemember', 'roleoccupant', 'nsroledn'];

/** Every attribute that the mapping reads. */
export const MAPPED_ATTRIBUTES = [
  ...new Set([
    ...NAME_ATTRIBUTES.map(attributeKey),
    ...['givenname', 'sn', 'mail', 'description', 'memberuid', 'memberurl', 'nsrolefilter'],
    ...[...KIND_ATTRIBUTES, ...MEMBER_ATTRIBUTES, ...POINTER_ATTRIBUTES, ...STATE_ATTRIBUTES],
  ]),
];

/** Throws BAD_ARGS where its DN or its name is unusable. */
export function mapUser(entry: DirectoryEntry, nameAttributes: readonly string[] = NAME_ATTRIBUTES): EntryUser {
  const dnKey = normaliseDn(entry.dn);
  return {
    dn: entry.dn,
    dnKey,
    name: checkPrincipalName(nameOf(entry, nameAttributes)),
    firstName: valuesOf(entry, 'givenname')[0],
    lastName: valuesOf(entry, 'sn')[0],
    email: valuesOf(entry, 'mail')[0],
    state: accountStateOf(entry),
    pointers: [...primaryGroupsOf(entry), ...rolesOf(entry, dnKey)],
  };
}

export function mapGroup(entry: DirectoryEntry): EntryGroup {
  const dnKey = normaliseDn(entry.dn);
  const classes = classesOf(entry);
  const isRole = classes.includes('nsmanagedroledefinition');
  return {
    dn: entry.dn,
    dnKey,
    cn: nameOf(entry, ['cn', 'sAMAccountName', 'ou']),
    givesWay: !classes.some((name) => ORDINARY_GROUPS.includes(name)),
    description: valuesOf(entry, 'description')[0],
    memberDns: MEMBER_ATTRIBUTES.flatMap((attribute) => valuesOf(entry, attribute)),
    memberUids: valuesOf(entry, 'memberuid'),
    memberUrls: memberUrlsOf(entry),
    pointers: isRole ? [['role', dnKey]] : primaryPointersTo(entry),
  };
}

/** A filtered role of 389 DS is a dynamic group of the entries under its parent. */
export function memberUrlsOf(group: DirectoryEntry): string[] {
  const urlOf = (filter: string) =>
    `ldap:///${encodeURIComponent(parentOf(normaliseDn(group.dn)))}??sub?${encodeURIComponent(filter)}`;
  return [...valuesOf(group, 'memberurl'), ...valuesOf(group, 'nsrolefilter').map(urlOf)];
}

const parentOf = (dnKey: string) => dnKey.replace(/^(\\.|[^\\,])*,?/, '');

/** A role holds only entries that lie under its parent. */
function rolesOf(user: DirectoryEntry, dnKey: string): GroupPointer[] {
  return valuesOf(user, 'nsroledn')
    .map((dn) => memberKey(dn) ?? dn)
    .filter((role) => !role.startsWith('cn=nsmanageddisabledrole,') && dnKey.endsWith(`,${parentOf(role)}`))
    .map((role) => ['role', role]);
}

/** Values come in no fixed order, so of several the one in the DN is the name. */
function nameOf(entry: DirectoryEntry, attributes: readonly string[]): string {
  for (const attribute of attributes) {
    const type = attributeKey(attribute);
    const values = valuesOf(entry, type);
    if (values.length === 1 && values[0] !== undefined) return values[0];
    const inDn = parseDn(entry.dn)[0]?.find((part) => part.type === type && !part.encoded);
    const name = inDn?.value.trim() || values[0];
    if (name !== undefined) return name;
  }
  throw new GatehouseError('BAD_ARGS', `The entry ${quote(entry.dn)} has no ${attributes.join(' or ')} to name it`);
}

/** The `dnKey` of the entry that a member value points at, or undefined where the value is no DN. */
export function memberKey(member: string): string | undefined {
  try {
    // A uniqueMember may end in a bit string that tells reused DNs apart.
    return normaliseDn(member.replace(/#'[01]*'B$/, ''));
  } catch (error) {
    if (error instanceof GatehouseError) return undefined;
    throw error;
  }
}
