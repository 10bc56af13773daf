import { normaliseDn, parseDn } from '../model/dn.js';
import { GatehouseError, quote } from '../model/errors.js';
import { isInstant, type Instant } from '../model/instants.js';
import { checkPrincipalName, fold, FORBIDDEN_IN_PRINCIPAL_NAME } from '../model/names.js';

/** An entry of a directory, read from LDIF or over LDAP. */
export interface DirectoryEntry {
  dn: string;
  /** By attribute name in lower case. */
  attributes: ReadonlyMap<string, readonly string[]>;
}

export interface EntryUser {
  kind: 'user';
  dn: string;
  dnKey: string;
  name: string;
  firstName: string | undefined;
  lastName: string | undefined;
  email: string | undefined;
  /** Whether the directory has disabled the account, if the entry says. */
  disabled: boolean | undefined;
  /** Active Directory's end of the account, if the entry says. Null is never. */
  endDate: Instant | null | undefined;
}

export interface EntryGroup {
  kind: 'group';
  dn: string;
  dnKey: string;
  /** As the directory spells it. `nameGroups` makes a name of it. */
  cn: string;
  description: string | undefined;
  /** As the directory spells them; `memberKey` gives the form to match. */
  memberDns: string[];
  memberNames: string[];
}

const NAME_ATTRIBUTES = ['uid', 'sAMAccountName', 'cn'];
const GROUP_CLASSES = new Set(['groupofnames', 'groupofuniquenames', 'posixgroup', 'group']);

/** Every attribute that `mapEntry` reads. */
export const MAPPED_ATTRIBUTES = [
  ...NAME_ATTRIBUTES,
  ...['objectClass', 'givenName', 'sn', 'mail', 'description', 'member', 'uniqueMember', 'memberUid'],
  ...['userAccountControl', 'nsAccountLock', 'pwdAccountLockedTime', 'accountExpires'],
];

/** The user or group that an entry stands for, if any. Throws BAD_ARGS where its DN or its name is unusable. */
export function mapEntry(
  entry: DirectoryEntry,
  nameAttributes: readonly string[] = NAME_ATTRIBUTES,
): EntryUser | EntryGroup | undefined {
  const classes = valuesOf(entry, 'objectclass').map((name) => name.toLowerCase());
  // Active Directory's computers are persons and users too.
  if (classes.includes('computer')) return undefined;
  if (classes.some((name) => name.endsWith('person') || name === 'user')) return mapUser(entry, nameAttributes);
  return classes.some((name) => GROUP_CLASSES.has(name)) ? mapGroup(entry) : undefined;
}

export function mapUser(entry: DirectoryEntry, nameAttributes: readonly string[]): EntryUser {
  return {
    kind: 'user',
    dn: entry.dn,
    dnKey: normaliseDn(entry.dn),
    name: checkPrincipalName(nameOf(entry, nameAttributes)),
    firstName: valuesOf(entry, 'givenname')[0],
    lastName: valuesOf(entry, 'sn')[0],
    email: valuesOf(entry, 'mail')[0],
    disabled: isDisabled(entry),
    endDate: endOfAccount(entry),
  };
}

export function mapGroup(entry: DirectoryEntry): EntryGroup {
  return {
    kind: 'group',
    dn: entry.dn,
    dnKey: normaliseDn(entry.dn),
    cn: nameOf(entry, ['cn']),
    description: valuesOf(entry, 'description')[0],
    memberDns: [...valuesOf(entry, 'member'), ...valuesOf(entry, 'uniquemember')],
    memberNames: valuesOf(entry, 'memberuid'),
  };
}

/** An attribute's values without the spaces around them, which directories ignore. `attribute` is in lower case. */
export function valuesOf(entry: DirectoryEntry, attribute: string): string[] {
  const values = entry.attributes.get(attribute) ?? [];
  return values.map((value) => (value.endsWith('\\ ') ? value : value.trim())).filter((value) => value !== '');
}

