import type { Account, Entities, Fields, Kind } from './entities.js';
import { ACCESS_FUNCTION } from './entities.js';
import { fieldError, quote, throwAt } from './errors.js';
import { formatInstant } from './instants.js';
import { checkMethods, normaliseMethods } from './methods.js';
import { checkName, checkPrincipalName, checkText, fold } from './names.js';
import { checkNetworks } from './networks.js';
import { PERMISSIONS } from './permissions.js';

const LONGEST_DESCRIPTION_BYTES = 16 * 1024;
const HOSTNAME = /^(?=.{1,253}$)([a-z\d_]([a-z\d_-]*[a-z\d_])?)(\.[a-z\d_]([a-z\d_-]*[a-z\d_])?)*$|^\[[\da-f:.]+\]$/i;

const noneIfEmpty = (text: unknown) => (text === '' ? null : text);

/** The one stored form of each field that has several spellings. */
const NORMALISERS = Object.entries<(value: never) => unknown>({
  // Old clients have no null.
  dn: noneIfEmpty,
  hostname: noneIfEmpty,
  permissions: (given: readonly string[]) => PERMISSIONS.filter((permission) => given.includes(permission)),
  methods: normaliseMethods,
  networks: (given: readonly string[]) => [...new Set(given)],
  scopes: (given: readonly string[]) => [...new Set(given)],
});

/** Changes the fields in place. The store calls it on every write. */
export function normalise<T extends Record<string, unknown>>(fields: T): T {
  for (const [field, toStored] of NORMALISERS) {
    if (fields[field] != null) Object.assign(fields, { [field]: toStored(fields[field] as never) });
  }
  return fields;
}

const badValue = (field: string, message: string) => fieldError(field, 'BAD_ARGS', message);

function checkRange(field: string, value: number | null | undefined, least: number, most: number): void {
  if (value != null && !(Number.isInteger(value) && value >= least && value <= most)) {
    throw badValue(field, `${field} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}

function checkAccount({ startDate, endDate }: Partial<Account>): void {
  if (startDate != null && endDate != null && endDate < startDate) {
    throw badValue('endDate', `endDate ${formatInstant(endDate)} is before startDate ${formatInstant(startDate)}`);
  }
}

const CHECKS: { [K in Kind]?: (fields: Partial<Entities[K]>) => void } = {
  user: checkAccount,
  adminUser: checkAccount,
  application: ({ networks }) => checkNetworks(networks),
  url: ({ methods, networks }) => {
    checkMethods(methods);
    checkNetworks(networks);
  },
  function: ({ name, networks }) => {
    checkNetworks(networks);
    if (name !== undefined && fold(name) === fold(ACCESS_FUNCTION)) {
      throw badValue('name', `The function name ${ACCESS_FUNCTION} is reserved: it means the application itself`);
    }
  },
  webServer: ({ hostname, port }) => {
    checkRange('port', port, 1, 65535);
    if (hostname != null && !HOSTNAME.test(hostname)) {
      throw badValue(
        'hostname',
        `hostname ${quote(hostname)} is not a host's name or address; leave out scheme, port and path`,
      );
    }
  },
  passwordPolicy: (policy) => {
    checkRange('minLength', policy.minLength, 1, 1024);
    checkRange('maxLength', policy.maxLength, policy.minLength ?? 1, 1024);
    checkRange('lifetimeDays', policy.lifetimeDays, 1, 36_500);
    checkRange('historySize', policy.historySize, 0, 50);
    checkRange('failuresBeforeLockout', policy.failuresBeforeLockout, 0, 1_000_000);
    checkRange('lockoutMinutes', policy.lockoutMinutes, 1, 525_600);
  },
  runtimeClient: ({ certificateFingerprint }) => {
    if (certificateFingerprint != null && !/^[\da-f]{64}$/.test(certificateFingerprint)) {
      throw badValue('certificate', 'certificateFingerprint must be a SHA-256 digest in lower-case hexadecimal');
    }
  },
};

/** Refuses fields that no object of this kind may have, whoever writes them. The store calls it on every write. */
export function checkFields<K extends Kind>(kind: K, fields: Partial<Fields<K>>): void {
  for (const field in fields) {
    const value = fields[field];
    if (typeof value !== 'string' && !Array.isArray(value)) continue;
    try {
      if (typeof value !== 'string') for (const item of value) checkText(String(item), field);
      else if (field === 'name') (kind === 'user' || kind === 'group' ? checkPrincipalName : checkName)(value);
      else checkText(value, field, field === 'description' ? LONGEST_DESCRIPTION_BYTES : undefined);
    } catch (error) {
      throwAt(field, error);
    }
  }
  CHECKS[kind]?.(fields as Partial<Entities[K]>);
}
