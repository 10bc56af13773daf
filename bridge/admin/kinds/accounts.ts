// What users and administrative users have in common.
import type { Account } from '../../../src/model/entities.js';
import { EXPIRY } from '../../../src/model/kinds.js';
import { readerOf, type SoapContext } from '../../context.js';
import { boolean, dateTime, one, optional } from '../../table/types.js';
import { BY_NAME, BY_OWNER } from '../collections.js';
import { enumerationOf } from '../elements.js';
import { DateCriterion, StringCriterion } from '../types.js';
import { OWNER } from '../view.js';

export const ACCOUNT_STATE = {
  hasPassword: one(boolean),
  passwordSetAt: optional(dateTime),
  passwordExpiry: one(enumerationOf(EXPIRY)),
  passwordExpiresAt: optional(dateTime, 'Left out for a password that never expires.'),
  ...OWNER,
};

export async function showAccount(account: Account, context: SoapContext) {
  return {
    hasPassword: account.passwordSetAt !== null,
    passwordExpiresAt: await readerOf(context).passwordEnd(account),
  };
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
