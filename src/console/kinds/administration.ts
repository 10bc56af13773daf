import { CERTIFICATE_FIELD } from '../administration/certificate-field.js';
import { createClient, RotateKeyButton } from '../administration/client-keys.js';
import { MakeDefaultButton, TransferAllButton } from '../administration/buttons.js';
import { ROLES_FIELD } from '../administration/roles-field.js';
import { choices, flag, lines, number, reference, text } from '../forms/fields.js';
import type { Permission } from '../generated/graphql.js';
import { has, isSuperuser } from '../session/identity.js';
import { named } from '../shared/ObjectPicker.js';
import { CREATED, DESCRIPTION, flagColumn, linkColumn, sizeColumn, TEAM, textColumn } from './columns.js';
import { DESCRIPTION_FIELD, NAME_FIELD, OWNERSHIP_FIELDS, TEAM_FIELD } from './common-fields.js';
import type { Kind } from './kind.js';
import { ACCOUNT_FIELDS, accountColumns } from './people.js';

const SUBJECTS = {
  USER: 'users',
  GROUP: 'groups',
  APPLICATION: 'applications',
  SERVER: 'web servers',
  PROPERTY_DEFINITION: 'properties',
  ADMIN_USER: 'administrators',
  ADMIN_ROLE: 'roles',
  REALM: 'realms',
};
const VERBS = { CREATE: 'Create', MODIFY: 'Change', DELETE: 'Delete' };

const PERMISSIONS = Object.fromEntries([
  ...Object.entries(SUBJECTS).flatMap(([subject, plural]) =>
    Object.entries(VERBS).map(([verb, word]) => [`${verb}_${subject}`, `${word} ${plural}`]),
  ),
  ['SET_PASSWORD', 'Reset passwords'],
]) as Record<Permission, string>;

export const AdminGroup: Kind = {
  name: 'AdminGroup',
  singular: 'team',
  plural: 'teams',
  argument: 'adminGroup',
  collection: named('adminGroups'),
  fields: [
    NAME_FIELD,
    DESCRIPTION_FIELD,
    reference('passwordPolicy', 'Password policy', named('passwordPolicies'), {
      description: 'Empty means the default policy.',
    }),
    flag('defaultPrivate', 'New objects are hidden from other teams', { initial: true }),
    flag('forceExpiry', 'New accounts must change their first password'),
  ],
  columns: [
    DESCRIPTION,
    sizeColumn('Administrators', 'adminUsers'),
    linkColumn('Password policy', 'passwordPolicy', 'PasswordPolicy'),
  ],
  lists: [
    { field: 'adminUsers', kind: 'AdminUser', presets: 'owner' },
    { field: 'roles', kind: 'AdminRole', presets: 'owner' },
    { field: 'users', kind: 'User', presets: 'owner' },
    { field: 'groups', kind: 'Group', presets: 'owner' },
    { field: 'applications', kind: 'Application', presets: 'owner' },
    { field: 'webServers', kind: 'WebServer', presets: 'owner' },
    { field: 'serverTrees', kind: 'ServerTree', presets: 'owner' },
    { field: 'propertyDefinitions', kind: 'PropertyDefinition', presets: 'owner' },
  ],
  Actions: TransferAllButton,
  mayCreate: isSuperuser,
  deletion: 'Its roles go too.',
};

export const AdminRole: Kind = {
  name: 'AdminRole',
  singular: 'role',
  plural: 'roles',
  argument: 'adminRole',
  collection: named('adminRoles'),
  fields: [NAME_FIELD, DESCRIPTION_FIELD, TEAM_FIELD, choices('permissions', 'Permissions', PERMISSIONS)],
  columns: [DESCRIPTION, sizeColumn('Administrators', 'adminUsers'), TEAM],
  lists: [{ field: 'adminUsers', kind: 'AdminUser' }],
  mayCreate: (identity) => has(identity, 'CREATE_ADMIN_ROLE'),
};

export const AdminUser: Kind = {
  name: 'AdminUser',
  singular: 'administrator',
  plural: 'administrators',
  argument: 'adminUser',
  collection: { field: 'adminUsers', filterType: 'AdminUserFilter', orderType: 'AdminUserOrder' },
  fields: [
    ...ACCOUNT_FIELDS,
    ...OWNERSHIP_FIELDS,
    ROLES_FIELD,
    flag('superHelpDesk', 'Help desk for all teams', {
      description: 'Sees every user, and may reset their passwords.',
    }),
    flag('superuser', 'Superuser', { isFor: isSuperuser, description: 'May see and do everything.' }),
  ],
  columns: [...accountColumns(), flagColumn('Superuser', 'superuser'), TEAM],
  mayCreate: (identity) => has(identity, 'CREATE_ADMIN_USER'),
  transferable: true,
};

export const DICTIONARY_FIELD = lines('dictionary', 'Forbidden words', { description: 'One to a line.' });

export const PasswordPolicy: Kind = {
  name: 'PasswordPolicy',
  singular: 'password policy',
  plural: 'password policies',
  argument: 'passwordPolicy',
  collection: named('passwordPolicies'),
  fields: [
    NAME_FIELD,
    DESCRIPTION_FIELD,
    number('minLength', 'Minimum length', { initial: 8, required: true }),
    number('maxLength', 'Maximum length', { initial: 256, required: true }),
    flag('needsNonLetter', 'Must contain a character that is not a letter'),
    text('excludedCharacters', 'Forbidden characters', { neverNull: true }),
    flag('refuseCommonPasswords', 'Refuse the most common passwords', { initial: true }),
    // It may hold megabytes, so a stored one has a tab of its own.
    { ...DICTIONARY_FIELD, when: 'create' },
    number('lifetimeDays', 'Maximum age in days', { description: 'Empty means that passwords never expire.' }),
    number('historySize', 'Passwords that cannot be used again', { initial: 0, required: true }),
    number('failuresBeforeLockout', 'Failed logins before a lockout', {
      initial: 10,
      required: true,
      description: '0 turns lockout off.',
    }),
    number('lockoutMinutes', 'Minutes of a lockout', { initial: 15, required: true }),
  ],
  columns: [DESCRIPTION, textColumn('Minimum length', 'minLength'), flagColumn('Default', 'isDefault')],
  lists: [{ field: 'adminGroups', kind: 'AdminGroup', presets: 'passwordPolicy' }],
  select: 'isDefault',
  remark: ({ isDefault }) => (isDefault ? 'The default policy, for the teams that name none.' : undefined),
  Actions: MakeDefaultButton,
  mayCreate: isSuperuser,
};

export const RuntimeClient: Kind = {
  name: 'RuntimeClient',
  singular: 'runtime client',
  plural: 'runtime clients',
  argument: 'runtimeClient',
  collection: named('runtimeClients'),
  fields: [
    NAME_FIELD,
    DESCRIPTION_FIELD,
    choices('scopes', 'Scopes', { mint: 'Create tokens without credentials' }),
    CERTIFICATE_FIELD,
  ],
  columns: [DESCRIPTION, textColumn('Scopes', 'scopes'), CREATED],
  mayCreate: isSuperuser,
  deletion: 'Its key and certificate stop working at once.',
  createWithKey: createClient,
  Actions: RotateKeyButton,
};
