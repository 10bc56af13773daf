import type { Id, Kind } from '../../model/entities.js';
import { KINDS } from '../../model/kinds.js';
import type { Context } from '../context.js';
import type { Resolvers } from '../generated/types.js';
import { reading } from '../selection.js';
import { TYPE_NAMES } from './fields.js';

const permissionsOn = (kind: Kind) =>
  reading([], ({ id }: { id: Id }, _args: unknown, { services, caller }: Context) =>
    services.admin.callerPermissions.on(caller, kind, id),
  );

export const listResolvers: Resolvers = Object.fromEntries(
  KINDS.map((kind) => [TYPE_NAMES[kind], { callerPermissions: permissionsOn(kind) }]),
);
