import pg from 'pg';
import { GatehouseError, type ErrorCode } from '../../model/errors.js';

/** By SQLSTATE; the first match counts. Callers who have not logged in see these, so none names a host or a user. */
const KNOWN_FAILURES: [state: RegExp, code: ErrorCode, message: string][] = [
  [/^23505/, 'DUPLICATE_OBJ_ERROR', 'Such an object exists already'],
  [/^(22021|22P05)/, 'BAD_ARGS', 'Text cannot hold the character NUL'],
  [/^54000/, 'LIMIT_EXCEEDED', 'A value is too long for PostgreSQL to index; nothing was changed'],
  [/^55P03/, 'SERVER_TIMEOUT', 'Another process has held the store for too long; nothing was changed'],
  [/^57014/, 'SERVER_TIMEOUT', 'The database took too long; nothing was changed (postgres.timeoutSeconds)'],
  [/^25P03/, 'SERVER_TIMEOUT', 'The write stood still for too long; nothing was changed (postgres.timeoutSeconds)'],
  [/^53100/, 'TRANSPORT_ERROR', 'The disk of the database is full; nothing was changed'],
  [/^53300/, 'TRANSPORT_ERROR', 'The database has no connection to spare; see its max_connections'],
  [/^28/, 'TRANSPORT_ERROR', 'The database refused the user or the password in its address'],
  [/^3D000/, 'TRANSPORT_ERROR', 'The PostgreSQL server has no database of that name; create it first'],
  [/^42501/, 'TRANSPORT_ERROR', "The database's user lacks a privilege; make it the owner of the database or schema"],
  [/^25006/, 'TRANSPORT_ERROR', 'The database is read-only'],
  [/^(08|57P)/, 'TRANSPORT_ERROR', 'The database cannot be reached: it is stopping or starting'],
  [/^(40|53|58|XX)/, 'TRANSPORT_ERROR', 'The database could not do the work; its log has the details'],
];

export const noAnswer = () =>
  new GatehouseError('TRANSPORT_ERROR', 'The database does not answer in time (postgres.timeoutSeconds)');

/** Whether the connection outlives this error. */
export function isRefusal(error: unknown): boolean {
  return error instanceof pg.DatabaseError && !/^(08|57P|25P03)/.test(error.code ?? '');
}

/** The driver's own error is dropped, since its details may quote a row, and with it a hash or a key. */
export function translate(error: unknown): Error {
  if (error instanceof GatehouseError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  const cause = Object.assign(new Error(message), { code });
  if (error instanceof pg.DatabaseError) {
    const known = KNOWN_FAILURES.find(([state]) => state.test(code ?? ''));
    return known ? new GatehouseError(known[1], known[2], { cause }) : cause;
  }
  // The pool and the client give their own errors no code.
  if (/timeout/i.test(message)) return noAnswer();
  const reason = /password must be/.test(message) ? 'its address lacks a password' : (code ?? message);
  return new GatehouseError('TRANSPORT_ERROR', `The database cannot be reached: ${reason}`, { cause });
}
