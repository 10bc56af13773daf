import { AndFilter, EqualityFilter, FilterParser, OrFilter, type Filter } from 'ldapts';
import { MAPPED_ATTRIBUTES, valuesOf, type DirectoryEntry } from './entries.js';
import { BINARY_ATTRIBUTES, type Search } from './search.js';
import type { DirectorySettings } from './settings.js';

export type EntryKind = 'user' | 'group';

const DEFAULTS = {
  ldap: {
    userFilter: '(objectClass=person)',
    groupFilter: '(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))',
    nameAttribute: 'uid',
    idAttribute: 'entryUUID',
    moreAttributes: [],
  },
  activeDirectory: {
    userFilter: '(&(objectClass=user)(!(objectClass=computer)))',
    groupFilter: '(objectClass=group)',
    nameAttribute: 'sAMAccountName',
    idAttribute: 'objectGUID',
    moreAttributes: ['primaryGroupID', 'objectSid'],
  },
};

/** Where a directory keeps its users and groups, and how they are named and identified. */
export class Layout {
  readonly nameAttribute: string;
  readonly idAttribute: string;
  private readonly searches: Record<EntryKind, Search>;

  constructor(settings: DirectorySettings) {
    const defaults = DEFAULTS[settings.type];
    const { baseDn, groupBaseDn = baseDn, pageSize, properties } = settings;
    const { userFilter = defaults.userFilter, groupFilter = defaults.groupFilter } = settings;
    this.nameAttribute = settings.nameAttribute ?? defaults.nameAttribute;
    this.idAttribute = settings.idAttribute ?? defaults.idAttribute;

    const shared = [...MAPPED_ATTRIBUTES, ...defaults.moreAttributes, this.idAttribute];
    const ofUsers = [this.nameAttribute, settings.loginAttribute ?? this.nameAttribute, ...Object.values(properties)];
    this.searches = {
      user: {
        baseDn,
        pageSize,
        filter: FilterParser.parseString(userFilter),
        attributes: [...new Set([...shared, ...ofUsers])],
      },
      group: { baseDn: groupBaseDn, pageSize, filter: FilterParser.parseString(groupFilter), attributes: shared },
    };
  }

  all(kind: EntryKind): Search {
    return this.searches[kind];
  }

  /** The entries that have one of `values`. Values go out as bytes of their own, so no text can alter the filter. */
  having(kind: EntryKind, attribute: string, values: readonly string[]): Search {
    const encoding = BINARY_ATTRIBUTES.has(attribute.toLowerCase()) ? 'hex' : 'utf8';
    const filters: Filter[] = values.map(
      (value) => new EqualityFilter({ attribute, value: Buffer.from(value, encoding) }),
    );
    const search = this.searches[kind];
    return { ...search, filter: new AndFilter({ filters: [search.filter, new OrFilter({ filters })] }) };
  }

  idOf(entry: DirectoryEntry): string | undefined {
    return valuesOf(entry, this.idAttribute.toLowerCase())[0];
  }
}
