import { operation, readerOf, type Rows } from '../../context.js';
import { allOptional, boolean, int, many, one, optional, string } from '../../table/types.js';
import { BY_NAME, collectionRows } from '../collections.js';
import { asGiven, objectRows, unlessEmpty } from '../objects.js';
import { DESCRIPTION, NAME, Ref } from '../types.js';
import { defineView, showSingle, single } from '../view.js';

const FIELDS = {
  ...NAME,
  ...DESCRIPTION,
  minLength: one(int),
  maxLength: one(int),
  needsNonLetter: one(boolean),
  excludedCharacters: one(string),
  lifetimeDays: optional(int, 'Left out where passwords never expire.'),
  historySize: one(int, 'How many earlier passwords may not be used again.'),
  failuresBeforeLockout: one(int, '0 turns lockout off.'),
  lockoutMinutes: one(int),
};

const DICTIONARY = { word: many(string, 'The dictionary: words that may not be passwords.') };

export const PASSWORD_POLICY = defineView({
  kind: 'passwordPolicy',
  noun: 'PasswordPolicy',
  plural: 'PasswordPolicies',
  doc: 'What passwords must be like, and how long they last.',
  fields: { ...FIELDS, isDefault: one(boolean, 'Whether it serves the administrative groups that name no policy.') },
  show: asGiven,
});

export const passwordPolicyRows: Rows = [
  ...collectionRows(PASSWORD_POLICY, { criteria: BY_NAME }),
  ...objectRows(PASSWORD_POLICY, {
    create: { ...allOptional(FIELDS), ...NAME, ...DICTIONARY },
    toCreate: ({ word, ...rest }) => ({ ...rest, dictionary: unlessEmpty(word) }),
    save: { ...allOptional(FIELDS), ...DICTIONARY },
    toUpdate: ({ word, ...rest }) => ({ ...rest, dictionary: unlessEmpty(word) }),
    clearable: ['description', 'lifetimeDays'],
    clearableLists: { word: { dictionary: [] } },
  }),
  operation('getPasswordDictionary', {
    doc: 'The words that a policy forbids.',
    input: { passwordPolicy: one(Ref) },
    output: DICTIONARY,
    run: async ({ passwordPolicy }, context) => {
      const reader = readerOf(context);
      return { word: await reader.dictionary(await reader.require('passwordPolicy', passwordPolicy)) };
    },
  }),
  operation('getDefaultPasswordPolicy', {
    doc: 'The policy of the administrative groups that name none.',
    input: {},
    output: single(PASSWORD_POLICY),
    run: (_input, context) => showSingle(PASSWORD_POLICY, context, readerOf(context).defaultPasswordPolicy()),
  }),
  operation('setDefaultPasswordPolicy', {
    doc: 'Makes a policy the default.',
    input: { passwordPolicy: one(Ref) },
    output: single(PASSWORD_POLICY),
    run: async ({ passwordPolicy }, context) => {
      const policy = await context.services.admin.setDefaultPasswordPolicy(context.caller, passwordPolicy);
      return showSingle(PASSWORD_POLICY, context, policy);
    },
  }),
];
