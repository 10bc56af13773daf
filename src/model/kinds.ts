// The fields of each kind of object, in the order in which an export writes them. See docs/architecture.md.
import { OPERATORS } from './criteria.js';
import type { Choice, FieldTable } from './fields.js';
import { PERMISSIONS } from './permissions.js';
import { PROPERTY_TYPES } from './values.js';

const choice = <const Value extends string>(name: string, doc: string, values: readonly Value[]): Choice<Value> => ({
  name,
  doc,
  values,
});

export const PROPERTY_TYPE = choice('PropertyType', "The type of a property's values.", PROPERTY_TYPES);
export const OPERATOR = choice('Operator', "A comparison, which must fit the property's type.", OPERATORS);
export const PERMISSION = choice('Permission', 'What a role may do.', PERMISSIONS);
export const CATEGORY = choice('RuleCategory', 'What a SmartRule does when it holds.', ['ALLOW', 'DENY', 'REQUIRE']);
const MODE = choice('ServerMode', 'PASSIVE denies an unlisted URI; ACTIVE allows it.', ['PASSIVE', 'ACTIVE']);
const SCOPE = choice('ClientScope', 'What a client may do beyond the ordinary calls.', ['mint']);
/** By the policy's lifetime, at `passwordExpiresAt`, or at once for one of two reasons. */
export const EXPIRY = choice('PasswordExpiry', 'What determines when a password expires.', [
  'POLICY',
  'DATE',
  'FORCED',
  'NEW_USER',
]);

const table = <const Table extends FieldTable>(fields: Table) => fields;

const TEXT = { type: 'text', default: null } as const;
const INSTANT = { type: 'instant', default: null } as const;
const FLAG = { type: 'boolean', default: false } as const;
const CONDITION = { type: 'text', default: [], since: 2 } as const;
const ID = { type: 'id', access: 'internal' } as const;

const name = { type: 'name', searchable: true, doc: 'Case-insensitive.' } as const;
const description = { ...TEXT, doc: 'Free text.' } as const;
/** The URI in the form in which its web server compares it. */
const pattern = { type: 'text', access: 'internal' } as const;

export const OWNED = table({
  ownerId: { ...ID, optional: true, documentKey: 'owner', doc: 'The administrative group that owns it.' },
  public: { type: 'boolean', optional: true, doc: 'Whether other administrative groups see it.' },
});

/** Both fields are null on a local object. */
export const SOURCED = table({
  directory: { ...TEXT, access: 'read', doc: 'The synchronised directory that it comes from.' },
  externalId: { ...TEXT, access: 'internal' },
});

/** No table holds a secret, so neither an answer nor an audit record can. */
export const ACCOUNT = table({
  firstName: { ...TEXT, searchable: true, doc: 'First name.' },
  lastName: { ...TEXT, searchable: true, doc: 'Last name.' },
  email: { ...TEXT, searchable: true, doc: 'Email address.' },
  locked: { ...FLAG, doc: 'Whether an administrator has locked the account.' },
  startDate: { ...INSTANT, doc: 'When the account starts: an ISO 8601 date or time.' },
  endDate: { ...INSTANT, doc: 'When the account ends: an ISO 8601 date or time.' },
  passwordSetAt: { ...INSTANT, access: 'internal' },
  passwordExpiry: { type: EXPIRY, default: 'POLICY', access: 'internal' },
  passwordExpiresAt: { ...INSTANT, access: 'internal' },
  /** Sessions carry the epoch that they began in, so raising it ends them all. */
  sessionEpoch: { type: 'integer', default: 0, access: 'internal' },
});

export const RESOURCE = table({
  description,
  allowBeforeDeny: { ...FLAG, doc: 'Whether an allowance wins where entitlements or rules disagree.' },
  networks: {
    ...CONDITION,
    item: 'network',
    doc: 'The CIDR ranges from which it can be reached. None means any address.',
  },
});

/** Where an entitlement or a rule applies. `resourceId` is the function, else the URL, else the application. */
export const ATTACHED = table({
  applicationId: ID,
  functionId: { ...ID, default: null },
  urlId: { ...ID, default: null },
  resourceId: ID,
});

