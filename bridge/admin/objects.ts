// The rows that fetch, create, save and delete one object: the same for every kind.
import type { CreateInputs, ManagedKind, UpdateInputs } from '../../src/admin/inputs.js';
import type { Entities, Kind } from '../../src/model/entities.js';
import { GatehouseError } from '../../src/model/errors.js';
import type { Ref as Reference } from '../../src/model/ids.js';
import { operation, readerOf, type SoapContext, type Rows } from '../context.js';
import {
  enumeration,
  int,
  many,
  one,
  optional,
  record,
  string,
  type XmlFields,
  type XmlValues,
} from '../table/types.js';
import { createElements, emptyings, saveElements, toInput } from './elements.js';
import { Ref } from './types.js';
import { showSingle, single, type View } from './view.js';

interface Creating<New extends XmlFields, Input> {
  /** What `create…` takes beside the plain fields, and the same in the service's terms where those differ. */
  create?: New;
  toCreate?: (values: XmlValues<New>) => Partial<Input>;
}

interface Saving<Changes extends XmlFields, Update> {
  /** The same for `save…`. */
  save?: Changes;
  toUpdate?: (values: XmlValues<Changes>) => Update;
  /** Those of `save` that `clear` may name, each with the update that empties it. */
  clearable?: NoInfer<{ [Name in keyof Changes]?: Update }>;
}

/** The object that a request points at, and the version that its sender read. */
interface Target {
  ref: Reference;
  version: number | null | undefined;
}

const VERSION = { version: optional(int, 'The version that was read. The call is refused if it has changed since.') };

/** The plain fields of a new object, and then `more`. One that `more` repeats takes its place there. */
export function newRecord<More extends XmlFields>({ kind, noun, label }: View<Kind>, more: More) {
  const plain = Object.entries(createElements(kind)).filter(([name]) => !(name in more));
  return record(`New${noun}`, `The ${label} to create.`, { ...Object.fromEntries(plain), ...more });
}

export function targetOf({ element }: View, input: object): Reference {
  return (input as Record<string, Reference>)[element] as Reference;
}

/** For the kinds that the administrative service manages. */
export function objectRows<K extends ManagedKind, New extends XmlFields, Changes extends XmlFields>(
  view: View<K>,
  writing: Creating<New, CreateInputs[K]> & Saving<Changes, UpdateInputs[K]> = {},
  /** For a view of only some objects of its kind: refuses a reference to any other. */
  narrow: (ref: Reference, context: SoapContext) => Promise<Reference> = (ref) => Promise.resolve(ref),
): Rows {
  const { kind, noun, element, label } = view;
  return [
    identifierRow(view),
    operation(`create${noun}`, {
      doc: `Stores a new ${label}.`,
      input: { [element]: one(newRecord<XmlFields>(view, writing.create ?? {})) },
      output: single(view),
      run: (input, context) => {
        const given = input[element] as XmlValues<New>;
        const draft = Object.assign(toInput(kind, given), writing.toCreate?.(given));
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

export function saveRow<K extends Kind, Changes extends XmlFields, Update extends object>(
  view: View<K>,
  { save, toUpdate, clearable = {} }: Saving<Changes, Update>,
  store: (target: Target, update: Update, context: SoapContext) => Promise<Entities[K]>,
) {
  const { kind, noun, element, label } = view;
  const fields: XmlFields = { ...saveElements(kind), ...save };
  const isList = (name: string) => Number(fields[name]?.occurs === 'many');
  // Lists come last, as they did in the first release.
  const emptying = new Map(
    [...emptyings(kind), ...Object.entries<object | undefined>(clearable)].sort(([a], [b]) => isList(a) - isList(b)),
  );
  const clear = many(enumeration(`${noun}Field`, `A field of the ${label} that can be empty.`, [...emptying.keys()]));
  const doc = 'Omitted fields are unchanged, and the fields named in clear are emptied.';
  const changes = record<XmlFields>(`${noun}Changes`, doc, { ...fields, ...(emptying.size > 0 && { clear }) });

  return operation(`save${noun}`, {
    doc: `Changes the given fields of the ${label}.`,
    input: { [element]: one(Ref), changes: one(changes), ...VERSION },
    output: single(view),
    run: (input, context) => {
      const { clear: cleared = [], ...given } = input.changes as Record<string, unknown> & { clear?: string[] };
      const torn = cleared.find((name) => [given[name] ?? []].flat().length > 0);
      if (torn) throw new GatehouseError('BAD_ARGS', `${torn} is both given and named in clear`);
      const update = { ...toInput(kind, given), ...toUpdate?.(given as XmlValues<Changes>) } as Update;
      for (const name of cleared) Object.assign(update, emptying.get(name));
      return showSingle(view, context, store({ ref: targetOf(view, input), version: input.version }, update, context));
    },
  });
}

export function deleteRow(view: View, remove: (target: Target, context: SoapContext) => Promise<string>) {
  return operation(`delete${view.noun}`, {
    doc: `Deletes the ${view.label}, and answers with the id that it had.`,
    input: { [view.element]: one(Ref), ...VERSION },
    output: { id: one(string) },
    run: async (input, context) => ({
      id: await remove({ ref: targetOf(view, input), version: input.version }, context),
    }),
  });
}
