import { resourceKindOf } from '../../model/describe.js';
import type { Attached } from '../../model/entities.js';
import type { GraphqlContext } from '../context.js';
import type { Resolvers } from '../generated/types.js';
import { toOne, typedObject } from './fields.js';

const application = toOne('application', 'applicationId');
const webServer = toOne('webServer', 'webServerId');

const attachedFields = {
  application,
  function: toOne('function', 'functionId'),
  url: toOne('url', 'urlId'),
  resource: (attached: Attached, _args: unknown, context: GraphqlContext) =>
    typedObject(context, resourceKindOf(attached), attached.resourceId),
};

/** Web servers and applications, with the entitlements and rules on them. */
export const resourceResolvers: Resolvers = {
  Query: {
    entitlement: (_root, { principal, resource }, { services, caller }) =>
      services.admin.entitlement(caller, principal, resource),
  },
  ServerTree: { webServer },
  ApplicationFunction: { application },
  ApplicationUrl: { application, webServer },
  Entitlement: { ...attachedFields, user: toOne('user', 'userId'), group: toOne('group', 'groupId') },
  SmartRule: {
    ...attachedFields,
    property: toOne('propertyDefinition', 'definitionId'),
    value: (rule, _args, { reader }) => reader.ruleValue(rule),
  },
};
