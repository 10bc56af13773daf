// The keys and values of the Runtime API's maps. A constant's value is its own name.
import { BUILT_IN_TYPES } from '../../src/runtime/authenticators/authenticator.js';

/** Any of these in the user map of `authorize` asks for a login first. */
export const LOGIN_KEYS = [
  'AUTHENTICATION_TYPE',
  'CREDENTIALS',
  'SC_NT_DOMAIN',
  'SC_SECURID_NEXT_CODE',
  'SC_SECURID_NEW_PIN',
  'SC_AUTH_STATE',
] as const;

export const USER_KEYS = [
  'SC_USER_ID',
  'SC_USER_DN',
  'SC_USER_CERT',
  'SC_TOKEN',
  ...LOGIN_KEYS,
  'SC_CLIENT_IP',
  'SC_TOKENS_ENABLED',
  'SC_USER_PROPERTIES_ENABLED',
] as const;

export const RESOURCE_KEYS = ['TYPE', 'WEB_SERVER_NAME', 'URI', 'APPLICATION_NAME', 'FUNCTION_NAME', 'METHOD'] as const;
export const RESOURCE_TYPES = ['WEB_RESOURCE', 'APP_FUNCTION'] as const;

export const RESULT_KEYS = [
  'RETURN_CODE',
  'AUTHENTICATION_RESULT',
  'AUTHORIZATION_RESULT',
  'SC_USER_ID',
  'SC_TOKEN',
  'SC_AUTH_STATE',
  'SC_PROMPT',
] as const;

/** Beside these, each authentication type is a key in a token. SC_CUSTOM says that a custom type was passed. */
export const TOKEN_KEYS = [
  'SC_IS_VALID',
  'SC_USER_ID',
  'SC_SESSION_ID',
  'SC_CREATION_TIME',
  'SC_TOUCH_TIME',
  'SC_EXPIRY_TIME',
  'SC_CLIENT_IP',
  'SC_CUSTOM_DATA',
  'SC_CUSTOM',
] as const;

/** BASIC is SC_BASIC. A custom type keeps its name. */
export function legacyType(type: string): string {
  return BUILT_IN_TYPES.includes(type) ? `SC_${type}` : type;
}

export function typeOfLegacy(name: string): string {
  return BUILT_IN_TYPES.find((type) => legacyType(type) === name) ?? name;
}

export const AUTH_TYPES = BUILT_IN_TYPES.map(legacyType);
