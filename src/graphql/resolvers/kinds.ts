// The resolvers that every kind has, under names that follow from its type's. An area may put its own in their place.
import type { Id, Kind } from '../../model/entities.js';
import { ALL_KINDS, FIELDS } from '../../model/kinds.js';
import { RELATIONS } from '../../store/collections/relations.js';
import type { GraphqlContext } from '../context.js';
import { reading } from '../selection.js';
import { create, idOf, list, owner, remove, toMany, TYPE_NAMES, update } from './fields.js';

function resolversOf(kind: Kind) {
  const type = TYPE_NAMES[kind];
  const plural = `${type.charAt(0).toLowerCase()}${type.slice(1).replace(/y$/, 'ie')}s`;
  const parent = kind as keyof typeof RELATIONS;
  const relations = kind in RELATIONS ? Object.keys(RELATIONS[parent]) : [];
  return {
    Query: { [plural]: list(kind) },
    Mutation:
      kind === 'runtimeClient'
        ? {}
        : { [`create${type}`]: create(kind), [`update${type}`]: update(kind), [`delete${type}`]: remove(kind) },
    [type]: {
      id: idOf(kind),
      ...('ownerId' in FIELDS[kind] && { owner }),
      ...Object.fromEntries(relations.map((name) => [name, toMany(parent, name as never)])),
      callerPermissions: reading([], ({ id }: { id: Id }, _args: unknown, { services, caller }: GraphqlContext) =>
        services.admin.callerPermissions.on(caller, kind, id),
      ),
    },
  };
}

export const kindResolvers: object[] = ALL_KINDS.map(resolversOf);
