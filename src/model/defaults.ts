import type { Fields, Kind } from './entities.js';

const ACCOUNT = {
  firstName: null,
  lastName: null,
  email: null,
  locked: false,
  startDate: null,
  endDate: null,
  passwordSetAt: null,
  passwordExpiry: 'POLICY',
  passwordExpiresAt: null,
  sessionEpoch: 0,
} as const;
const LOCAL = { directory: null, externalId: null } as const;
const RESOURCE = { description: null, allowBeforeDeny: false } as const;

/** What a new object has in the fields that its maker leaves out. */
export const DEFAULTS = {
  user: { ...ACCOUNT, ...LOCAL, dn: null, disabledInDirectory: false },
  group: { ...LOCAL, description: null, realm: false },
  propertyDefinition: { description: null, readOnly: true, helpDeskAccessible: false, exportable: false },
  webServer: {
    description: null,
    hostname: null,
    hostnameTrusted: false,
    port: null,
    manufacturer: null,
    mode: 'PASSIVE',
    caseSensitive: false,
  },
  serverTree: { description: null },
  application: { ...RESOURCE, applicationVersion: null },
  function: RESOURCE,
  url: { ...RESOURCE, anonymous: false },
  entitlement: { userId: null, groupId: null },
  rule: {},
  passwordPolicy: {
    description: null,
    isDefault: false,
    minLength: 8,
    maxLength: 256,
    needsNonLetter: false,
    excludedCharacters: '',
    lifetimeDays: null,
    historySize: 0,
    failuresBeforeLockout: 10,
    lockoutMinutes: 15,
  },
  adminGroup: { description: null, passwordPolicyId: null, defaultPrivate: true, forceExpiry: false },
  adminRole: { description: null, permissions: [] },
  adminUser: { ...ACCOUNT, superuser: false, superHelpDesk: false },
  runtimeClient: { description: null, scopes: [], certificateFingerprint: null },
} as const satisfies { [K in Kind]: Partial<Fields<K>> };

/** The fields of a new object: those with a default may be left out. */
export type Draft<K extends Kind> = Omit<Fields<K>, keyof (typeof DEFAULTS)[K]> & Partial<Fields<K>>;

export const DEFAULT_ADMIN_GROUP = 'Default Administrative Group';
export const DEFAULT_ADMIN_ROLE = 'Default Administrative Role';
export const DEFAULT_PASSWORD_POLICY = 'Default Password Policy';
export const FIRST_SUPERUSER = 'admin';
