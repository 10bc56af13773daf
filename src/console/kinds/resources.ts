import { choice, flag, lines, number, reference, text } from '../forms/fields.js';
import { has, type Identity } from '../session/identity.js';
import { named } from '../shared/ObjectPicker.js';
import { CREATED, DESCRIPTION, flagColumn, linkColumn, sizeColumn, TEAM, textColumn } from './columns.js';
import { DESCRIPTION_FIELD, NAME_FIELD, OWNERSHIP_FIELDS, TEAM_FIELD, VISIBILITY_FIELDS } from './common-fields.js';
import type { Kind } from './kind.js';

const byUri = (field: string) => ({ field, filterType: 'UriFilter', orderType: 'UriOrder' });
const mayModifyApplications = (identity: Identity) => has(identity, 'MODIFY_APPLICATION');

const APPLICATION_FIELD = reference('application', 'Application', named('applications'), {
  required: true,
  when: 'fixed',
});
const APPLICATION = linkColumn('Application', 'application', 'Application');
const WEB_SERVER = linkColumn('Web server', 'webServer', 'WebServer');

const RESOURCE_FIELDS = [
  DESCRIPTION_FIELD,
  lines('networks', 'Networks', {
    description: 'CIDR ranges such as 10.0.0.0/8, one to a line. Requests from elsewhere are denied. Empty means any.',
  }),
  flag('allowBeforeDeny', 'An allow wins over a deny', { description: 'Where groups or rules disagree.' }),
];

export const Application: Kind = {
  name: 'Application',
  singular: 'application',
  plural: 'applications',
  argument: 'application',
  collection: named('applications'),
  fields: [NAME_FIELD, text('applicationVersion', 'Version label'), ...RESOURCE_FIELDS, ...OWNERSHIP_FIELDS],
  columns: [DESCRIPTION, sizeColumn('URLs', 'urls'), sizeColumn('Functions', 'functions'), TEAM, CREATED],
  lists: [
    { field: 'urls', kind: 'ApplicationUrl', presets: 'application' },
    { field: 'functions', kind: 'ApplicationFunction', presets: 'application' },
  ],
  mayCreate: (identity) => has(identity, 'CREATE_APPLICATION'),
  transferable: true,
  deletion:
    'Its URLs, functions, entitlements and rules go too. Its paths then follow the next pattern, or the web server’s mode.',
};

export const ApplicationUrl: Kind = {
  name: 'ApplicationUrl',
  singular: 'URL',
  plural: 'URLs',
  argument: 'url',
  collection: byUri('applicationUrls'),
  labelField: 'uri',
  fields: [
    APPLICATION_FIELD,
    reference('webServer', 'Web server', named('webServers'), { required: true }),
    text('uri', 'Path', {
      required: true,
      description: 'Exact (/a/b.asp), a tree (/a/*) or a file type in a tree (/a/*.pdf).',
    }),
    lines('methods', 'Methods', { description: 'HTTP methods such as POST, one to a line. Empty means all.' }),
    flag('anonymous', 'Open without a login'),
    ...RESOURCE_FIELDS,
  ],
  columns: [textColumn('Methods', 'methods'), WEB_SERVER, APPLICATION, flagColumn('Anonymous', 'anonymous')],
  parent: { field: 'application', kind: 'Application' },
  mayCreate: mayModifyApplications,
  deletion: 'Its entitlements and rules go too. Its paths then follow the next pattern, or the web server’s mode.',
};

export const ApplicationFunction: Kind = {
  name: 'ApplicationFunction',
  singular: 'function',
  plural: 'functions',
  argument: 'function',
  collection: named('applicationFunctions'),
  fields: [APPLICATION_FIELD, NAME_FIELD, ...RESOURCE_FIELDS],
  columns: [DESCRIPTION, APPLICATION],
  parent: { field: 'application', kind: 'Application' },
  mayCreate: mayModifyApplications,
  deletion: 'Its entitlements and rules go too.',
};

export const WebServer: Kind = {
  name: 'WebServer',
  singular: 'web server',
  plural: 'web servers',
  argument: 'webServer',
  collection: named('webServers'),
  fields: [
    NAME_FIELD,
    DESCRIPTION_FIELD,
    text('hostname', 'Hostname', { description: 'Without scheme, port or path.' }),
    flag('hostnameTrusted', 'A login may return to this hostname', {
      when: 'never',
      description:
        'Only if a superuser or an import set the hostname. A superuser can clear it, save, and enter it again.',
    }),
    number('port', 'Port'),
    choice('mode', 'Paths that no URL matches', {
      PASSIVE: 'Are denied (passive)',
      ACTIVE: 'Are open to anyone (active)',
    }),
    flag('caseSensitive', 'Paths are case-sensitive'),
    text('manufacturer', 'Manufacturer'),
    ...OWNERSHIP_FIELDS,
  ],
  columns: [
    textColumn('Hostname', 'hostname'),
    { heading: 'Unmatched paths', select: 'mode', cell: ({ mode }) => (mode === 'ACTIVE' ? 'Open' : 'Denied') },
    sizeColumn('URLs', 'urls'),
    TEAM,
  ],
  lists: [
    { field: 'urls', kind: 'ApplicationUrl', presets: 'webServer' },
    { field: 'serverTrees', kind: 'ServerTree', presets: 'webServer' },
  ],
  mayCreate: (identity) => has(identity, 'CREATE_SERVER'),
  transferable: true,
  deletion: 'Its server trees go too.',
};

export const ServerTree: Kind = {
  name: 'ServerTree',
  singular: 'server tree',
  plural: 'server trees',
  argument: 'serverTree',
  collection: byUri('serverTrees'),
  labelField: 'uri',
  fields: [
    reference('webServer', 'Web server', named('webServers'), { required: true, when: 'fixed' }),
    text('uri', 'Path', { required: true, description: 'The root of the part that is delegated, such as /sales.' }),
    DESCRIPTION_FIELD,
    { ...TEAM_FIELD, isFor: undefined, description: 'The team that may place URLs here. By default, your own.' },
    ...VISIBILITY_FIELDS,
  ],
  columns: [DESCRIPTION, WEB_SERVER, TEAM],
  parent: { field: 'webServer', kind: 'WebServer' },
  mayCreate: (identity) => has(identity, 'MODIFY_SERVER'),
  transferable: true,
};

const TYPES: Record<string, string> = {
  STRING: 'Text',
  INTEGER: 'Whole number',
  FLOAT: 'Number',
  BOOLEAN: 'True or false',
  DATE: 'Date',
};

export const PropertyDefinition: Kind = {
  name: 'PropertyDefinition',
  singular: 'property',
  plural: 'properties',
  argument: 'propertyDefinition',
  collection: named('propertyDefinitions'),
  fields: [
    NAME_FIELD,
    DESCRIPTION_FIELD,
    choice('type', 'Type', TYPES),
    flag('readOnly', 'Only its own team sets values', { initial: true }),
    flag('helpDeskAccessible', 'The help desk sees the values'),
    flag('exportable', 'Applications may read the values'),
    ...OWNERSHIP_FIELDS,
  ],
  columns: [
    { heading: 'Type', select: 'type', cell: ({ type }) => TYPES[type as string] },
    DESCRIPTION,
    flagColumn('Exportable', 'exportable'),
    TEAM,
  ],
  lists: [{ field: 'users', kind: 'User' }],
  mayCreate: (identity) => has(identity, 'CREATE_PROPERTY_DEFINITION'),
  transferable: true,
  deletion: 'Every user’s values of it go too.',
};