/** Values come in no fixed order, so of several the one in the DN is the name. */
function nameOf(entry: DirectoryEntry, attributes: readonly string[]): string {
  for (const attribute of attributes) {
    const type = attribute.toLowerCase();
    const values = valuesOf(entry, type);
    if (values.length === 1 && values[0] !== undefined) return values[0];
    const inDn = parseDn(entry.dn)[0]?.find((part) => part.type === type && !part.encoded);
    const name = inDn?.value.trim() || values[0];
    if (name !== undefined) return name;
  }
  throw new GatehouseError('BAD_ARGS', `The entry ${quote(entry.dn)} has no ${attributes.join(' or ')} to name it`);
}

const ACCOUNT_DISABLED_BIT = 2;
const LOCKED_FOR_GOOD = '000001010000Z';

export function isDisabled(entry: DirectoryEntry): boolean | undefined {
  const [control] = valuesOf(entry, 'useraccountcontrol');
  const [lock] = valuesOf(entry, 'nsaccountlock');
  if (valuesOf(entry, 'pwdaccountlockedtime').includes(LOCKED_FOR_GOOD)) return true;
  if (control === undefined && lock === undefined) return undefined;
  return (Number(control) & ACCOUNT_DISABLED_BIT) !== 0 || lock?.toLowerCase() === 'true';
}

const WINDOWS_EPOCH = Date.UTC(1601, 0, 1);
const WINDOWS_TICKS_PER_MS = 10_000n;

function endOfAccount(entry: DirectoryEntry): Instant | null | undefined {
  const [ticks] = valuesOf(entry, 'accountexpires');
  if (ticks === undefined || !/^\d{1,20}$/.test(ticks)) return undefined;
  const instant = WINDOWS_EPOCH + Number(BigInt(ticks) / WINDOWS_TICKS_PER_MS);
  // Both 0 and the largest number mean never.
  return instant > WINDOWS_EPOCH && isInstant(instant) ? instant : null;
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

const UNFIT_FOR_NAME = new RegExp(`${FORBIDDEN_IN_PRINCIPAL_NAME.source}|\\p{Cc}`, 'gu');

/**
 * Gives each group a name, whatever their order. Forbidden characters become spaces, and groups with one `cn` get as
 * many of their parents' names as tell them apart: `Sales (EMEA)`. Check the result as any name: it may be empty, too
 * long or, where only forbidden characters tell two DNs apart, still taken twice.
 */
export function nameGroups<G extends Pick<EntryGroup, 'dn' | 'cn'>>(
  groups: readonly G[],
  warn: (group: G, message: string) => void,
): Map<G, string> {
  const candidates = groups.map((group) => ({ group, name: cleanName(group.cn), depth: 0 }));
  for (let lengthened = true; lengthened;) {
    lengthened = false;
    const uses = new Map<string, number>();
    for (const { name } of candidates) uses.set(fold(name), (uses.get(fold(name)) ?? 0) + 1);
    for (const candidate of candidates.filter(({ name }) => uses.get(fold(name)) !== 1)) {
      const [, ...parents] = parseDn(candidate.group.dn).map((rdn) => cleanName(rdn[0]?.value ?? ''));
      if (candidate.depth === parents.length) continue;
      candidate.name = `${cleanName(candidate.group.cn)} (${parents.slice(0, ++candidate.depth).join(' / ')})`;
      lengthened = true;
    }
  }
  for (const { group, name, depth } of candidates) {
    if (name === group.cn) continue;
    const reason = depth > 0 ? 'shares its name with another' : 'holds characters that a name may not';
    warn(group, `The group ${quote(group.cn)} ${reason}, so it is named ${quote(name)}`);
  }
  return new Map(candidates.map(({ group, name }) => [group, name]));
}

function cleanName(name: string): string {
  return name.replace(UNFIT_FOR_NAME, ' ').trim();
}
