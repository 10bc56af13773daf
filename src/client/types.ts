// The Runtime API's inputs and answers. schema/runtime.graphql and schema/tokens.graphql describe each field.

/** Exactly one of the properties. */
type OneOf<T> = { [K in keyof T]: Pick<T, K> & { [Other in Exclude<keyof T, K>]?: never } }[keyof T];

export type Subject = OneOf<{ name: string; dn: string; certificate: string; token: string }>;

export type Resource = OneOf<{
  /** Without a method, the check is for a GET. */
  url: { webServer: string; uri: string; method?: string };
  function: { application: string; name: string };
  application: string;
}>;

export interface AccessCheck {
  user: Subject;
  resource: Resource;
  /** The user's own IP address, for a resource that lists networks and a token that is bound to it. */
  address?: string;
}

/** What an answer should carry beside its result. */
export interface Extras {
  withToken?: boolean;
  withProperties?: boolean;
}

export interface Login {
  /** BASIC by default; or USER_CHECK, LDAP, NT, SECURID, TOTP or a custom type. */
  type?: string;
  /** The password or code. */
  credentials?: string;
  /** The user's own IP address, for a resource that lists networks and to put in the token. */
  address?: string;
  /** For a custom type: further credentials, under keys that its module knows. */
  custom?: Readonly<Record<string, string>>;
  ntDomain?: string;
  nextCode?: string;
  newPin?: string;
  /** From the answer that asked for a next code or a new PIN. */
  state?: string | null;
}

export type ResourceStatus = 'PROTECTED_RESOURCE' | 'UNPROTECTED_RESOURCE' | 'UNKNOWN_RESOURCE' | 'INVALID_RESOURCE';

export type ReturnCode =
  | 'ACCESS_ALLOWED'
  | 'ACCESS_DENIED'
  | 'UNPROTECTED_RESOURCE'
  | 'UNKNOWN_RESOURCE'
  | 'INVALID_RESOURCE'
  | 'VALID_USER'
  | 'UNKNOWN_USER'
  | 'ADMIN_LOCKOUT'
  | 'INACTIVE_ACCOUNT'
  | 'EXPIRED_ACCOUNT'
  | 'INVALID_PASSWORD'
  | 'INVALID_TOKEN'
  | 'EXPIRED_PASSWORD'
  | 'EXPIRED_PASSWORD_NEW_USER'
  | 'EXPIRED_PASSWORD_FORCED'
  | 'NT_AUTH_FAILED'
  | 'SECURID_AUTH_FAILED'
  | 'NEXT_CODE_REQUIRED'
  | 'NEW_PIN_REQUIRED'
  | 'NEW_PIN_ACCEPTED'
  | 'NEW_PIN_REJECTED'
  | 'TOTP_NOT_ENROLLED';

export interface UserProperty {
  name: string;
  type: 'STRING' | 'INTEGER' | 'FLOAT' | 'BOOLEAN' | 'DATE';
  /** A DATE is ISO 8601 text. */
  values: (string | number | boolean)[];
}

export interface UserProfile {
  name: string;
  email: string | null;
  /** The first and last name, or `name` where both are unset. */
  displayName: string;
  /** The user's own groups and all those above them, sorted. */
  groups: string[];
}

interface Result {
  returnCode: ReturnCode;
  /** The user's name as it is stored. */
  user: string | null;
  /** Present under `withToken`. */
  token?: string | null;
  /** Present under `withProperties`. */
  properties?: UserProperty[] | null;
}

export interface Decision extends Result {
  allowed: boolean;
}

export interface Authentication extends Result {
  state: string | null;
  prompt: string | null;
}

export interface LoginDecision extends Decision, Authentication {
  authenticationResult: ReturnCode;
}

/** Times are ISO 8601 text. */
export interface SsoToken {
  token: string;
  user: string;
  sessionId: string;
  createdAt: string;
  touchedAt: string;
  expiresAt: string;
  address: string | null;
  types: string[];
  customData: string | null;
}

export type NewTokenValues = Partial<Pick<SsoToken, 'address' | 'types' | 'customData'>>;
export type TokenChanges = NewTokenValues & Partial<Pick<SsoToken, 'user' | 'createdAt' | 'touchedAt'>>;

export interface TotpEnrolment {
  secret: string;
  uri: string;
}
