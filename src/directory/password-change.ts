// Asks a directory to change a password. The old one goes with the request, so the server checks it and its own policy.
import { Attribute, BerWriter, Change, ExtendedRequest, ModifyRequest } from 'ldapts';
import { fieldError, GatehouseError } from '../model/errors.js';
import { ServerFailure } from '../system/failover.js';
import { describeResult, SUCCESS, type LdapConnection, type LdapResult } from './connection.js';
import { PasswordPolicyControl } from './password-policy.js';
import type { DirectorySettings } from './settings.js';

export interface PasswordChange {
  old: string;
  password: string;
}

const PASSWORD_MODIFY = '1.3.6.1.4.1.4203.1.11.1';
const [CONSTRAINT_VIOLATION, INVALID_CREDENTIALS] = [19, 49];
/** referral, busy and unavailable: a read-only replica or a server in trouble, which has changed nothing. */
const ASK_ANOTHER = [10, 51, 52];

/** By the error in the password policy control. */
const POLICY_REASONS: Record<number, string> = {
  5: 'it is too simple',
  6: 'it is too short',
  7: 'the current one was set too recently',
  8: 'it has been used before',
  9: 'it is too long',
};

/** Windows has one error for all of its rules. */
const WINDOWS_RESTRICTION = /^0000052D/i;
const WINDOWS_WRONG_PASSWORD = /^00000056/;

/** False if the old password is no longer the right one. A refusal throws, with words that are fit for the user. */
export async function requestPasswordChange(
  connection: LdapConnection,
  type: DirectorySettings['type'],
  dn: string,
  change: PasswordChange,
): Promise<boolean> {
  const policy = new PasswordPolicyControl();
  const request = (messageId: number) =>
    type === 'activeDirectory'
      ? new ModifyRequest({ messageId, dn, changes: unicodePwdChanges(change) })
      : new ExtendedRequest({ messageId, oid: PASSWORD_MODIFY, value: modifyValue(dn, change), controls: [policy] });
  const result = await connection.request(request).catch((cause: unknown) => {
    // No ServerFailure, since the next server must not be asked to do it again.
    const message = 'The directory did not answer, so the password may or may not have changed';
    throw new GatehouseError('SERVER_TIMEOUT', message, { cause });
  });

  if (result.status === SUCCESS) return true;
  if (result.status === INVALID_CREDENTIALS || WINDOWS_WRONG_PASSWORD.test(result.errorMessage)) return false;
  if (ASK_ANOTHER.includes(result.status))
    throw new ServerFailure(`a password change ended with ${describeResult(result)}`);
  throw refusal({ ...result, errorMessage: withoutSecrets(result.errorMessage, change) }, policy.error);
}

function refusal(result: LdapResult, policyError: number | undefined): GatehouseError {
  const reason = WINDOWS_RESTRICTION.test(result.errorMessage)
    ? 'it is too short or too simple, it has been used before, or the current one was set too recently'
    : POLICY_REASONS[policyError ?? -1];
  if (reason !== undefined || result.status === CONSTRAINT_VIOLATION) {
    return fieldError(
      'newPassword',
      'ILLEGAL_PASSWORD',
      `The directory refuses the new password: ${reason ?? describeResult(result)}`,
    );
  }
  const message = `The directory does not let you change this password; tell your administrator: ${describeResult(result)}`;
  return new GatehouseError('OPERATION_NOT_APPLICABLE', message);
}

const withoutSecrets = (text: string, { old, password }: PasswordChange) =>
  text.replaceAll(password, '…').replaceAll(old, '…');

/** PasswdModifyRequestValue of RFC 3062. */
function modifyValue(dn: string, { old, password }: PasswordChange): Buffer {
  const writer = new BerWriter();
  writer.startSequence();
  [dn, old, password].forEach((text, place) => writer.writeString(text, 0x80 + place));
  writer.endSequence();
  return writer.buffer;
}

/** Active Directory takes a deletion and an addition as the user's own change, and a replacement as a reset. */
function unicodePwdChanges({ old, password }: PasswordChange): Change[] {
  const change = (operation: 'delete' | 'add', text: string) =>
    new Change({
      operation,
      modification: new Attribute({ type: 'unicodePwd', values: [Buffer.from(`"${text}"`, 'utf16le')] }),
    });
  return [change('delete', old), change('add', password)];
}
