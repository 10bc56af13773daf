import type { Rows } from '../../context.js';
import { allOptional, boolean, one, optional, string } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { asGiven, objectRows } from '../objects.js';
import { DESCRIPTION, NAME, NEW_OWNER, PUBLIC, Ref, Related, StringCriterion } from '../types.js';
import { defineView, OWNER, related, withOwner } from '../view.js';

const RESOURCE = { ...DESCRIPTION, allowBeforeDeny: one(boolean, 'Whether an allow wins where grants disagree.') };

const APPLICATION_FIELDS = {
  ...NAME,
  applicationVersion: optional(string, "The application's own version label."),
  ...RESOURCE,
  ...PUBLIC,
};

export const APPLICATION = defineView({
  kind: 'application',
  noun: 'Application',
  doc: 'A set of functions and URLs that are granted together.',
  fields: { ...APPLICATION_FIELDS, ...OWNER },
  show: withOwner,
});

const FUNCTION_FIELDS = { ...NAME, ...RESOURCE };

export const FUNCTION = defineView({
  kind: 'function',
  noun: 'ApplicationFunction',
  doc: 'Something that an application lets its users do.',
  fields: { ...FUNCTION_FIELDS, application: optional(Related) },
  show: async (named, context) => ({
    ...named,
    application: await related(context, 'application', named.applicationId),
  }),
});

const PATTERN = { uri: one(string, 'Exact (/a/b.asp), a tree (/a/*) or a file type in a tree (/a/*.pdf).') };
const URL_FIELDS = { ...PATTERN, ...RESOURCE, anonymous: one(boolean, 'Whether it needs no login.') };

export const APPLICATION_URL = defineView({
  kind: 'url',
  noun: 'ApplicationURL',
  doc: 'The paths on a web server that belong to an application.',
  fields: { ...URL_FIELDS, application: optional(Related), webServer: optional(Related) },
  show: async (url, context) => ({
    ...url,
    application: await related(context, 'application', url.applicationId),
    webServer: await related(context, 'webServer', url.webServerId),
  }),
});

export const applicationRows: Rows = [
  ...collectionRows(APPLICATION, { criteria: { ...BY_NAME, ...BY_OWNER } }),
  ...objectRows(APPLICATION, {
    create: { ...allOptional(APPLICATION_FIELDS), ...NAME, ...NEW_OWNER },
    toCreate: asGiven,
    save: allOptional(APPLICATION_FIELDS),
    toUpdate: asGiven,
    clearable: ['applicationVersion', 'description'],
  }),
  ...collectionRows(FUNCTION, {
    criteria: BY_NAME,
    scopes: { application: ['application', 'functions', 'Those of this application.'] },
  }),
  ...objectRows(FUNCTION, {
    create: { ...allOptional(FUNCTION_FIELDS), ...NAME, application: one(Ref) },
    toCreate: asGiven,
    save: allOptional(FUNCTION_FIELDS),
    toUpdate: asGiven,
    clearable: ['description'],
  }),
  ...collectionRows(APPLICATION_URL, {
    criteria: { uri: optional(StringCriterion) },
    scopes: {
      application: ['application', 'urls', 'Those of this application.'],
      webServer: ['webServer', 'urls', 'Those on this web server.'],
    },
  }),
  ...objectRows(APPLICATION_URL, {
    create: { ...allOptional(URL_FIELDS), ...PATTERN, application: one(Ref), webServer: one(Ref) },
    toCreate: asGiven,
    save: { ...allOptional(URL_FIELDS), webServer: optional(Ref) },
    toUpdate: asGiven,
    clearable: ['description'],
  }),
];
