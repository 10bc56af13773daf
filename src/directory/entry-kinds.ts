import { valuesOf, type DirectoryEntry } from './attributes.js';

export type EntryKind = 'user' | 'group';

/** Any class whose name ends in `person` makes a user too. */
export const USER_CLASSES = [
  'person',
  'inetOrgPerson',
  'nsPerson',
  'user',
  'posixAccount',
  'shadowAccount',
  'sambaSamAccount',
];

export const GROUP_CLASSES = [
  ...['groupOfNames', 'groupOfUniqueNames', 'groupOfMembers', 'groupOfEntries', 'group', 'posixGroup'],
  ...['groupOfURLs', 'organizationalRole'],
];

const ROLE_CLASSES = ['nsManagedRoleDefinition', 'nsNestedRoleDefinition', 'nsFilteredRoleDefinition'];

const lowerCased = (names: string[]) => new Set(names.map((name) => name.toLowerCase()));
const USERS = lowerCased(USER_CLASSES);
const GROUPS = lowerCased([...GROUP_CLASSES, ...ROLE_CLASSES]);
const CONTAINERS = lowerCased([
  'organizationalUnit',
  'organization',
  'domain',
  'dcObject',
  'country',
  'locality',
  'container',
  'nsContainer',
  'builtinDomain',
]);

/** Classes whose entries look like users or groups, and are not. */
const LOOKALIKES = new Map([
  ['computer', 'computer'],
  ['contact', 'contact'],
  ['nstombstone', 'deleted entry'],
  ['ipahostgroup', 'host group'],
  ['ipahbacservicegroup', 'service group'],
  ['ipasudocmdgrp', 'command group'],
  ['ipapermission', 'permission or role of FreeIPA'],
]);

/** The same, by their place in the tree. */
const PLACES: [RegExp, string][] = [
  [/,cn=(users|groups|computers|ng),(cn=[^,]+,cn=views,)?cn=compat,/i, 'copy in the compat tree'],
  [/,cn=(pbac|roles,cn=accounts|(sysaccounts|replication),cn=etc),/i, 'permission or role of FreeIPA'],
  [/^cn=ns(Managed)?DisabledRole,/i, 'role that disables accounts'],
];

const MACHINE_ACCOUNT_BITS = 0x800 | 0x1000 | 0x2000;

export const KIND_ATTRIBUTES = ['objectclass', 'isdeleted'];

export const classesOf = (entry: DirectoryEntry): string[] =>
  valuesOf(entry, 'objectclass').map((name) => name.toLowerCase());

/** What an entry at this DN is, where the place alone says that it is no user and no group. */
export function lookalikeAt(dn: string): string | undefined {
  const tight = dn.includes(' ')
    ? dn
        .split(',')
        .map((part) => part.trim())
        .join()
    : dn;
  return PLACES.find(([place]) => place.test(tight))?.[1];
}

/** A user, a group, or what else it is, in the words of a report. */
export function kindOf(entry: DirectoryEntry): EntryKind | { leftOut: string } {
  const classes = classesOf(entry);
  const isUser = classes.some((name) => name.endsWith('person') || USERS.has(name));
  const lookalike = lookalikeOf(entry, classes, isUser);
  if (lookalike !== undefined) return { leftOut: lookalike };
  if (isUser) return 'user';
  if (classes.some((name) => GROUPS.has(name))) return 'group';
  if (classes.length === 0) return { leftOut: 'entry without objectClass' };
  if (classes.some((name) => CONTAINERS.has(name))) return { leftOut: 'container' };
  return {
    leftOut: `entry of the class ${valuesOf(entry, 'objectclass').findLast((name) => !/^top$/i.test(name)) ?? 'top'}`,
  };
}

function lookalikeOf(entry: DirectoryEntry, classes: string[], isUser: boolean): string | undefined {
  const first = (attribute: string) => valuesOf(entry, attribute)[0] ?? '';
  if (/^true$/i.test(first('isdeleted'))) return 'deleted entry';
  for (const name of classes) if (LOOKALIKES.has(name)) return LOOKALIKES.get(name);
  if (Number(first('useraccountcontrol')) & MACHINE_ACCOUNT_BITS || /[WSI]/.test(first('sambaacctflags')))
    return 'computer';
  if (!isUser && classes.includes('mepmanagedentry')) return "user's private group";
  if (!isUser && classes.includes('simplesecurityobject')) return 'service account';
  // OpenLDAP's set-up makes a role with nobody in it for the root DN.
  const isEmptyRole = classes.includes('organizationalrole') && first('roleoccupant') === '';
  if (isEmptyRole && /^cn=(manager|admin|root), *(dc|o)=/i.test(entry.dn)) return 'service account';
  return lookalikeAt(entry.dn);
}
