import type { Resolvers } from '../generated/types.js';

export const operationsResolvers: Resolvers = {
  Query: {
    serverNodes: (_root, _args, { services, caller }) => services.operations.liveNodes(caller),
  },
};
