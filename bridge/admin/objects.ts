// The rows that fetch, create, save and delete one object: the same for every kind.
import type { CreateInputs, ManagedKind, UpdateInputs } from '../../src/admin/inputs.js';
import type { Entities, Kind } from '../../src/model/entities.js';
import { GatehouseError } from '../../src/model/errors.js';
import type { Ref as Reference } from '../../src/model/ids.js';
import { operation, readerOf, type Context, type Rows } from '../context.js';
import { enumeration, int, many, one, optional, record, string, type Fields, type Values } from '../table/types.js';
import { Ref } from './types.js';
import { showSingle, single, type View } from './view.js';

interface Creating<New extends Fields, Draft> {
  /** What `create…` takes, and the same in the service's terms. */
  create: New;
  toCreate: (values: Values<New>) => Draft;
}

interface Saving<Changes extends Fields, Update> {
  /** What `save…` takes, and the same in the service's terms. */
  save: Changes;
  toUpdate: (values: Values<Changes>) => Update;
  /** The fields that `clear` may name. A list comes with the update that empties it. */
  clearable?: NoInfer<keyof Changes & keyof Update & string>[];
  clearableLists?: NoInfer<{ [Name in keyof Changes]?: Update }>;
}

/** The object that a request points at, and the version that its sender read. */
interface Target {
  ref: Reference;
  version: number | null | undefined;
}

const VERSION = { version: optional(int, 'The version that was read. The call is refused if it has changed since.') };

export const asGiven = <T>(values: T): T => values;

/** An empty list cannot be told from one that was left out, so it changes nothing; `clear` empties a list. */
export function unlessEmpty<T>(list: readonly T[]): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}

export function targetOf({ element }: View, input: object): Reference {
  return (input as Record<string, Reference>)[element] as Reference;
}

/** For the kinds that the administrative service manages. */
export function objectRows<K extends ManagedKind, New extends Fields, Changes extends Fields>(
  view: View<K>,
  writing: Creating<New, CreateInputs[K]> & Saving<Changes, UpdateInputs[K]>,
  /** For a view of only some objects of its kind: refuses a reference to any other. */
  narrow: (ref: Reference, context: Context) => Promise<Reference> = (ref) => Promise.resolve(ref),
): Rows {
  const { kind, noun, element, label } = view;
  return [
    identifierRow(view),
    operation(`create${noun}`, {
      doc: `Stores a new ${label}.`,
      input: { [element]: one(record<Fields>(`New${noun}`, `The ${label} to create.`, writing.create)) },
      output: single(view),
      run: (input, context) => {
        const draft = writing.toCreate(input[element] as Values<New>);
        return showSingle(view, context, context.services.admin.create(context.caller, kind, draft));
      },
    }),
    saveRow(view, writing, async ({ ref, version }, update, context) =>
      context.services.admin.update(context.caller, kind, await narrow(ref, context), update, version),
    ),
    deleteRow(view, async ({ ref, version }, context) =>
      context.services.admin.delete(context.caller, kind, await narrow(ref, context), version),
    ),
  ];
}

export function identifierRow<K extends Kind>(view: View<K>) {
  return operation(`get${view.noun}ByUniqueIdentifier`, {
    doc: `The ${view.label} with that id.`,
    input: { id: one(string) },
    output: single(view),
    run: ({ id }, context) => showSingle(view, context, readerOf(context).require(view.kind, { id })),
  });
}

export function saveRow<K extends Kind, Changes extends Fields, Update extends object>(
  view: View<K>,
  { save, toUpdate, clearable = [], clearableLists = {} }: Saving<Changes, Update>,
  store: (target: Target, update: Update, context: Context) => Promise<Entities[K]>,
) {
  const { noun, element, label } = view;
  const emptying = new Map<string, object | undefined>([
    ...clearable.map((name) => [name, { [name]: null }] as const),
    ...Object.entries<object | undefined>(clearableLists),
  ]);
  const clear = many(enumeration(`${noun}Field`, `A field of the ${label} that can be empty.`, [...emptying.keys()]));
  const changes = record<Fields>(
    `${noun}Changes`,
    'What is left out stays as it is, and what clear names is emptied.',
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
      const torn = cleared.find((name) => [given[name] ?? []].flat().length > 0);
      if (torn) throw new GatehouseError('BAD_ARGS', `${torn} is both given and named in clear`);
      const update = toUpdate(given as Values<Changes>);
      for (const name of cleared) Object.assign(update, emptying.get(name));
      return showSingle(view, context, store({ ref: targetOf(view, input), version: input.version }, update, context));
    },
  });
}

export function deleteRow(view: View, remove: (target: Target, context: Context) => Promise<string>) {
  return operation(`delete${view.noun}`, {
    doc: `Deletes the ${view.label}, and answers with the id that it had.`,
    input: { [view.element]: one(Ref), ...VERSION },
    output: { id: one(string) },
    run: async (input, context) => ({
      id: await remove({ ref: targetOf(view, input), version: input.version }, context),
    }),
  });
}
