import type { AccountState } from '../../directory/account-state.js';
import { attributeKey, valuesOf } from '../../directory/attributes.js';
import { mapGroup, MAPPED_ATTRIBUTES, mapUser, MEMBER_ATTRIBUTES, memberKey } from '../../directory/entries.js';
import type { EntryGroup } from '../../directory/entries.js';
import { kindOf, lookalikeAt } from '../../directory/entry-kinds.js';
import { nameGroups } from '../../directory/group-names.js';
import { primaryPointersTo, type GroupPointer } from '../../directory/implied-members.js';
import { badArguments, quote } from '../../model/errors.js';
import { formatInstant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { showValue, type PropertyValue } from '../../model/values.js';
import { groupBy } from '../../store/rows.js';
import type { Contents, MemberList, UserRecord } from '../contents.js';
import { showPlace, type Place } from '../findings.js';
import type { SourceFile } from '../records.js';
import { passwordFields } from './account-passwords.js';
import type { LdifEntry } from './ldif.js';
import { readTypedText, type Conventions, type Definition } from './values.js';

const PASSWORD = 'userpassword';
/** FreeIPA lists its rules in `memberOf` too, and names them by an id. */
const NO_GROUP = /^(?!cn=|ou=)|,cn=(hbac|sudo),/;

type PendingGroup = Pick<EntryGroup, 'dn' | 'dnKey' | 'cn' | 'description' | 'givesWay'> & {
  origin: SourceFile;
  place: Place;
};

/** Turns directory entries, from LDIF or csvde, into users and groups. */
export class DirectoryEntries {
  /** The attributes that are worth reading. */
  readonly wanted: ReadonlySet<string>;
  private readonly groups = new Map<string, PendingGroup>();
  private readonly definitions: Map<string, Definition[]>;
  /** The roles of 389 DS that hold other roles, and those that hold whoever fits a filter. */
  private readonly nestedRoles = new Map<string, string[]>();
  private readonly filteredRoles = new Map<string, Place>();
  /** Most DNs stand in many entries, and normalising them is the costly part. */
  private readonly groupKeys = new Map<string, string | undefined>();
  private firstPrimaryGroup: Place | undefined;
  private hasUsers = false;

  constructor(
    private readonly contents: Contents,
    definitions: readonly Definition[],
    private readonly conventions: Conventions,
  ) {
    this.definitions = groupBy(definitions, ({ name }) => attributeKey(name));
    // A password never becomes a property, whatever is defined.
    for (const secret of [PASSWORD, 'unicodepwd']) this.definitions.delete(secret);
    this.wanted = new Set([...MAPPED_ATTRIBUTES, PASSWORD, 'memberof', ...this.definitions.keys()]);
  }

  definitionsFor(attribute: string): readonly Definition[] {
    return this.definitions.get(attribute) ?? [];
  }

  /** `unknownState` says why a user's entry may lack the mark that disables it. */
  add(origin: SourceFile, entry: LdifEntry, unknownState?: string): void {
    const { findings } = this.contents;
    const place = { file: origin.file, line: entry.line };
    const kind = kindOf(entry);
    findings.check(place, () => {
      if (kind === 'user') return this.addUser(origin, place, entry, unknownState);
      this.noteRole(entry, place);
      return kind === 'group' ? this.addGroup(origin, place, entry) : this.leaveOut(kind.leftOut, place, entry);
    });
  }

  /** Groups are named last, since a name depends on the other groups of every file. */
  finish(): void {
    const { findings, sections, groupsByDn } = this.contents;
    const names = nameGroups([...this.groups.values()], ({ place }, message) =>
      findings.warn('renamed group', place, message),
    );
    for (const [{ origin, place, dnKey, description }, name] of names) {
      sections.groups.add(origin, { name, description, place });
      groupsByDn.set(dnKey, fold(name));
    }
    this.findDisablingRoles();
    if (this.firstPrimaryGroup && !this.hasUsers) {
      const message =
        'Those who have these groups as their primary group are not made members; import users and groups together';
      findings.warn('primary group without users', this.firstPrimaryGroup, message);
    }
  }

  private leaveOut(kind: string, place: Place, entry: LdifEntry, message?: string): void {
    const { findings, groupIndex } = this.contents;
    const dnKey = memberKey(entry.dn) ?? '';
    groupIndex.add(null, [...primaryPointersTo(entry), ['memberOf', dnKey], ['role', dnKey]]);
    const reason = entry.attributes.has('objectclass') ? message : 'The entry has no objectClass, so it is left out';
    findings.count(kind, place, entry.dn);
    if (reason !== undefined) findings.warn(kind, place, reason);
  }

  private addUser(origin: SourceFile, place: Place, entry: LdifEntry, unknownState: string | undefined): void {
    const { findings, namesByUid } = this.contents;
    const { name, dn, firstName, lastName, email, state, pointers } = mapUser(entry);
    const [secret, ...others] = entry.attributes.get(PASSWORD) ?? [];
    if (others.length > 0)
      findings.leaveOut('further password', place, `Only the first password of ${quote(name)} is taken`);
    if (entry.attributes.has('primarygroupid') && !entry.attributes.has('useraccountcontrol')) {
      findings.warn(
        'account without its state',
        place,
        `${quote(name)} shows no userAccountControl, so it may be disabled; export that too`,
      );
    }
    for (const uid of valuesOf(entry, 'uid')) if (uid !== name) namesByUid.set(fold(uid), fold(name));
    pointers.push(...this.memberOf(entry));
    this.hasUsers = true;
    this.contents.addUser(origin, {
      name,
      dn: dn.endsWith('\\ ') ? dn : dn.trim(),
      firstName,
      lastName,
      email,
      unknownState,
      ...accountFields(entry, state),
      ...(secret !== undefined && passwordFields(secret, name, place, findings)),
      properties: this.propertiesOf(entry, place.file),
      pointers: pointers.length > 0 ? pointers : undefined,
      place,
    });
  }

  private memberOf(entry: LdifEntry): GroupPointer[] {
    return valuesOf(entry, 'memberof').flatMap((dn): GroupPointer[] => {
      if (!this.groupKeys.has(dn)) {
        const key = memberKey(dn) ?? '';
        this.groupKeys.set(structuredClone(dn), NO_GROUP.test(key) || lookalikeAt(key) ? undefined : key);
      }
      const key = this.groupKeys.get(dn);
      return key === undefined ? [] : [['memberOf', key]];
    });
  }

  private propertiesOf(entry: LdifEntry, file: string): Record<string, PropertyValue[]> | undefined {
    const properties: [string, PropertyValue[]][] = [];
    for (const [attribute, definitions] of this.definitions) {
      const [texts, lines] = [valuesOf(entry, attribute), entry.lines.get(attribute)];
      for (const definition of texts.length > 0 ? definitions : []) {
        const read = (text: string) => showValue(definition.type, readTypedText(definition, text, this.conventions));
        const values = texts.flatMap(
          (text, index) =>
            this.contents.findings.check({ file, line: lines?.[index] ?? entry.line }, () => read(text)) ?? [],
        );
        properties.push([definition.name, values]);
      }
    }
    return properties.length > 0 ? Object.fromEntries(properties) : undefined;
  }

  private addGroup(origin: SourceFile, place: Place, entry: LdifEntry): void {
    const { findings, memberLists, groupIndex } = this.contents;
    const { dn, dnKey, cn, description, memberDns, memberUids, memberUrls, pointers, givesWay } = mapGroup(entry);
    const twin = this.groups.get(dnKey);
    if (twin) return findings.error(place, `Another group has the DN ${quote(dn)}, at ${showPlace(twin.place)}`);
    const listsMembers = memberDns.length + memberUids.length > 0;
    if (memberUrls.length > 0) {
      const outcome = listsMembers ? 'gets only the members that it lists' : 'is left out';
      const message = `The dynamic group ${quote(cn)} ${outcome}; synchronise the directory to have its search run`;
      // An empty group would let a denial of its members pass for one that works.
      if (!listsMembers) return this.leaveOut('dynamic group', place, entry, message);
      findings.leaveOut('search of a dynamic group', place, message);
    }
    // A clone lets go of the chunk of text that these were cut from.
    const kept = structuredClone({ dn, dnKey, cn, description, pointers, givesWay });
    this.groups.set(kept.dnKey, { ...kept, origin, place });
    groupIndex.add(kept.dnKey, kept.pointers);
    // A server may list indirect members in memberOf too, so a group's own list comes first.
    groupIndex.add(listsMembers ? null : kept.dnKey, [['memberOf', kept.dnKey]]);
    if (pointers.some(([by]) => by !== 'role')) this.firstPrimaryGroup ??= place;

    const list: MemberList = { groupDnKey: dnKey, ...place, dnKeys: [], nameKeys: [] };
    const dnLines = MEMBER_ATTRIBUTES.flatMap((attribute) => entry.lines.get(attribute) ?? []);
    memberDns.forEach((member, index) => list.dnKeys.push([memberKey(member) ?? member, dnLines[index] ?? 0]));
    const nameLines = entry.lines.get('memberuid') ?? [];
    memberUids.forEach((member, index) => list.nameKeys.push([fold(member), nameLines[index] ?? 0]));
    memberLists.push(list, 1 + list.dnKeys.length + list.nameKeys.length);
  }

  private noteRole(entry: LdifEntry, place: Place): void {
    const held = valuesOf(entry, 'nsroledn').map((dn) => memberKey(dn) ?? dn);
    if (held.length > 0) this.nestedRoles.set(memberKey(entry.dn) ?? '', held);
    if (entry.attributes.has('nsrolefilter')) this.filteredRoles.set(memberKey(entry.dn) ?? '', place);
  }

  /** 389 DS disables a role's members by nesting the role in nsDisabledRole. */
  private findDisablingRoles(): void {
    const { disablingRoles, findings } = this.contents;
    for (const role of this.nestedRoles.keys()) if (role.startsWith('cn=nsdisabledrole,')) disablingRoles.add(role);
    for (const role of disablingRoles) {
      for (const held of this.nestedRoles.get(role) ?? []) disablingRoles.add(held);
      const place = this.filteredRoles.get(role);
      const advice =
        'synchronise the directory instead, or export it with ldapsearch, asking for nsAccountLock and without this role';
      if (place)
        findings.error(
          place,
          `This filtered role disables its members, and a file does not say who they are; ${advice}`,
        );
    }
  }
}

/**
 * An export may lack the mark that shut an account, and hold another that says nothing is wrong. So only the main marks
 * of Active Directory and 389 DS lift a stored lock or end date, and the others can only restrict.
 */
function accountFields({ attributes }: LdifEntry, state: AccountState): Partial<UserRecord> {
  const { disabled, startDate, endDate, passwordEnd, lockedOutBy, problem } = state;
  if (problem !== undefined) throw badArguments(problem);
  const fields: Partial<UserRecord> = { passwordEnd };
  if (disabled || attributes.has('useraccountcontrol') || attributes.has('nsaccountlock')) fields.locked = disabled;
  if ((endDate ?? startDate) !== undefined && !attributes.has('accountexpires')) fields.onlyNarrowsDates = true;
  if (lockedOutBy !== undefined) fields.unknownState = `${lockedOutBy} shows a lockout that may never end`;
  if (endDate != null || (endDate === null && attributes.has('accountexpires')))
    fields.endDate = endDate === null ? null : formatInstant(endDate);
  // An account that ends before it starts never works, and the end date says so.
  if (startDate !== undefined) fields.startDate = formatInstant(Math.min(startDate, endDate ?? startDate));
  return fields;
}
