import type { Resolvers } from '../generated/types.js';
import { typedObject } from './fields.js';

export const operationsResolvers: Resolvers = {
  Query: {
    serverNodes: (_root, _args, { services, caller }) => services.operations.liveNodes(caller),
    proxyConfig: (_root, { webServer, ...choices }, { services, caller }) =>
      services.proxyConfigs.write(caller, webServer, choices),
    ssoSessions: (_root, { where }, { services, caller }) => services.runtime.sessions.list(caller, where),
    events: (_root, { where }, { services, caller }) => services.runtime.events.list(caller, where),
    eventCounts: (_root, { where, bucketMinutes }, { services, caller }) =>
      services.runtime.events.counts(caller, where, bucketMinutes),
    droppedEvents: (_root, period, { services, caller }) => services.runtime.events.dropped(caller, period),
  },
  Mutation: {
    revokeSsoSession: (_root, { id }, { services, caller }) =>
      services.runtime.sessions.revoke(caller, id).then(() => true),
  },
  SsoSession: {
    id: ({ publicId }) => publicId,
    user: ({ userId }, _args, { reader }) => reader.byId('user', userId),
  },
  Event: {
    id: ({ publicId }) => publicId,
    user: ({ userId }, _args, { reader }) => reader.byId('user', userId),
    resource: ({ resourceKind, resourceId }, _args, context) =>
      resourceKind && resourceId ? typedObject(context, resourceKind, resourceId) : null,
  },
};