export const FIELDS = {
  user: table({
    name,
    ...ACCOUNT,
    dn: { ...TEXT, searchable: true, doc: 'Distinguished name.' },
    ...OWNED,
    ...SOURCED,
    /** Tells a lock that the directory asked for from an administrator's own. */
    disabledInDirectory: { ...FLAG, access: 'internal' },
    lastLoginAt: { ...INSTANT, access: 'read', since: 2, doc: 'The last login, to within a minute.' },
  }),
  group: table({
    name,
    description,
    realm: { ...FLAG, access: 'document', doc: 'Whether it is a realm, which can contain only groups. Deprecated.' },
    ...OWNED,
    ...SOURCED,
  }),
  propertyDefinition: table({
    name,
    type: { type: PROPERTY_TYPE, doc: 'A new definition needs it.' },
    description,
    ...OWNED,
    readOnly: { ...FLAG, default: true, doc: 'Whether only the owner of the definition may set values.' },
    helpDeskAccessible: { ...FLAG, doc: 'Whether the help desk sees the values.' },
    exportable: { ...FLAG, doc: 'Whether runtime calls and the agent may show the values.' },
  }),
  webServer: table({
    name,
    description,
    ...OWNED,
    hostname: { ...TEXT, doc: 'Without scheme, port and path.' },
    hostnameTrusted: {
      ...FLAG,
      access: 'document',
      since: 2,
      doc: 'Whether a login may return to the hostname. True when a document changes the hostname.',
    },
    port: { type: 'integer', default: null },
    manufacturer: { ...TEXT, doc: 'Free text.' },
    mode: { type: MODE, default: 'PASSIVE', doc: 'What no URL matches is denied if PASSIVE, and open if ACTIVE.' },
    caseSensitive: { ...FLAG, doc: 'Whether paths are case-sensitive.' },
  }),
  serverTree: table({
    webServerId: ID,
    uri: { type: 'text', searchable: true, doc: 'The root of the tree.' },
    pattern,
    description,
    ...OWNED,
  }),
  application: table({
    name,
    applicationVersion: { ...TEXT, documentKey: 'version', doc: "The application's own version label." },
    ...OWNED,
    ...RESOURCE,
  }),
  function: table({ applicationId: ID, name, ...RESOURCE }),
  url: table({
    applicationId: ID,
    webServerId: { ...ID, documentKey: 'webServer', doc: 'The name of a web server.' },
    uri: { type: 'text', searchable: true, doc: 'An exact path, a tree (/a/*) or a file type in a tree (/a/*.pdf).' },
    pattern,
    methods: {
      ...CONDITION,
      item: 'method',
      searchable: true,
      doc: 'The HTTP methods that it matches; GET includes HEAD. None means all that no other URL of its pattern lists.',
    },
    anonymous: { ...FLAG, doc: 'Whether it needs no login.' },
    ...RESOURCE,
  }),
  /** Exactly one of `userId` and `groupId` is set. */
  entitlement: table({
    ...ATTACHED,
    userId: { ...ID, default: null },
    groupId: { ...ID, default: null },
    accessible: { type: 'boolean', doc: 'True allows and false denies.' },
  }),
  rule: table({
    ...ATTACHED,
    category: { type: CATEGORY },
    definitionId: { ...ID, documentKey: 'property', doc: 'The name of a property definition.' },
    operator: { type: OPERATOR },
    value: { type: 'propertyValue', access: 'internal' },
  }),
  passwordPolicy: table({
    name,
    description,
    isDefault: {
      ...FLAG,
      access: 'document',
      doc: 'Whether it applies to administrative groups that have no policy of their own.',
    },
    minLength: { type: 'integer', default: 8 },
    maxLength: { type: 'integer', default: 256 },
    needsNonLetter: { ...FLAG, doc: 'Whether a password must contain something other than letters.' },
    refuseCommonPasswords: { ...FLAG, since: 2, doc: 'Whether the passwords that leaks show most often are refused.' },
    excludedCharacters: { type: 'text', default: '', doc: 'Characters that a password may not contain.' },
    lifetimeDays: { type: 'integer', default: null, doc: 'Null for passwords that never expire.' },
    historySize: {
      type: 'integer',
      default: 0,
      doc: 'How many passwords, the present one included, may not be used again.',
    },
    failuresBeforeLockout: { type: 'integer', default: 10, doc: '0 turns lockout off.' },
    lockoutMinutes: { type: 'integer', default: 15 },
  }),
  adminGroup: table({
    name,
    description,
    passwordPolicyId: {
      ...ID,
      default: null,
      documentKey: 'passwordPolicy',
      doc: 'The name of the policy for what it owns. Null is the default policy.',
    },
    defaultPrivate: {
      ...FLAG,
      default: true,
      doc: 'Whether its new objects are hidden from other administrative groups.',
    },
    forceExpiry: { ...FLAG, doc: 'Whether its new users must change their password first.' },
  }),
  adminRole: table({
    name,
    ownerId: ID,
    description,
    permissions: { type: PERMISSION, item: 'permission', default: [], doc: 'What the role may do.' },
  }),
  /** Its owner is the administrative group that it belongs to. */
  adminUser: table({
    name,
    ownerId: ID,
    public: OWNED.public,
    ...ACCOUNT,
    superuser: { ...FLAG, doc: 'Whether the administrator may do everything.' },
    superHelpDesk: { ...FLAG, doc: "Whether the administrator may set any user's password." },
  }),
  runtimeClient: table({
    name,
    description,
    scopes: { type: SCOPE, item: 'scope', default: [] },
    certificateFingerprint: { ...TEXT, access: 'read', doc: 'Its SHA-256, in lower-case hexadecimal.' },
  }),
};

