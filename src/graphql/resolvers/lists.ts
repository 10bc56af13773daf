import type { Id, Kind } from '../../model/entities.js';
import type { Context } from '../context.js';
import type { Resolvers } from '../generated/types.js';
import { reading } from '../selection.js';
import { TYPE_NAMES } from './fields.js';

const permissionsOn = (kind: Kind) =>
  reading([], ({ id }: { id: Id }, _args: unknown, { services, caller }: Context) =>
    services.admin.callerPermissions.on(caller, kind, id),
  );

export const listResolvers: Resolvers = Object.fromEntries(
  Object.entries(TYPE_NAMES).map(([kind, type]) => [type, { callerPermissions: permissionsOn(kind as Kind) }]),
);
