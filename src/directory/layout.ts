import { AndFilter, EqualityFilter, OrFilter, type Filter } from 'ldapts';
import { attributeKey, idBytes, valuesOf, type DirectoryEntry } from './attributes.js';
import { MAPPED_ATTRIBUTES } from './entries.js';
import { GROUP_CLASSES, kindOf, USER_CLASSES, type EntryKind } from './entry-kinds.js';
import { parseFilter } from './filters.js';
import type { LdapSearch } from './search.js';
import type { DirectorySettings } from './settings.js';

const anyClass = (classes: string[]) => classes.map((name) => `(objectClass=${name})`).join('');

const DEFAULTS = {
  ldap: {
    userFilter: `(|${anyClass(USER_CLASSES)})`,
    // 389 DS shows its roles only to a filter that names ldapSubEntry.
    groupFilter: `(|${anyClass(GROUP_CLASSES)}(&${anyClass(['ldapSubEntry', 'nsRoleDefinition'])}))`,
    nameAttribute: 'uid',
    // The standard's; then those of 389 DS and Sun, of eDirectory, of IBM and of Oracle.
    idAttributes: ['entryUUID', 'nsUniqueId', 'GUID', 'ibm-entryUUID', 'orclGUID'],
  },
  activeDirectory: {
    userFilter: '(&(objectClass=user)(!(objectClass=computer)))',
    groupFilter: '(objectClass=group)',
    nameAttribute: 'sAMAccountName',
    idAttributes: ['objectGUID'],
  },
};

/** Where a directory keeps its users and groups, and how they are named and identified. */
export class Layout {
  readonly nameAttribute: string;
  /** In order of preference. An id from any but the first starts with its attribute, as in `nsUniqueId=…`. */
  readonly idAttributes: readonly string[];
  private readonly searches: Record<EntryKind, LdapSearch>;

  constructor(private readonly settings: DirectorySettings) {
    const defaults = DEFAULTS[settings.type];
    const { baseDn, groupBaseDn = baseDn, pageSize, properties } = settings;
    const { userFilter = defaults.userFilter, groupFilter = defaults.groupFilter } = settings;
    this.nameAttribute = settings.nameAttribute ?? defaults.nameAttribute;
    this.idAttributes = settings.idAttribute === undefined ? defaults.idAttributes : [settings.idAttribute];

    const search = (base: string, filter: string, more: string[]): LdapSearch => ({
      baseDn: base,
      pageSize,
      filter: parseFilter(filter),
      attributes: [
        ...new Set([...MAPPED_ATTRIBUTES, ...[...this.idAttributes, ...more].map((name) => name.toLowerCase())]),
      ],
      idKeys: this.idAttributes.map(attributeKey),
    });
    const ofUsers = [this.nameAttribute, settings.loginAttribute ?? this.nameAttribute, ...Object.values(properties)];
    this.searches = { user: search(baseDn, userFilter, ofUsers), group: search(groupBaseDn, groupFilter, []) };
  }

  all(kind: EntryKind): LdapSearch {
    return this.searches[kind];
  }

  /** What a found entry is, if it is not of the kind that was searched for. A filter in the settings has the last word. */
  leftOutAs(kind: EntryKind, entry: DirectoryEntry): string | undefined {
    if (this.settings[`${kind}Filter`] !== undefined) return undefined;
    const found = kindOf(entry);
    // A reader that may search by class need not be allowed to read it.
    if (typeof found === 'string' || !entry.attributes.has('objectclass')) return undefined;
    return found.leftOut;
  }

  /** The users who have this value. It goes out as bytes of its own, so no text can alter the filter. */
  usersWith(attribute: string, value: string): LdapSearch {
    return this.narrowed('user', new EqualityFilter({ attribute, value: Buffer.from(value) }));
  }

  withIds(kind: EntryKind, ids: readonly string[], ...conditions: Filter[]): LdapSearch {
    const [first = '', ...others] = this.idAttributes;
    const filters = ids.map((id) => {
      const other = others.find((attribute) => id.startsWith(`${attribute}=`));
      const [attribute, text] = other === undefined ? [first, id] : [other, id.slice(other.length + 1)];
      return new EqualityFilter({ attribute, value: idBytes(attributeKey(attribute), text) });
    });
    return this.narrowed(kind, new OrFilter({ filters }), ...conditions);
  }

  /** In order of preference. */
  idsOf(entry: DirectoryEntry): string[] {
    return this.idAttributes.flatMap((attribute, rank) =>
      valuesOf(entry, attributeKey(attribute))
        .slice(0, 1)
        .map((id) => (rank === 0 ? id : `${attribute}=${id}`)),
    );
  }

  private narrowed(kind: EntryKind, ...filters: Filter[]): LdapSearch {
    const search = this.searches[kind];
    return { ...search, filter: new AndFilter({ filters: [search.filter, ...filters] }) };
  }
}
