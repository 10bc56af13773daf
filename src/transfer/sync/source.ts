import type { AccountState } from '../../directory/account-state.js';
import { valuesOf, type DirectoryEntry } from '../../directory/attributes.js';
import type { ByKind, DirectoryContents } from '../../directory/directory.js';
import { mapGroup, mapUser, memberKey, type EntryGroup } from '../../directory/entries.js';
import type { EntryKind } from '../../directory/entry-kinds.js';
import { nameGroups } from '../../directory/group-names.js';
import { describePointer, GroupIndex, primaryPointersTo, type GroupPointer } from '../../directory/implied-members.js';
import type { Layout } from '../../directory/layout.js';
import type { Fields } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { checkPrincipalName, fold } from '../../model/names.js';
import { checkFields } from '../../model/validation.js';
import { forEachInSlices } from '../../system/yielding.js';
import { Findings, placeOfEntry, type Finding } from '../findings.js';

export interface SourceEntry<K extends EntryKind> {
  externalId: string;
  entry: DirectoryEntry;
  dnKey: string;
  /** Undefined where the entry has none that Gatehouse could use. */
  name: string | undefined;
  fields: Partial<Fields<K>>;
}

export interface SourceUser extends SourceEntry<'user'> {
  state: AccountState;
  pointers: GroupPointer[];
  /** The attributes that once restricted the account, and that the server has confirmed to be gone. */
  lifted?: string[];
}

export interface SourceGroup extends SourceEntry<'group'> {
  users: Set<SourceUser>;
  children: Set<SourceGroup>;
}

/** What a directory holds, in the model's terms. */
export interface SyncSource {
  users: SourceUser[];
  groups: SourceGroup[];
  findings: Findings;
}

export const UNFIT_VALUE = 'value that does not fit';
const UNUSABLE_NAME = 'unusable name';
const UNKNOWN_MEMBER = 'member that is not found';

/** For a warning about no one entry. */
export const WHOLE_DIRECTORY = placeOfEntry({ dn: '' });
const showWarning = ({ file: dn, message }: Finding) => (dn ? `${JSON.stringify(dn)}: ${message}` : message);

/** `knownIds` are those that an earlier read gave. */
export function readSource(
  layout: Layout,
  contents: DirectoryContents,
  knownIds: ByKind<readonly string[]>,
): Promise<SyncSource> {
  return new SourceReader(layout, contents).read(knownIds);
}

class SourceReader {
  private readonly findings = new Findings(showWarning, Infinity);
  private readonly usersByDn = new Map<string, SourceUser>();
  private readonly usersByUid = new Map<string, SourceUser>();
  private readonly groupsByDn = new Map<string, SourceGroup>();
  /** It holds null for a group that is left out, so that a pointer to one is no surprise. */
  private readonly groupIndex = new GroupIndex<SourceGroup | null>();
  /** Most DNs stand in many groups, and normalising them is the costly part. */
  private readonly memberKeys = new Map<string, string | undefined>();

  constructor(
    private readonly layout: Layout,
    private readonly contents: DirectoryContents,
  ) {}

  async read(knownIds: ByKind<readonly string[]>): Promise<SyncSource> {
    const users: SourceUser[] = [];
    await forEachInSlices(await this.byId('user', knownIds.user), ([id, entry]) =>
      users.push(this.readUser(id, entry)),
    );
    const groups = await this.readGroups(await this.byId('group', knownIds.group));
    await forEachInSlices(users, (user) => this.followPointers(user));
    return { users, groups, findings: this.findings };
  }

  /** An entry that moved during the read may have come twice. */
  private async byId(kind: EntryKind, knownIds: readonly string[]): Promise<Map<string, DirectoryEntry>> {
    const { layout } = this;
    const known = new Set(knownIds);
    const byId = new Map<string, DirectoryEntry>();
    await forEachInSlices(this.contents[kind], (entry) => {
      const other = layout.leftOutAs(kind, entry);
      if (other !== undefined) {
        if (kind === 'group') this.groupIndex.add(null, primaryPointersTo(entry));
        return this.findings.count(other, placeOfEntry(entry));
      }
      // An entry that gains a better id later is still the same one.
      const ids = layout.idsOf(entry);
      const id = ids.find((each) => known.has(each)) ?? ids[0];
      if (id !== undefined) return byId.set(id, entry);
      const advice = 'let bindDn read it, or set idAttribute';
      throw new GatehouseError('INCOMPLETE_DATA', `${quote(entry.dn)} shows no ${layout.idAttributes[0]}; ${advice}`);
    });
    return byId;
  }

