import { operation, readerOf, type Rows } from '../../context.js';
import { many, one, string } from '../../table/types.js';
import { BY_NAME, collectionRows } from '../collections.js';
import { unlessEmpty } from '../elements.js';
import { objectRows } from '../objects.js';
import { Ref } from '../types.js';
import { defineView, showSingle, single } from '../view.js';

const DICTIONARY = { word: many(string, 'The dictionary: words that may not be passwords.') };

export const PASSWORD_POLICY = defineView({
  kind: 'passwordPolicy',
  noun: 'PasswordPolicy',
  plural: 'PasswordPolicies',
  doc: 'What passwords must be like, and how long they last.',
});

export const passwordPolicyRows: Rows = [
  ...collectionRows(PASSWORD_POLICY, { criteria: BY_NAME }),
  ...objectRows(PASSWORD_POLICY, {
    create: DICTIONARY,
    toCreate: ({ word }) => ({ dictionary: unlessEmpty(word) }),
    save: DICTIONARY,
    toUpdate: ({ word }) => ({ dictionary: unlessEmpty(word) }),
    clearable: { word: { dictionary: [] } },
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
    doc: 'The policy of administrative groups that have no policy of their own.',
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
