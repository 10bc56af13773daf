import { GatehouseError } from '../../model/errors.js';
import type { Resolvers } from '../generated/types.js';

export const directoryResolvers: Resolvers = {
  Query: {
    directories: (_, _args, { services, caller }) => services.sync.statuses(caller),
    previewSync: (_, { name }, { services, caller }) => services.review.for(caller).previewSync(name),
  },
  SyncPreview: { impact: ({ impact }) => (impact instanceof GatehouseError ? Promise.reject(impact) : impact) },
  Mutation: {
    syncDirectory: (_, { name, ...options }, { services, caller }) => services.sync.request(caller, name, options),
  },
};
