// What users and administrative users have in common.
import type { Account, PasswordExpiry } from '../../../src/model/entities.js';
import { readerOf, type Context } from '../../context.js';
import { boolean, dateTime, enumeration, one, optional, string } from '../../table/types.js';
import { BY_NAME, BY_OWNER } from '../collections.js';
import { DateCriterion, NAME, PUBLIC, StringCriterion } from '../types.js';
import { OWNER, withOwner } from '../view.js';

export const ACCOUNT = {
  ...NAME,
  firstName: optional(string),
  lastName: optional(string),
  email: optional(string),
  locked: one(boolean, 'Locked by an administrator.'),
  startDate: optional(dateTime),
  endDate: optional(dateTime),
  ...PUBLIC,
};

export const CLEARABLE = ['firstName', 'lastName', 'email', 'startDate', 'endDate'] as const;

const Expiry = enumeration<PasswordExpiry>('PasswordExpiry', 'What decides when a password ends.', [
  'POLICY',
  'DATE',
  'FORCED',
  'NEW_USER',
]);

export const ACCOUNT_STATE = {
  hasPassword: one(boolean),
  passwordSetAt: optional(dateTime),
  passwordExpiry: one(Expiry),
  passwordExpiresAt: optional(dateTime, 'Left out for a password that never ends.'),
  ...OWNER,
};

export async function showAccount<T extends Account>(account: T, context: Context) {
  const [owned, passwordExpiresAt] = await Promise.all([
    withOwner(account, context),
    readerOf(context).passwordEnd(account),
  ]);
  return { ...owned, hasPassword: account.passwordSetAt !== null, passwordExpiresAt };
}

export const ACCOUNT_CRITERIA = {
  ...BY_NAME,
  firstName: optional(StringCriterion),
  lastName: optional(StringCriterion),
  email: optional(StringCriterion),
  startDate: optional(DateCriterion),
  endDate: optional(DateCriterion),
  locked: optional(boolean),
  ...BY_OWNER,
};
