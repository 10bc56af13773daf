// An SSO token as the map that legacy clients read and write.
import { GatehouseError, quote } from '../../src/model/errors.js';
import { formatInstant, type Instant } from '../../src/model/instants.js';
import { BUILT_IN_TYPES } from '../../src/runtime/authenticators/authenticator.js';
import type { SsoToken, TokenChanges } from '../../src/runtime/tokens/operations.js';
import { dateTime } from '../table/types.js';
import { AUTH_TYPES, legacyType, TOKEN_KEYS, typeOfLegacy } from './constants.js';
import { readFlag } from './maps.js';

const FIXED_KEYS: readonly string[] = [...TOKEN_KEYS, ...AUTH_TYPES];

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

/** A key that does not start with SC_ is a custom authentication type. */
export function checkTokenKey(key: string): string {
  if (!key.startsWith('SC_') || FIXED_KEYS.includes(key)) return key;
  throw refuse(`A token has no key ${quote(key)}; it has ${FIXED_KEYS.join(', ')}`);
}

export function tokenValues(token: SsoToken | null): Map<string, string> {
  if (!token) return new Map([['SC_IS_VALID', 'false']]);
  const { types } = token;
  const values: Record<(typeof TOKEN_KEYS)[number], string | null> = {
    SC_IS_VALID: 'true',
    SC_USER_ID: token.user,
    SC_SESSION_ID: token.sessionId,
    SC_CREATION_TIME: formatInstant(token.createdAt),
    SC_TOUCH_TIME: formatInstant(token.touchedAt),
    SC_EXPIRY_TIME: formatInstant(token.expiresAt),
    SC_CLIENT_IP: token.address,
    SC_CUSTOM_DATA: token.customData,
    SC_CUSTOM: String(types.some((type) => !BUILT_IN_TYPES.includes(type))),
  };
  return new Map([
    ...Object.entries(values).flatMap(([key, value]) => (value === null ? [] : [[key, value] as const])),
    ...[...BUILT_IN_TYPES, ...types].map((type) => [legacyType(type), String(types.includes(type))] as const),
  ]);
}

/** What `wanted` would change in a token, or in a new one. A value that is sent back unchanged needs no right. */
export function tokenChanges(wanted: ReadonlyMap<string, string>, token: SsoToken | null): TokenChanges {
  const current = token && tokenValues(token);
  const changes: TokenChanges = {};
  for (const [key, value] of wanted) {
    if (current?.get(key) === value) continue;
    if (key === 'SC_CUSTOM_DATA') changes.customData = value;
    else if (key === 'SC_CLIENT_IP') changes.address = value;
    else if (key === 'SC_CREATION_TIME') changes.createdAt = readTime(key, value);
    else if (key === 'SC_TOUCH_TIME') changes.touchedAt = readTime(key, value);
    else if (key === 'SC_USER_ID' && token) changes.user = value;
    else if (TOKEN_KEYS.some((fixed) => fixed === key)) throw refuse(`${key} cannot be set`);
    else {
      const type = typeOfLegacy(checkTokenKey(key));
      const others = (changes.types ?? token?.types ?? []).filter((passed) => passed !== type);
      changes.types = readFlag(`The authentication type ${quote(key)}`, value) ? [...others, type] : others;
    }
  }
  return changes;
}

function readTime(key: string, text: string): Instant {
  const instant = dateTime.read(text);
  if (instant === undefined) throw refuse(`${key} must be ${dateTime.expected}, not ${quote(text)}`);
  return instant;
}
