import type { AdminRole, AdminUser, EntryPoint, RuntimeClient } from './entities.js';
import { GatehouseError } from './errors.js';

/** A logged-in administrator, as of this call. */
export interface Administrator {
  user: AdminUser;
  /** The role chosen at login. Superusers and help desk users may have none. */
  role: AdminRole | null;
  /** Names the login without being able to stand in for its token. */
  sessionHash: string;
}

/** What an interface knows of a request before anyone is identified. */
export interface RequestOrigin {
  door: EntryPoint;
  /** The client's, normalised. */
  address: string | null;
  secure: boolean;
  /** Ties the lines that a request logs together. */
  requestId?: string;
  /** The `User-Agent` header. */
  userAgent?: string;
}

/** What a log line says of where a request came from. */
export const originOf = ({ door, address, requestId }: RequestOrigin) => ({ door, address, requestId });

/** Who makes one request. It lives as long as the request, and so counts what a request may spend. */
export interface Caller extends RequestOrigin {
  admin: Administrator | null;
  client: RuntimeClient | null;
  /** Whether a credential was sent but is dead or wrong. */
  rejected: boolean;
  passwordChecks: number;
}

export function anonymousCaller(connection: RequestOrigin): Caller {
  const { door, address, secure, requestId, userAgent } = connection;
  return { door, address, secure, requestId, userAgent, admin: null, client: null, rejected: false, passwordChecks: 0 };
}

export function notConnected(caller: Caller): GatehouseError {
  return new GatehouseError(
    'NOT_CONNECTED',
    caller.rejected
      ? 'The credential is invalid or expired; log in again'
      : 'This call requires authentication; log in first',
  );
}

export function countPasswordCheck(caller: Caller, limit: number): void {
  if (++caller.passwordChecks > limit) {
    throw new GatehouseError(
      'LIMIT_EXCEEDED',
      `One request may check or set at most ${limit} passwords (limits.passwordChecks)`,
    );
  }
}

/** Who an audit record names. */
export interface Actor {
  name: string;
  door: EntryPoint;
  address: string | null;
}

export function actorOf(caller: Caller, otherwise = 'anonymous'): Actor {
  return {
    name: caller.admin?.user.name ?? caller.client?.name ?? otherwise,
    door: caller.door,
    address: caller.address,
  };
}

export const COMMAND_LINE: Actor = { name: 'command line', door: 'cli', address: null };
export const SYSTEM: Actor = { name: 'system', door: 'system', address: null };
