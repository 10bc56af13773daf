import type { Id } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { checkText } from '../../model/names.js';

const CUSTOM_DATA_BYTES = 2048;

/** What an SSO token holds. Every token that descends from one login has the same `id` and `expiresAt`. */
export interface Session {
  readonly id: string;
  readonly userId: Id;
  /** The user's `sessionEpoch` at the login. */
  readonly epoch: number;
  readonly createdAt: Instant;
  readonly touchedAt: Instant;
  readonly expiresAt: Instant;
  readonly address: string | null;
  /** The authentication types that the user has passed. */
  readonly types: readonly string[];
  /** Empty if there is none. */
  readonly customData: string;
  /** Not in the token: set on a session that this request has begun. */
  readonly origin?: { userAgent?: string };
  /** Not in the token's text: the key that sealed the token that it was read from. */
  readonly keyId?: Id;
}

type Head = [string, Id, number, Instant, Instant, Instant, string | null, readonly string[]];

/** The custom data follows unescaped, so that the longest still fits a cookie. */
export function writeSession(session: Session): string {
  const { id, userId, epoch, createdAt, touchedAt, expiresAt, address, types, customData } = session;
  const head: Head = [id, userId, epoch, createdAt, touchedAt, expiresAt, address, types];
  return `${JSON.stringify(head)}\n${checkText(customData, 'The custom data', CUSTOM_DATA_BYTES)}`;
}

/** Only for text that `writeSession` made. */
export function readSession(text: string, keyId?: Id): Session {
  const end = text.indexOf('\n');
  const [id, userId, epoch, createdAt, touchedAt, expiresAt, address, types] = JSON.parse(text.slice(0, end)) as Head;
  return { id, userId, epoch, createdAt, touchedAt, expiresAt, address, types, customData: text.slice(end + 1), keyId };
}
