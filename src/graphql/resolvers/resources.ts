import { resourceKindOf } from '../../model/describe.js';
import type { Attached, ResourceKind } from '../../model/entities.js';
import type { Context } from '../context.js';
import type { Resolvers } from '../generated/types.js';
import { create, idOf, list, owner, remove, toMany, toOne, typedObject, update } from './fields.js';

const application = toOne('application', 'applicationId');
const webServer = toOne('webServer', 'webServerId');

const resourceFields = (kind: ResourceKind) => ({
  id: idOf(kind),
  entitlements: toMany(kind, 'entitlements'),
  rules: toMany(kind, 'rules'),
});

const attachedFields = {
  application,
  function: toOne('function', 'functionId'),
  url: toOne('url', 'urlId'),
  resource: (attached: Attached, _args: unknown, context: Context) =>
    typedObject(context, resourceKindOf(attached), attached.resourceId),
};

/** Web servers and applications, with the entitlements and rules on them. */
export const resourceResolvers: Resolvers = {
  Query: {
    webServers: list('webServer'),
    serverTrees: list('serverTree'),
    applications: list('application'),
    applicationFunctions: list('function'),
    applicationUrls: list('url'),
    entitlements: list('entitlement'),
    smartRules: list('rule'),
    entitlement: (_root, { principal, resource }, { services, caller }) =>
      services.admin.entitlement(caller, principal, resource),
  },
  Mutation: {
    createWebServer: create('webServer'),
    updateWebServer: update('webServer'),
    deleteWebServer: remove('webServer'),
    createServerTree: create('serverTree'),
    updateServerTree: update('serverTree'),
    deleteServerTree: remove('serverTree'),
    createApplication: create('application'),
    updateApplication: update('application'),
    deleteApplication: remove('application'),
    createApplicationFunction: create('function'),
    updateApplicationFunction: update('function'),
    deleteApplicationFunction: remove('function'),
    createApplicationUrl: create('url'),
    updateApplicationUrl: update('url'),
    deleteApplicationUrl: remove('url'),
    createEntitlement: create('entitlement'),
    updateEntitlement: update('entitlement'),
    deleteEntitlement: remove('entitlement'),
    createSmartRule: create('rule'),
    updateSmartRule: update('rule'),
    deleteSmartRule: remove('rule'),
  },
  WebServer: {
    id: idOf('webServer'),
    owner,
    urls: toMany('webServer', 'urls'),
    serverTrees: toMany('webServer', 'serverTrees'),
  },
  ServerTree: { id: idOf('serverTree'), owner, webServer },
  Application: {
    ...resourceFields('application'),
    owner,
    functions: toMany('application', 'functions'),
    urls: toMany('application', 'urls'),
  },
  ApplicationFunction: { ...resourceFields('function'), application },
  ApplicationUrl: { ...resourceFields('url'), application, webServer },
  Entitlement: {
    ...attachedFields,
    id: idOf('entitlement'),
    user: toOne('user', 'userId'),
    group: toOne('group', 'groupId'),
  },
  SmartRule: {
    ...attachedFields,
    id: idOf('rule'),
    property: toOne('propertyDefinition', 'definitionId'),
    value: (rule, _args, { reader }) => reader.ruleValue(rule),
  },
};
