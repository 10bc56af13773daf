import { GatehouseError } from '../../model/errors.js';
import type { ResourceEntry } from '../../policy/entries.js';
import { sentFile } from '../../transfer/read/files.js';
import type { GraphqlContext } from '../context.js';
import type { Resolvers } from '../generated/types.js';
import { reading } from '../selection.js';
import { toOne, TYPE_NAMES } from './fields.js';
import { readOptions } from './transfer.js';

const reviewer = ({ services, caller }: GraphqlContext) => services.review.for(caller);
const typed = (resource: ResourceEntry) => ({ ...resource, __typename: TYPE_NAMES[resource.kind] });
const conditional = (...columns: string[]) =>
  reading(columns, (resource: { networks: readonly string[] }, _args: unknown, context: GraphqlContext) =>
    reviewer(context).isConditional(resource),
  );

/** Why, who and what if. */
export const reviewResolvers: Resolvers = {
  Query: {
    explain: (_root, { user, resource, address }, context) => reviewer(context).explain(user, resource, address),
    unprotectedMethods: (_root, { url }, context) => reviewer(context).unprotectedMethods(url),
    whoCanAccess: (_root, { resource }, context) => reviewer(context).whoCanAccess(resource),
    whoCanAccessCsv: (_root, { resource }, context) => reviewer(context).whoCanAccessCsv(resource),
    accessibleResources: (_root, { user }, context) => reviewer(context).accessibleResources(user).map(typed),
    accessibleResourcesCsv: (_root, { user }, context) => reviewer(context).accessibleResourcesCsv(user),
    accessibleApplications: (_root, { user }, context) => reviewer(context).accessibleApplications(user),
    previewChange: (_root, { change }, context) => reviewer(context).previewChange(change),
    previewImport: (_root, { files, prune, resetPasswords, ...reading }, context) =>
      reviewer(context).previewImport(files.map(sentFile), { prune, resetPasswords, ...readOptions(reading) }),
  },
  Explanation: { user: toOne('user', 'userId'), resource: ({ resource }) => resource && typed(resource) },
  ExplanationFactor: { resource: ({ resource }) => typed(resource) },
  NetworkCondition: { resource: ({ resource }) => typed(resource) },
  Application: { conditional: conditional('networks') },
  ApplicationFunction: { conditional: conditional('networks', 'applicationId') },
  ApplicationUrl: { conditional: conditional('networks', 'applicationId') },
  ImportPreview: {
    impact: ({ impact }) => (impact instanceof GatehouseError ? Promise.reject(impact) : impact),
  },
  Impact: { text: (impact) => impact.text(), csv: (impact) => impact.csv() },
};
