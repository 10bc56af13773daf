import { firstPassword } from '../../admin/constraints.js';
import type { AccountKind, Entities, Fields, PasswordExpiry } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { checkText, fold } from '../../model/names.js';
import {
  isEvidentHash,
  isMask,
  readExportedPassword,
  type ExportedPassword,
} from '../../passwords/exported-passwords.js';
import { problemOfHash } from '../../passwords/hasher.js';
import { policyOf } from '../../passwords/policy.js';
import { deleteLoginRecord } from '../../store/runtime/login-records.js';
import type { AccountEntry } from '../document.js';
import { PlacedError, within, type Place } from '../findings.js';
import { takesPassword } from '../passwords.js';
import { notePlaceholder } from '../read/account-passwords.js';
import type { ImportRun } from './run.js';

type NamedAccount = AccountEntry & { name: string };

const NAMED_EXPIRIES: readonly PasswordExpiry[] = ['POLICY', 'FORCED', 'NEW_USER'];

/** When an entry says that the password ends. */
export function expiryFields(run: ImportRun, entry: AccountEntry, place: Place): Partial<Fields<AccountKind>> {
  if (entry.passwordExpiry === undefined) return {};
  const named = NAMED_EXPIRIES.find((expiry) => expiry === entry.passwordExpiry?.toUpperCase());
  if (!named && !/\d/.test(entry.passwordExpiry)) {
    const message = `${quote('passwordExpiry')} must be a date or one of ${NAMED_EXPIRIES.join(', ')}`;
    throw new PlacedError(within(place, 'passwordExpiry'), message);
  }
  const passwordExpiresAt = named ? null : run.readDate(entry.passwordExpiry, within(place, 'passwordExpiry'));
  return { passwordExpiry: named ?? 'DATE', passwordExpiresAt };
}

export function noteKeptPassword({ findings }: ImportRun, name: string, place: Place): void {
  const message = `The stored password of ${quote(name)} was kept; add --reset-passwords to follow the file`;
  findings.leaveOut('password of an account that has one', place, message);
}

/** The hash that the account is to get, if any. */
export async function newHash(
  run: ImportRun,
  kind: AccountKind,
  { name, password, passwordHash }: NamedAccount,
  place: Place,
  storedHash: string | undefined,
): Promise<string | undefined> {
  if (password !== undefined && passwordHash !== undefined) {
    throw new GatehouseError('BAD_ARGS', `${quote(name)} has both a password and a passwordHash`);
  }
  const given = password ?? passwordHash;
  if (given === undefined || (passwordHash !== undefined && passwordHash === storedHash)) return undefined;
  if (given === '') throw new GatehouseError('BAD_ARGS', `The password of ${quote(name)} is empty`);
  if (isEvidentHash(password ?? '')) {
    const advice = 'give it as passwordHash, or as userPassword with its {scheme} in LDIF';
    throw new PlacedError(within(place, 'password'), `The password of ${quote(name)} is a hash; ${advice}`);
  }
  const { findings, contents, options, environment } = run;
  const labelled: ExportedPassword = passwordHash?.startsWith('{') ? readExportedPassword(passwordHash) : {};
  if (isMask(given) || labelled.placeholder) return void notePlaceholder(findings, place, name);

  if (!takesPassword(storedHash, options.resetPasswords)) {
    if (!contents.unchangedPasswords[kind].has(fold(name))) noteKeptPassword(run, name, place);
    return undefined;
  }
  const clear = labelled.password ?? password;
  if (clear !== undefined) return contents.hashes[kind].get(fold(name)) ?? environment.hashPassword(clear);
  const problem = problemOfHash(given);
  if (problem)
    findings.warn(
      'hash that cannot be checked',
      place,
      `No password will match the hash of ${quote(name)}: ${problem}`,
    );
  return checkText(given, 'passwordHash');
}

/** The password goes first, since setting it resets the expiry. As from any administrator, a new one ends a lockout. */
export async function updateAccount<K extends AccountKind>(
  run: ImportRun,
  kind: K,
  existing: Entities[K],
  fields: Partial<Fields<K>>,
  hash: string | undefined,
): Promise<Entities[K]> {
  if (hash === undefined) {
    // A forced expiry keeps the time at which it was forced.
    const keepsTime = fields.passwordExpiry === existing.passwordExpiry && existing.passwordExpiry !== 'DATE';
    return run.tx.update(kind, existing, keepsTime ? { ...fields, passwordExpiresAt: undefined } : fields);
  }
  if (kind === 'user') await deleteLoginRecord(run.tx, existing.id);
  const { historySize } = await policyOf(run.tx, existing.ownerId);
  const changed = await run.tx.changePassword(kind, existing, hash, { keptHashes: Math.max(0, historySize - 1) });
  if (existing.passwordSetAt !== null) return run.tx.update(kind, changed, fields);

  // A first password ends as it would have, had it come with the account.
  const stored = existing.passwordExpiry === 'POLICY' ? undefined : existing.passwordExpiry;
  const { passwordExpiry } = firstPassword(run.ownerOf(fields.ownerId ?? existing.ownerId), hash, run.tx.now, stored);
  return run.tx.update(kind, changed, { passwordExpiry, passwordExpiresAt: existing.passwordExpiresAt, ...fields });
}
