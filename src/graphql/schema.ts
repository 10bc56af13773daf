import {
  assertObjectType,
  defaultFieldResolver,
  isObjectType,
  type GraphQLFieldResolver,
  type GraphQLSchema,
} from 'graphql';
import { administrationResolvers } from './resolvers/administration.js';
import { collectionFields, connectionFields } from './resolvers/collections.js';
import { directoryResolvers } from './resolvers/directory.js';
import { kindResolvers } from './resolvers/kinds.js';
import { operationsResolvers } from './resolvers/operations.js';
import { passwordResolvers } from './resolvers/passwords.js';
import { resourceResolvers } from './resolvers/resources.js';
import { reviewResolvers } from './resolvers/review.js';
import { runtimeResolvers } from './resolvers/runtime.js';
import { searchResolvers } from './resolvers/search.js';
import { transferResolvers } from './resolvers/transfer.js';
import { userResolvers } from './resolvers/users.js';
import { declaredSchema } from './sdl.js';

type FieldResolvers = Record<string, GraphQLFieldResolver<unknown, unknown>>;

const AREAS = [
  ...kindResolvers,
  userResolvers,
  searchResolvers,
  resourceResolvers,
  passwordResolvers,
  administrationResolvers,
  runtimeResolvers,
  directoryResolvers,
  reviewResolvers,
  transferResolvers,
  operationsResolvers,
] as Record<string, FieldResolvers>[];

const SHARED_BY_SUFFIX = Object.entries({ Collection: collectionFields, Connection: connectionFields }) as unknown as [
  suffix: string,
  FieldResolvers,
][];

/** The SDL in `schema/` with its resolvers. An interface's type is found by `__typename`. */
export function executableSchema(): GraphQLSchema {
  const schema = declaredSchema();
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    const [, shared = {}] = SHARED_BY_SUFFIX.find(([suffix]) => type.name.endsWith(suffix)) ?? [];
    // A compiled query would read a field without a resolver as plain data, be it a method or a promise.
    for (const field of Object.values(type.getFields())) field.resolve ??= shared[field.name] ?? defaultFieldResolver;
  }
  for (const [typeName, resolvers] of AREAS.flatMap((area) => Object.entries(area))) {
    const fields = assertObjectType(schema.getType(typeName)).getFields();
    for (const [name, resolve] of Object.entries(resolvers)) {
      const field = fields[name];
      if (!field) throw new Error(`The schema has no field ${typeName}.${name}`);
      field.resolve = resolve;
    }
  }
  return schema;
}
