import type { Rows } from '../../context.js';
import { one, optional } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { objectRows } from '../objects.js';
import { NEW_OWNER, Ref, StringCriterion } from '../types.js';
import { defineView, link, OWNER } from '../view.js';

export const WEB_SERVER = defineView({
  kind: 'webServer',
  noun: 'WebServer',
  doc: 'A site whose URLs are protected.',
  fields: OWNER,
});

export const SERVER_TREE = defineView({
  kind: 'serverTree',
  noun: 'ServerTree',
  doc: 'A part of a web server that is delegated to its owner.',
  fields: { webServer: link('webServer', 'webServerId'), ...OWNER },
});

export const serverRows: Rows = [
  ...collectionRows(WEB_SERVER, { criteria: { ...BY_NAME, ...BY_OWNER } }),
  ...objectRows(WEB_SERVER, { create: NEW_OWNER }),
  ...collectionRows(SERVER_TREE, {
    criteria: { uri: optional(StringCriterion), ...BY_OWNER },
    scopes: { webServer: ['webServer', 'serverTrees', 'Those on this web server.'] },
  }),
  ...objectRows(SERVER_TREE, { create: { webServer: one(Ref), ...NEW_OWNER } }),
];
