// The rows that fetch, create, save and delete one object: the same for every kind.
import type { CreateInputs, ManagedKind, UpdateInputs } from '../../src/admin/inputs.js';
import type { Kind } from '../../src/model/entities.js';
import { GatehouseError } from '../../src/model/errors.js';
import type { Ref as Reference } from '../../src/model/ids.js';
import { operation, readerOf, type Rows } from '../context.js';
import { enumeration, int, many, one, optional, record, string, type Fields, type Values } from '../table/types.js';
import { Ref } from './types.js';
import { showSingle, single, type View } from './view.js';

interface Writing<K extends ManagedKind, New extends Fields, Changes extends Fields> {
  /** What `create…` takes, and the same in the service's terms. */
  create: New;
  toCreate: (values: Values<New>) => CreateInputs[K];
  /** Likewise for `save…`. */
  save: Changes;
  toUpdate: (values: Values<Changes>) => UpdateInputs[K];
  /** The fields that `clear` may name. A list comes with the update that empties it. */
  clearable?: (keyof Changes & keyof UpdateInputs[K] & string)[];
  clearableLists?: { [Name in keyof Changes]?: UpdateInputs[K] };
}

const VERSION = { version: optional(int, 'The version that was read. The call is refused if it has changed since.') };

export const asGiven = <T>(values: T): T => values;

/** An empty list cannot be told from one that was left out, so it changes nothing; `clear` empties a list. */
export function unlessEmpty<T>(list: readonly T[]): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}

export function identifierRow<K extends Kind>(view: View<K>) {
  return operation(`get${view.noun}ByUniqueIdentifier`, {
    doc: `The ${view.label} with that id.`,
    input: { id: one(string) },
    output: single(view),
    run: ({ id }, context) => showSingle(view, context, readerOf(context).require(view.kind, { id })),
  });
}

export function objectRows<K extends ManagedKind, New extends Fields, Changes extends Fields>(
  view: View<K>,
  writing: Writing<K, New, Changes>,
): Rows {
  const { kind, noun, element, label } = view;
  return [
    identifierRow(view),
    operation(`create${noun}`, {
      doc: `Stores a new ${label}.`,
      input: { [element]: one(record<Fields>(`New${noun}`, `A ${label} to create.`, writing.create)) },
      output: single(view),
      run: (input, context) => {
        const draft = writing.toCreate(input[element] as Values<New>);
        return showSingle(view, context, context.services.admin.create(context.caller, kind, draft));
      },
    }),
    saveRow(view, writing),
    operation(`delete${noun}`, {
      doc: `Deletes the ${label}, and answers with the id that it had.`,
      input: { [element]: one(Ref), ...VERSION },
      output: { id: one(string) },
      run: async (input, { services, caller }) => ({
        id: await services.admin.delete(caller, kind, targetOf(view, input), input.version),
      }),
    }),
  ];
}

export function targetOf({ element }: View, input: object): Reference {
  return (input as Record<string, Reference>)[element] as Reference;
}

function saveRow<K extends ManagedKind, Changes extends Fields>(
  view: View<K>,
  { save, toUpdate, clearable = [], clearableLists = {} }: Omit<Writing<K, Fields, Changes>, 'create' | 'toCreate'>,
) {
  const { kind, noun, element, label } = view;
  const emptying = new Map<string, object | undefined>([
    ...clearable.map((name) => [name, { [name]: null }] as const),
    ...Object.entries<object | undefined>(clearableLists),
  ]);
  const clear = many(enumeration(`${noun}Field`, `A field of the ${label} that can be empty.`, [...emptying.keys()]));
  const changes = record<Fields>(
    `${noun}Changes`,
    'What is left out stays as it is, and what `clear` names is emptied.',
    {
      ...save,
      ...(emptying.size > 0 && { clear }),
    },
  );

  return operation(`save${noun}`, {
    doc: `Changes the given fields of the ${label}.`,
    input: { [element]: one(Ref), changes: one(changes), ...VERSION },
    output: single(view),
    run: (input, context) => {
      const { clear: cleared = [], ...given } = input.changes as Record<string, unknown> & { clear?: string[] };
      const update = toUpdate(given as Values<Changes>);
      for (const name of cleared) {
        if ([given[name] ?? []].flat().length > 0) {
          throw new GatehouseError('BAD_ARGS', `${name} is both given and named in clear`);
        }
        Object.assign(update, emptying.get(name));
      }
      const { services, caller } = context;
      return showSingle(
        view,
        context,
        services.admin.update(caller, kind, targetOf(view, input), update, input.version),
      );
    },
  });
}
