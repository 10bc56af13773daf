import type { Rows } from '../../context.js';
import { allOptional, boolean, int, one, optional, string } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { asGiven, objectRows } from '../objects.js';
import { DESCRIPTION, NAME, NEW_OWNER, PUBLIC, Ref, Related, ServerMode, StringCriterion } from '../types.js';
import { defineView, OWNER, related, withOwner } from '../view.js';

const SERVER_FIELDS = {
  ...NAME,
  ...DESCRIPTION,
  hostname: optional(string),
  port: optional(int),
  manufacturer: optional(string),
  mode: one(ServerMode),
  caseSensitive: one(boolean),
  ...PUBLIC,
};

export const WEB_SERVER = defineView({
  kind: 'webServer',
  noun: 'WebServer',
  doc: 'A site whose URLs are protected.',
  fields: { ...SERVER_FIELDS, ...OWNER },
  show: withOwner,
});

const ROOT = { uri: one(string, 'The root of the tree.') };
const TREE_FIELDS = { ...ROOT, ...DESCRIPTION, ...PUBLIC };

export const SERVER_TREE = defineView({
  kind: 'serverTree',
  noun: 'ServerTree',
  doc: 'A part of a web server that is delegated to its owner.',
  fields: { ...TREE_FIELDS, webServer: optional(Related), ...OWNER },
  show: async (tree, context) => ({
    ...(await withOwner(tree, context)),
    webServer: await related(context, 'webServer', tree.webServerId),
  }),
});

export const serverRows: Rows = [
  ...collectionRows(WEB_SERVER, { criteria: { ...BY_NAME, ...BY_OWNER } }),
  ...objectRows(WEB_SERVER, {
    create: { ...allOptional(SERVER_FIELDS), ...NAME, ...NEW_OWNER },
    toCreate: asGiven,
    save: allOptional(SERVER_FIELDS),
    toUpdate: asGiven,
    clearable: ['description', 'hostname', 'port', 'manufacturer'],
  }),
  ...collectionRows(SERVER_TREE, {
    criteria: { uri: optional(StringCriterion), ...BY_OWNER },
    scopes: { webServer: ['webServer', 'serverTrees', 'Those on this web server.'] },
  }),
  ...objectRows(SERVER_TREE, {
    create: { ...allOptional(TREE_FIELDS), ...ROOT, webServer: one(Ref), ...NEW_OWNER },
    toCreate: asGiven,
    save: allOptional(TREE_FIELDS),
    toUpdate: asGiven,
    clearable: ['description'],
  }),
];