  private readUser(externalId: string, entry: DirectoryEntry): SourceUser {
    const named = this.findings.tolerate(UNUSABLE_NAME, placeOfEntry(entry), () =>
      mapUser(entry, [this.layout.nameAttribute]),
    );
    // A known user whose name turns unusable must still follow the entry in all else.
    const { dn, dnKey, firstName, lastName, email, state, pointers } = named ?? mapUser(withAnyName(entry), ['cn']);
    const fields = this.usable('user', entry, { dn, firstName, lastName, email });
    const user: SourceUser = { externalId, entry, dnKey, name: named?.name, fields, state, pointers };
    this.usersByDn.set(dnKey, user);
    const uids = valuesOf(entry, 'uid');
    for (const uid of uids.length === 0 && named ? [named.name] : uids) this.usersByUid.set(fold(uid), user);
    return user;
  }

  private async readGroups(entries: Map<string, DirectoryEntry>): Promise<SourceGroup[]> {
    const mapped: (EntryGroup & { externalId: string; entry: DirectoryEntry })[] = [];
    await forEachInSlices(entries, ([externalId, entry]) => mapped.push({ ...mapGroup(entry), externalId, entry }));
    const names = nameGroups(mapped, (group, message) =>
      this.findings.warn('renamed group', placeOfEntry(group), message),
    );
    const groups = [...names].map(([source, name]) => {
      const { externalId, entry, dnKey, description } = source;
      const group: SourceGroup = {
        externalId,
        entry,
        dnKey,
        name: this.findings.tolerate(UNUSABLE_NAME, placeOfEntry(entry), () => checkPrincipalName(name)),
        fields: this.usable('group', entry, { description }),
        users: new Set(),
        children: new Set(),
      };
      this.groupsByDn.set(dnKey, group);
      this.groupIndex.add(group, source.pointers);
      return { group, source };
    });
    for (const { group, source } of groups) await this.addMembers(group, source);
    return groups.map(({ group }) => group);
  }

  private async addMembers(group: SourceGroup, { memberDns, memberUids, memberUrls }: EntryGroup): Promise<void> {
    const unknown: string[] = [];
    await forEachInSlices(memberDns, (dn) => this.addByDn(group, dn) || unknown.push(dn));
    await forEachInSlices(memberUids, (uid) => {
      const user = this.usersByUid.get(fold(uid));
      return user ? group.users.add(user) : unknown.push(uid);
    });
    for (const url of memberUrls) {
      const found = this.contents.dynamicMembers.get(url);
      // A search finds the groups under its base too, and they are not meant to nest.
      if (found) await forEachInSlices(found, (dn) => this.groupsByDn.has(this.keyOf(dn)) || this.addByDn(group, dn));
      else
        this.findings.leaveOut(
          'dynamic group',
          placeOfEntry(group.entry),
          `The members of ${quote(url)} cannot be searched for`,
        );
    }

    const [first, ...others] = unknown;
    if (first === undefined) return;
    for (const member of unknown) this.findings.counters.leftOut.add(UNKNOWN_MEMBER, member);
    const who = others.length > 0 ? `${quote(first)} and ${others.length} more are` : `${quote(first)} is`;
    this.findings.warn(
      UNKNOWN_MEMBER,
      placeOfEntry(group.entry),
      `Of its members, ${who} not among the users and groups read`,
    );
  }

  private addByDn(group: SourceGroup, dn: string): boolean {
    const key = this.keyOf(dn);
    const [user, child] = [this.usersByDn.get(key), this.groupsByDn.get(key)];
    if (user) group.users.add(user);
    else if (child) group.children.add(child);
    return !!(user ?? child);
  }

  private keyOf(dn: string): string {
    if (!this.memberKeys.has(dn)) this.memberKeys.set(dn, memberKey(dn));
    return this.memberKeys.get(dn) ?? '';
  }

  private followPointers(user: SourceUser): void {
    for (const pointer of user.pointers) {
      const groups = this.groupIndex.find(pointer);
      for (const group of groups ?? []) group?.users.add(user);
      // No warning: a filter often leaves out the group that everybody is in, and each run would repeat it.
      if (!groups) this.findings.count(describePointer(pointer).kind, placeOfEntry(user.entry));
    }
  }

  /** The same texts, with null for each that is absent or that the store would refuse. */
  private usable<K extends EntryKind>(kind: K, entry: DirectoryEntry, texts: Partial<Fields<K>>) {
    const checked = Object.entries<unknown>(texts).map(([field, text]) => {
      const check = () => {
        checkFields(kind, { [field]: text } as Partial<Fields<K>>);
        return text;
      };
      return [field, this.findings.tolerate(UNFIT_VALUE, placeOfEntry(entry), check) ?? null];
    });
    return Object.fromEntries(checked) as Partial<Fields<K>>;
  }
}

function withAnyName({ dn, attributes }: DirectoryEntry): DirectoryEntry {
  return { dn, attributes: new Map([...attributes, ['cn', ['unnamed']]]) };
}