export type Kind = keyof typeof FIELDS;
export type TableOf<K extends Kind> = (typeof FIELDS)[K];

/** What each kind is called in messages, in SQL and in GraphQL. */
export const KIND_NAMES = {
  user: { label: 'user', table: 'users', type: 'User' },
  group: { label: 'group', table: 'groups', type: 'Group' },
  propertyDefinition: { label: 'property definition', table: 'propertyDefinitions', type: 'PropertyDefinition' },
  webServer: { label: 'web server', table: 'webServers', type: 'WebServer' },
  serverTree: { label: 'server tree', table: 'serverTrees', type: 'ServerTree' },
  application: { label: 'application', table: 'applications', type: 'Application' },
  function: { label: 'function', table: 'functions', type: 'ApplicationFunction' },
  url: { label: 'URL', table: 'urls', type: 'ApplicationUrl' },
  entitlement: { label: 'entitlement', table: 'entitlements', type: 'Entitlement' },
  rule: { label: 'SmartRule', table: 'rules', type: 'SmartRule' },
  passwordPolicy: { label: 'password policy', table: 'passwordPolicies', type: 'PasswordPolicy' },
  adminGroup: { label: 'administrative group', table: 'adminGroups', type: 'AdminGroup' },
  adminRole: { label: 'administrative role', table: 'adminRoles', type: 'AdminRole' },
  adminUser: { label: 'administrative user', table: 'adminUsers', type: 'AdminUser' },
  runtimeClient: { label: 'runtime client', table: 'runtimeClients', type: 'RuntimeClient' },
  auditRecord: { label: 'audit record', table: 'auditRecords', type: 'AuditRecord' },
} as const satisfies Record<Kind | 'auditRecord', object>;

type Names = typeof KIND_NAMES;

/** One column of `KIND_NAMES`. */
export function kindNames<Column extends keyof Names[Kind]>(column: Column) {
  const entries = Object.entries(KIND_NAMES).map(([kind, names]) => [kind, names[column]]);
  return Object.fromEntries(entries) as { [K in keyof Names]: Names[K][Column] };
}

export const ALL_KINDS = Object.keys(FIELDS) as Kind[];

/** Something worked out once from each kind's table. */
export function byKind<T>(derive: (fields: FieldTable) => T): Record<Kind, T> {
  return Object.fromEntries(ALL_KINDS.map((kind) => [kind, derive(FIELDS[kind])])) as Record<Kind, T>;
}
