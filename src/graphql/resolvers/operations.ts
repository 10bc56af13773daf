import type { Resolvers } from '../generated/types.js';

export const operationsResolvers: Resolvers = {};
