import { reviewerOf, type SoapContext, type Rows } from '../../context.js';
import { boolean, one, optional, since } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows } from '../collections.js';
import { objectRows } from '../objects.js';
import { NEW_OWNER, Ref, StringCriterion } from '../types.js';
import { defineView, link, OWNER } from '../view.js';

const CONDITIONAL = {
  conditional: since(2, optional(boolean, 'Whether it or its application lists networks.')),
};

const show = async (resource: { networks: readonly string[] }, context: SoapContext) => ({
  conditional: await reviewerOf(context).isConditional(resource),
});

export const APPLICATION = defineView({
  kind: 'application',
  noun: 'Application',
  doc: 'A set of functions and URLs that are granted together.',
  fields: { ...OWNER, ...CONDITIONAL },
  show,
});

export const FUNCTION = defineView({
  kind: 'function',
  noun: 'ApplicationFunction',
  doc: 'Something that an application lets its users do.',
  fields: { application: link('application', 'applicationId'), ...CONDITIONAL },
  show,
});

export const APPLICATION_URL = defineView({
  kind: 'url',
  noun: 'ApplicationURL',
  doc: 'The paths on a web server that belong to an application.',
  fields: {
    application: link('application', 'applicationId'),
    webServer: link('webServer', 'webServerId'),
    ...CONDITIONAL,
  },
  show,
});

export const applicationRows: Rows = [
  ...collectionRows(APPLICATION, { criteria: { ...BY_NAME, ...BY_OWNER } }),
  ...objectRows(APPLICATION, { create: NEW_OWNER }),
  ...collectionRows(FUNCTION, {
    criteria: BY_NAME,
    scopes: { application: ['application', 'functions', 'Those of this application.'] },
  }),
  ...objectRows(FUNCTION, { create: { application: one(Ref) } }),
  ...collectionRows(APPLICATION_URL, {
    criteria: { uri: optional(StringCriterion) },
    scopes: {
      application: ['application', 'urls', 'Those of this application.'],
      webServer: ['webServer', 'urls', 'Those on this web server.'],
    },
  }),
  ...objectRows(APPLICATION_URL, {
    create: { application: one(Ref), webServer: one(Ref) },
    save: { webServer: optional(Ref) },
  }),
];
