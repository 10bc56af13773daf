import type { Resolvers } from '../generated/types.js';

export const directoryResolvers: Resolvers = {
  Mutation: {
    syncDirectory: (_, { name, ...options }, { services, caller }) => services.sync.request(caller, name, options),
  },
};
