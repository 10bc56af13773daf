import type { ByKind, Directory } from '../../directory/directory.js';
import { mapGroup, mapUser, memberKey, nameGroups, valuesOf, type DirectoryEntry } from '../../directory/entries.js';
import type { Fields } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { checkPrincipalName, fold } from '../../model/names.js';
import { checkFields } from '../../model/validation.js';
import { inTurns } from './turns.js';

export interface SourceEntry<K extends 'user' | 'group'> {
  externalId: string;
  entry: DirectoryEntry;
  dnKey: string;
  /** Undefined where the entry has none that Gatehouse could use. */
  name: string | undefined;
  fields: Partial<Fields<K>>;
}

export type SourceUser = SourceEntry<'user'>;

export interface SourceGroup extends SourceEntry<'group'> {
  users: Set<SourceUser>;
  children: Set<SourceGroup>;
}

/** What a directory holds, in the model's terms. */
export interface Source {
  users: SourceUser[];
  groups: SourceGroup[];
  warnings: string[];
}

export function warning(entry: { dn: string }, message: string): string {
  return `${JSON.stringify(entry.dn)}: ${message}`;
}

/** The result of `read`; or, where that refuses its input, undefined and a warning. */
export function orWarn<T>(warnings: string[], entry: { dn: string }, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof GatehouseError)) throw error;
    warnings.push(warning(entry, error.message));
    return undefined;
  }
}

export function readSource(directory: Directory, entries: ByKind<DirectoryEntry[]>): Promise<Source> {
  return new SourceReader(directory).read(entries);
}

class SourceReader {
  private readonly warnings: string[] = [];
  private readonly usersByDn = new Map<string, SourceUser>();
  private readonly usersByName = new Map<string, SourceUser>();
  private readonly groupsByDn = new Map<string, SourceGroup>();

  constructor(private readonly directory: Directory) {}

  async read(entries: ByKind<DirectoryEntry[]>): Promise<Source> {
    const users: SourceUser[] = [];
    await inTurns(await this.byId(entries.user), ([id, entry]) => users.push(this.readUser(id, entry)));
    const groups = await this.readGroups(await this.byId(entries.group));
    addPrimaryGroups(users, groups);
    return { users, groups, warnings: this.warnings };
  }

  /** An entry that moved during the read may have come twice. */
  private async byId(entries: DirectoryEntry[]): Promise<Map<string, DirectoryEntry>> {
    const { layout } = this.directory;
    const byId = new Map<string, DirectoryEntry>();
    await inTurns(entries, (entry) => {
      const id = layout.idOf(entry);
      if (id !== undefined) return byId.set(id, entry);
      const advice = 'let bindDn read it, or set idAttribute';
      throw new GatehouseError('INCOMPLETE_DATA', `${quote(entry.dn)} shows no ${layout.idAttribute}; ${advice}`);
    });
    return byId;
  }

  private readUser(externalId: string, entry: DirectoryEntry): SourceUser {
    const named = orWarn(this.warnings, entry, () => mapUser(entry, [this.directory.layout.nameAttribute]));
    // A known user whose name turns unusable must still follow the entry in all else.
    const { dn, dnKey, firstName, lastName, email, endDate, disabled } = named ?? mapUser(withAnyName(entry), ['cn']);
    const texts = this.usable('user', entry, { dn, firstName, lastName, email });
    const fields = { ...texts, endDate, disabledInDirectory: disabled === true };
    const user: SourceUser = { externalId, entry, dnKey, name: named?.name, fields };
    this.usersByDn.set(dnKey, user);
    if (named) this.usersByName.set(fold(named.name), user);
    return user;
  }

  private async readGroups(entries: Map<string, DirectoryEntry>): Promise<SourceGroup[]> {
    const mapped: (ReturnType<typeof mapGroup> & { externalId: string; entry: DirectoryEntry })[] = [];
    await inTurns(entries, ([externalId, entry]) => mapped.push({ ...mapGroup(entry), externalId, entry }));
    const names = nameGroups(mapped, (group, message) => this.warnings.push(warning(group, message)));
    const groups = [...names].map(([source, name]) => {
      const { externalId, entry, dnKey, description } = source;
      const group: SourceGroup = {
        externalId,
        entry,
        dnKey,
        name: orWarn(this.warnings, entry, () => checkPrincipalName(name)),
        fields: this.usable('group', entry, { description }),
        users: new Set(),
        children: new Set(),
      };
      this.groupsByDn.set(dnKey, group);
      return { group, source };
    });
    const keys = new Map<string, string | undefined>();
    for (const { group, source } of groups) {
      const strangers: string[] = [];
      await inTurns(source.memberDns, (dn) => {
        // Most DNs stand in many groups, and normalising them is the costly part.
        if (!keys.has(dn)) keys.set(dn, memberKey(dn));
        const key = keys.get(dn) ?? '';
        const [user, child] = [this.usersByDn.get(key), this.groupsByDn.get(key)];
        if (user) group.users.add(user);
        else if (child) group.children.add(child);
        else strangers.push(dn);
      });
      for (const name of source.memberNames) {
        const user = this.usersByName.get(fold(name));
        if (user) group.users.add(user);
        else strangers.push(name);
      }
      this.warnOfStrangers(group, strangers);
    }
    return groups.map(({ group }) => group);
  }

  private warnOfStrangers({ entry }: SourceGroup, [first, ...others]: string[]): void {
    if (first === undefined) return;
    const who = others.length > 0 ? `${quote(first)} and ${others.length} more are` : `${quote(first)} is`;
    this.warnings.push(warning(entry, `Of its members, ${who} not among the users and groups read`));
  }

  /** The same texts, with null for each that is absent or that the store would refuse. */
  private usable<K extends 'user' | 'group'>(kind: K, entry: DirectoryEntry, texts: Partial<Fields<K>>) {
    const checked = Object.entries<unknown>(texts).map(([field, text]) => {
      const check = () => {
        checkFields(kind, { [field]: text } as Partial<Fields<K>>);
        return text;
      };
      return [field, orWarn(this.warnings, entry, check) ?? null];
    });
    return Object.fromEntries(checked) as Partial<Fields<K>>;
  }
}

function withAnyName({ dn, attributes }: DirectoryEntry): DirectoryEntry {
  return { dn, attributes: new Map([...attributes, ['cn', ['unnamed']]]) };
}

/** Active Directory lists nobody as a member of their primary group. The user holds the last part of its SID. */
function addPrimaryGroups(users: SourceUser[], groups: SourceGroup[]): void {
  const byRelativeId = new Map<string | undefined, SourceGroup>();
  for (const group of groups) {
    const sid = Buffer.from(valuesOf(group.entry, 'objectsid')[0] ?? '', 'hex');
    if (sid.length >= 4) byRelativeId.set(String(sid.readUInt32LE(sid.length - 4)), group);
  }
  for (const user of users) byRelativeId.get(valuesOf(user.entry, 'primarygroupid')[0])?.users.add(user);
}
