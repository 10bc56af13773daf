// Between the maps of the Runtime API and the values of the services.
import type { ResourceRef } from '../../src/model/access.js';
import { GatehouseError, quote } from '../../src/model/errors.js';
import { BUILT_IN_TYPES } from '../../src/runtime/authenticators/authenticator.js';
import type { Credentials } from '../../src/runtime/login/logins.js';
import type { ExportedProperty } from '../../src/runtime/properties.js';
import type { Subject } from '../../src/runtime/subjects.js';
import { boolean, many, one, record, string, type XmlValues } from '../table/types.js';
import { LOGIN_KEYS, RESOURCE_KEYS, RESOURCE_TYPES, typeOfLegacy, USER_KEYS } from './constants.js';

export const Entry = record('Entry', 'A key with its value.', { key: one(string), value: one(string) });
export const ENTRIES = { entry: many(Entry) };
export const MapType = record('Map', 'Keys with their values. No key may come twice.', ENTRIES);

export const USER = { user: one(MapType, `Keys: ${USER_KEYS.join(', ')}. Give exactly one of the first four.`) };
export const RESOURCE = {
  resource: one(
    MapType,
    'TYPE=WEB_RESOURCE with WEB_SERVER_NAME, URI and optionally METHOD, or TYPE=APP_FUNCTION with APPLICATION_NAME and FUNCTION_NAME.',
  ),
};

export type Entries = XmlValues<typeof ENTRIES>;
export type UserMap = ReadonlyMap<(typeof USER_KEYS)[number], string> & Pick<Credentials, 'custom'>;

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

/** Without `known`, any key is taken. */
export function readMap<Key extends string>(
  { entry }: Entries,
  name: string,
  known?: readonly Key[],
): Map<Key, string> {
  const map = new Map<Key, string>();
  for (const { key, value } of entry as readonly { key: Key; value: string }[]) {
    if (known && !known.includes(key))
      throw refuse(`The ${name} map has no key ${quote(key)}; it takes ${known.join(', ')}`);
    if (map.has(key)) throw refuse(`The ${name} map gives ${quote(key)} twice`);
    map.set(key, value);
  }
  return map;
}

/** A key without a value is left out. */
export function writeMap<Key extends string>(values: Partial<Record<Key, string | null>>): Entries['entry'] {
  const entries = [];
  for (const key in values) {
    const value = values[key];
    if (value != null) entries.push({ key, value });
  }
  return entries;
}

export function readFlag(key: string, text = 'false'): boolean {
  const flag = boolean.read(text);
  if (flag === undefined) throw refuse(`${key} must be true or false, not ${quote(text)}`);
  return flag;
}

const isCustomKey = (key: string) => !/^SC_/i.test(key) && !USER_KEYS.some((known) => known === key.toUpperCase());

/** With a custom authentication type, any key that is not ours is one of its credentials. */
export function readUser(user: Entries): UserMap {
  const type = user.entry.find(({ key }) => key === 'AUTHENTICATION_TYPE')?.value;
  if (type === undefined || BUILT_IN_TYPES.includes(typeOfLegacy(type))) return readMap(user, 'user', USER_KEYS);
  const ours = readMap({ entry: user.entry.filter(({ key }) => !isCustomKey(key)) }, 'user', USER_KEYS);
  return Object.assign(ours, { custom: user.entry.filter(({ key }) => isCustomKey(key)) });
}

export function subjectOf(user: UserMap): Subject {
  return {
    name: user.get('SC_USER_ID'),
    dn: user.get('SC_USER_DN'),
    certificate: user.get('SC_USER_CERT'),
    token: user.get('SC_TOKEN'),
  };
}

/** Credentials that come without a type are checked too: their sender would not expect them to be ignored. */
export function asksForLogin(user: UserMap): boolean {
  return LOGIN_KEYS.some((key) => user.has(key));
}

export function credentialsOf(user: UserMap): Credentials {
  return {
    type: typeOfLegacy(user.get('AUTHENTICATION_TYPE') ?? 'SC_BASIC'),
    credentials: user.get('CREDENTIALS'),
    custom: user.custom,
    ntDomain: user.get('SC_NT_DOMAIN'),
    nextCode: user.get('SC_SECURID_NEXT_CODE'),
    newPin: user.get('SC_SECURID_NEW_PIN'),
    state: user.get('SC_AUTH_STATE'),
    address: user.get('SC_CLIENT_IP'),
  };
}

export function readResource(resource: Entries): ResourceRef {
  const map = readMap(resource, 'resource', RESOURCE_KEYS);
  const need = (key: (typeof RESOURCE_KEYS)[number]) => {
    const value = map.get(key);
    if (value === undefined) throw refuse(`The resource map needs ${key}`);
    return value;
  };
  switch (need('TYPE')) {
    case 'WEB_RESOURCE':
      return { url: { webServer: need('WEB_SERVER_NAME'), uri: need('URI'), method: map.get('METHOD') } };
    case 'APP_FUNCTION':
      if (map.has('METHOD')) throw refuse('METHOD goes only with TYPE=WEB_RESOURCE');
      return { function: { application: need('APPLICATION_NAME'), name: need('FUNCTION_NAME') } };
    default:
      throw refuse(`TYPE must be ${RESOURCE_TYPES.join(' or ')}, not ${quote(need('TYPE'))}`);
  }
}

/** An entry for each value, so a key repeats where a property has several. */
export function propertyEntries(properties: readonly ExportedProperty[]): Entries['entry'] {
  return properties.flatMap(({ name, values }) => values.map((value) => ({ key: name, value: String(value) })));
}
