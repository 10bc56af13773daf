import pg from 'pg';
import { GatehouseError, type ErrorCode } from '../../model/errors.js';

const WRONG_LOGIN = 'The database refused the user or the password in its address';
const DEMANDS_TLS = 'The database refused a connection without TLS: set sslmode=verify-full, or change its pg_hba.conf';
const NO_HBA_ENTRY = "The database's pg_hba.conf does not admit this machine, user and database";
const NO_TLS = 'The database cannot be reached: it does not support SSL, which sslmode demands';
const READ_ONLY = 'The database is read-only, so it is not taken for the primary';

/**
 * By SQLSTATE, a space and the server's message; the first match counts. Callers who have not logged in see these, so
 * none names a host or a user.
 */
const KNOWN_FAILURES: [pattern: RegExp, code: ErrorCode, message: string][] = [
  [/^23505/, 'DUPLICATE_OBJ_ERROR', 'Such an object already exists'],
  [/^(22021|22P05)/, 'BAD_ARGS', 'Text cannot contain the character NUL'],
  [/^54000/, 'LIMIT_EXCEEDED', 'A value is too long for PostgreSQL to index; nothing was changed'],
  [/^55P03/, 'SERVER_TIMEOUT', 'Another process has locked the store for too long; nothing was changed'],
  [/^57014/, 'SERVER_TIMEOUT', 'The database took too long; nothing was changed (postgres.timeoutSeconds)'],
  [/^25P03/, 'SERVER_TIMEOUT', 'The write was idle for too long; nothing was changed (postgres.timeoutSeconds)'],
  [/^53100/, 'TRANSPORT_ERROR', 'The disk of the database is full; nothing was changed'],
  [/^53300/, 'TRANSPORT_ERROR', 'The database has no free connection; see its max_connections'],
  [/^28000 .*pg_hba.*(no encryption|SSL off)/, 'TRANSPORT_ERROR', DEMANDS_TLS],
  [/^28000 .*pg_hba/, 'TRANSPORT_ERROR', NO_HBA_ENTRY],
  [
    /^28000 .*certificate/,
    'TRANSPORT_ERROR',
    "The database demands its user's client certificate: see sslcert and sslkey",
  ],
  [/^28000 (Peer|Ident)/, 'TRANSPORT_ERROR', "The database's peer authentication refused this process's system user"],
  [/^28/, 'TRANSPORT_ERROR', WRONG_LOGIN],
  [/^3D000/, 'TRANSPORT_ERROR', 'The PostgreSQL server has no database of that name; create it first'],
  [/^42501/, 'TRANSPORT_ERROR', "The database's user lacks a privilege; make it the owner of the database or schema"],
  [/^25006/, 'TRANSPORT_ERROR', READ_ONLY],
  // PgBouncer gives all its own errors one code.
  [/^08P01 .*(authentication failed|no such user|login rejected)/, 'TRANSPORT_ERROR', WRONG_LOGIN],
  [/^08P01 SSL required/, 'TRANSPORT_ERROR', DEMANDS_TLS],
  [/^08P01 no such database/, 'TRANSPORT_ERROR', 'PgBouncer has no database of that name in its [databases] section'],
  [
    /^08P01 unsupported startup parameter/,
    'TRANSPORT_ERROR',
    'PgBouncer refuses a parameter of the address, such as options; set search_path with ALTER ROLE instead',
  ],
  [/^08P01 no more connections/, 'TRANSPORT_ERROR', 'PgBouncer has no free connection; see its max_client_conn'],
  [
    /^08P01 query_wait_timeout/,
    'TRANSPORT_ERROR',
    "PgBouncer's pool had no free connection in time; see its pool_size",
  ],
  [/^08P01 .*statement pooling/, 'TRANSPORT_ERROR', 'PgBouncer pools by statement; set its pool_mode to session'],
  [
    /^08P01 .*(cannot connect to server|server login|server down|server conn crashed)/,
    'TRANSPORT_ERROR',
    'PgBouncer cannot reach PostgreSQL or log in to it; its log has the details',
  ],
  [/^08P01/, 'TRANSPORT_ERROR', 'The database or its connection pooler ended the connection; its log has the details'],
  [/^(08|57P)/, 'TRANSPORT_ERROR', 'The database cannot be reached: it is stopping or starting'],
  [/^(40|53|58|XX)/, 'TRANSPORT_ERROR', 'The database could not do the work; its log has the details'],
];

/** By Node's code. */
const TLS_REMEDIES: [pattern: RegExp, remedy: string][] = [
  [/ALTNAME/, "its certificate is for another name; use that name as the address's host"],
  [/CERT_(HAS_EXPIRED|NOT_YET_VALID|REVOKED)/, 'its certificate is out of date or revoked'],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_/,
    "its certificate is not trusted; name its authority's with sslrootcert",
  ],
  [/^ERR_SSL/, 'the TLS handshake failed; see sslcert and the TLS versions'],
];

export const noAnswer = () =>
  new GatehouseError('TRANSPORT_ERROR', 'The database does not answer in time (postgres.timeoutSeconds)');
export const readOnly = () => new GatehouseError('TRANSPORT_ERROR', READ_ONLY);

export const isNoAnswer = ({ message }: Error) => message === noAnswer().message;

/** Whether the connection outlives this error. */
export function isRefusal(error: unknown): boolean {
  return error instanceof pg.DatabaseError && !/^(08|57P|25P03)/.test(error.code ?? '');
}

/** Whether a server is there, but has no room for another connection or no longer takes the password. */
export const takesNoNewConnection = ({ message }: Error) =>
  message === WRONG_LOGIN || message.includes('no free connection');

/** How much a failure to connect says of the cause, where a host was tried in several ways. */
export function relevanceOf({ message, cause }: Error): number {
  if (message === NO_TLS || (cause as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') return 0;
  if (message === DEMANDS_TLS || /ECONNREFUSED|ECONNRESET/.test(message)) return 1;
  return message === NO_HBA_ENTRY ? 2 : 3;
}

/** The driver's own error is dropped, since its details may quote a row, and with it a hash or a key. */
export function translate(error: unknown): Error {
  if (error instanceof GatehouseError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  const cause = Object.assign(new Error(message), { code });
  if (error instanceof pg.DatabaseError) {
    const known = KNOWN_FAILURES.find(([pattern]) => pattern.test(`${code} ${message}`));
    return known ? new GatehouseError(known[1], known[2], { cause }) : cause;
  }
  // The pool and the client give their own errors no code.
  if (/timeout/i.test(message)) return noAnswer();
  if (/does not support SSL/.test(message)) return new GatehouseError('TRANSPORT_ERROR', NO_TLS);
  const [, remedy] = TLS_REMEDIES.find(([pattern]) => pattern.test(code ?? '')) ?? [];
  const reason = remedy ? `${remedy} (${code})` : (code ?? message);
  return new GatehouseError('TRANSPORT_ERROR', `The database cannot be reached: ${reason}`, { cause });
}
