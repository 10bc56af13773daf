// Why a decision falls as it does, and who may reach what.
import { publicId } from '../../src/model/ids.js';
import type { ResourceEntry } from '../../src/policy/entries.js';
import type { ExplanationFactor } from '../../src/review/explanation.js';
import type { ResourceName as Names } from '../../src/review/resource-names.js';
import { operation, reviewerOf, type SoapContext, type Rows } from '../context.js';
import { boolean, many, one, optional, record, since, string, type XmlValues } from '../table/types.js';
import { APPLICATION } from './kinds/applications.js';
import { ENTITLEMENT, SMART_RULE } from './kinds/grants.js';
import { USER } from './kinds/users.js';
import { listRows } from './lists.js';
import { Ref, Related, RESOURCE_NAME, ResourceRef, showResourceName } from './types.js';
import { related } from './view.js';

const OF_USER = { user: one(Ref) };
const OF_RESOURCE = { resource: one(ResourceRef) };
const CSV = { csv: one(string) };

const Resource = record('Resource', 'An application, a function or a URL.', { id: one(string), ...RESOURCE_NAME });

const showResource = ({ kind, id }: ResourceEntry, names: Names) => ({
  ...showResourceName(names),
  id: publicId(kind, id),
});

const Factor = record('ExplanationFactor', 'One entitlement or rule, and its effect on a decision.', {
  outcome: one(string, 'DECIDED, AGREED, OVERRIDDEN or SILENT.'),
  precedence: optional(string, 'Why it was overridden, such as USER_BEFORE_GROUP.'),
  description: one(string),
  resource: one(Resource),
  explicitEntitlement: optional(ENTITLEMENT.type),
  group: many(Related, "For a group's entitlement, the chain from one of the user's own groups up to that group."),
  smartRule: optional(SMART_RULE.type),
  holds: optional(boolean, "Whether the rule's condition holds for the user."),
});

async function showFactor(factor: ExplanationFactor, context: SoapContext): Promise<XmlValues<typeof Factor.fields>> {
  const { entitlement, rule, groups } = factor;
  return {
    ...factor,
    resource: showResource(factor.resource, factor.resourceName),
    explicitEntitlement: entitlement && (await ENTITLEMENT.show(entitlement, context)),
    group: groups.map(({ id, name }) => ({ id: publicId('group', id), name })),
    smartRule: rule && (await SMART_RULE.show(rule, context)),
  };
}

const NetworkCondition = record(
  'NetworkCondition',
  "One resource's list of networks, and whether the request met it.",
  {
    resource: one(Resource),
    network: many(string),
    holds: one(boolean),
  },
);

const Explanation = record('Explanation', 'A decision with its reasons.', {
  allowed: one(boolean),
  returnCode: one(string),
  reason: one(string, 'The reason, in one human-readable sentence.'),
  user: optional(Related),
  path: optional(string, 'The normalised path.'),
  resource: optional(Resource, 'For a path, the URL whose pattern won.'),
  factor: many(Factor),
  decidedOutOfSight: one(boolean, 'Whether the caller may not see what decided.'),
  text: one(string, 'The whole explanation as a human-readable tree.'),
  method: since(2, optional(string, "The request's method, if another could have led to another URL.")),
  networkCondition: since(2, many(NetworkCondition)),
});

export const reviewRows: Rows = [
  operation('explain', {
    doc: 'Decides as authorize does, and says why. What the caller may not see is an unknown user or resource.',
    input: {
      ...OF_USER,
      ...OF_RESOURCE,
      address: since(2, optional(string, "The user's IP address, for a resource that lists networks.")),
    },
    output: { explanation: one(Explanation) },
    run: async (input, context) => {
      const { userId, resource, resourceName, factors, ...rest } = reviewerOf(context).explain(
        input.user,
        input.resource,
        input.address,
      );
      return {
        explanation: {
          ...rest,
          user: await related(context, 'user', userId),
          resource: resource && resourceName && showResource(resource, resourceName),
          networkCondition: rest.networkConditions.map((condition) => ({
            resource: showResource(condition.resource, condition.resourceName),
            network: condition.networks,
            holds: condition.holds,
          })),
          factor: await Promise.all(factors.map((factor) => showFactor(factor, context))),
        },
      };
    },
  }),
  ...listRows({
    ...USER,
    noun: 'UserWithAccess',
    plural: 'UsersWithAccess',
    label: 'allowed user',
    named: true,
    input: OF_RESOURCE,
    open: ({ resource }, context) => reviewerOf(context).whoCanAccess(resource),
  }),
  operation('getUnprotectedMethods', {
    doc: "Those of POST, PUT, PATCH and DELETE that a protected URL's methods leave without a login on its paths.",
    input: { url: one(Ref) },
    output: { method: many(string) },
    run: async ({ url }, context) => ({ method: await reviewerOf(context).unprotectedMethods(url) }),
  }),
  operation('whoCanAccessCsv', {
    doc: "The users who may reach a resource as CSV for an access review, with the reason for each user's access.",
    input: OF_RESOURCE,
    output: CSV,
    run: async ({ resource }, context) => ({ csv: await reviewerOf(context).whoCanAccessCsv(resource) }),
  }),
  ...listRows({
    noun: 'AccessibleResource',
    plural: 'AccessibleResources',
    element: 'resource',
    label: 'accessible resource',
    type: Resource,
    named: false,
    input: OF_USER,
    open: ({ user }, context) => reviewerOf(context).accessibleResources(user),
    show: (resource) => showResource(resource, resource.names),
  }),
  operation('accessibleResourcesCsv', {
    doc: 'What a user may reach as CSV for an access review, with the reason for each resource.',
    input: OF_USER,
    output: CSV,
    run: async ({ user }, context) => ({ csv: await reviewerOf(context).accessibleResourcesCsv(user) }),
  }),
  ...listRows({
    ...APPLICATION,
    noun: 'AppForUser',
    plural: 'AppsForUser',
    label: 'accessible application',
    named: true,
    input: OF_USER,
    open: ({ user }, context) => reviewerOf(context).accessibleApplications(user),
  }),
  operation('getAppsForUser', {
    doc: 'The applications of which a user is allowed anything: itself, a function, or a URL that is not anonymous.',
    input: OF_USER,
    output: { application: many(APPLICATION.type) },
    run: async ({ user }, context) => {
      const applications = await reviewerOf(context).accessibleApplications(user).byRange(0, Number.MAX_SAFE_INTEGER);
      return {
        application: await Promise.all(applications.map((found) => APPLICATION.show(found, context))),
      };
    },
  }),
];
