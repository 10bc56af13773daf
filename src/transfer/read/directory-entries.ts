import { mapEntry, MAPPED_ATTRIBUTES, memberKey, nameGroups, valuesOf } from '../../directory/entries.js';
import type { EntryGroup, EntryUser } from '../../directory/entries.js';
import { quote } from '../../model/errors.js';
import { formatInstant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { showValue, type PropertyValue } from '../../model/values.js';
import type { Contents, MemberList } from '../contents.js';
import { showPlace, type Place } from '../findings.js';
import type { Origin } from '../records.js';
import { readLdif, type LdifEntry } from './ldif.js';
import { readTypedText, type Conventions, type Definition } from './values.js';

const PASSWORD = 'userpassword';
const HASH = /^\s*(\{[\w.-]+\}|\$(2[abxy]?|argon2(id|i|d))\$)/i;

type PendingGroup = Pick<EntryGroup, 'dn' | 'cn' | 'description'> & { dnKey: string; origin: Origin; place: Place };

/** Turns the entries of LDIF files into users and groups. */
export class DirectoryEntries {
  private readonly groups = new Map<string, PendingGroup>();
  private readonly definitions: Map<string, Definition>;
  private readonly wanted: Set<string>;

  constructor(
    private readonly contents: Contents,
    definitions: ReadonlyMap<string, Definition>,
    private readonly conventions: Conventions,
  ) {
    // A password never becomes a property, whatever is defined.
    this.definitions = new Map([...definitions].filter(([key]) => key !== PASSWORD && key !== 'unicodepwd'));
    this.wanted = new Set([...MAPPED_ATTRIBUTES.map(fold), PASSWORD, ...this.definitions.keys()]);
  }

  async addFile(origin: Origin, text: AsyncIterable<string>): Promise<void> {
    const { findings } = this.contents;
    for await (const entries of readLdif(text, origin.file, this.wanted, findings)) {
      for (const entry of entries) {
        const place = { file: origin.file, line: entry.line };
        if (!entry.attributes.has('objectclass'))
          findings.warn(place, 'The entry has no objectClass, so it is left out');
        const mapped = findings.check(place, () => mapEntry(entry));
        if (mapped?.kind === 'user') this.addUser(origin, place, entry, mapped);
        else if (mapped) this.addGroup(origin, place, entry, mapped);
      }
    }
  }

  /** Groups are named last, since a name depends on the other groups of every file. */
  finish(): void {
    const { findings, sections, groupsByDn } = this.contents;
    const names = nameGroups([...this.groups.values()], ({ place }, message) => findings.warn(place, message));
    for (const [{ origin, place, dnKey, description }, name] of names) {
      sections.groups.add(origin, { name, description, place });
      groupsByDn.set(dnKey, fold(name));
    }
  }

  private addUser(origin: Origin, place: Place, entry: LdifEntry, user: EntryUser): void {
    const { name, dn, firstName, lastName, email, disabled, endDate } = user;
    const [secret, ...others] = entry.attributes.get(PASSWORD) ?? [];
    const isHash = secret !== undefined && HASH.test(secret);
    if (others.length > 0) this.contents.findings.warn(place, `Only the first password of ${quote(name)} is taken`);
    this.contents.hasClearPasswords ||= secret !== undefined && !isHash;
    this.contents.sections.users.add(origin, {
      name,
      dn: dn.endsWith('\\ ') ? dn : dn.trim(),
      firstName,
      lastName,
      email,
      locked: disabled,
      endDate: typeof endDate === 'number' ? formatInstant(endDate) : endDate,
      password: isHash ? undefined : secret,
      passwordHash: isHash ? secret.trim() : undefined,
      properties: this.propertiesOf(entry, place.file),
      place,
    });
  }

  private propertiesOf(entry: LdifEntry, file: string): Record<string, PropertyValue[]> | undefined {
    const properties: [string, PropertyValue[]][] = [];
    for (const [attribute, lines] of entry.lines) {
      const definition = this.definitions.get(attribute);
      if (!definition) continue;
      const read = (text: string) => showValue(definition.type, readTypedText(definition, text, this.conventions));
      const values = valuesOf(entry, attribute).flatMap(
        (text, index) => this.contents.findings.check({ file, line: lines[index] ?? 0 }, () => read(text)) ?? [],
      );
      properties.push([definition.name, values]);
    }
    return properties.length > 0 ? Object.fromEntries(properties) : undefined;
  }

  private addGroup(origin: Origin, place: Place, entry: LdifEntry, group: EntryGroup): void {
    const { findings, memberLists } = this.contents;
    const { dn, dnKey, cn, description } = group;
    const twin = this.groups.get(dnKey);
    if (twin) return findings.error(place, `Another group has the DN ${quote(dn)}, at ${showPlace(twin.place)}`);
    // A clone lets go of the chunk of text that these were cut from.
    this.groups.set(dnKey, { ...structuredClone({ dn, dnKey, cn, description }), origin, place });

    const list: MemberList = { groupDnKey: dnKey, ...place, dnKeys: [], nameKeys: [] };
    const dnLines = [...(entry.lines.get('member') ?? []), ...(entry.lines.get('uniquemember') ?? [])];
    group.memberDns.forEach((member, index) => list.dnKeys.push([memberKey(member) ?? member, dnLines[index] ?? 0]));
    const nameLines = entry.lines.get('memberuid') ?? [];
    group.memberNames.forEach((member, index) => list.nameKeys.push([fold(member), nameLines[index] ?? 0]));
    memberLists.push(list, 1 + list.dnKeys.length + list.nameKeys.length);
  }
}
