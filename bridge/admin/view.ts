import {
  KIND_LABELS,
  type Entities,
  type Id,
  type Kind,
  type Listed,
  type ListedKind,
} from '../../src/model/entities.js';
import { publicId } from '../../src/model/ids.js';
import { readerOf, type Context } from '../context.js';
import {
  dateTime,
  int,
  one,
  optional,
  record,
  string,
  type Fields,
  type RecordType,
  type Values,
} from '../table/types.js';
import { Related } from './types.js';

/** How one kind of object is named and shown over SOAP. */
export interface View<K extends ListedKind = ListedKind, F extends Fields = Fields> {
  kind: K;
  /** As in `createUser` and `getUsersByRange`. */
  noun: string;
  plural: string;
  /** The element that holds one in a request or a response. */
  element: string;
  /** For documentation and messages. */
  label: string;
  type: RecordType<F>;
  show(object: Listed[K], context: Context): Promise<Values<F>>;
}

interface Description<K extends Kind, F extends Fields> {
  kind: K;
  noun: string;
  plural?: string;
  doc: string;
  /** Beside the id, creation time and version that every object has. */
  fields: F;
  show: (object: Listed[K], context: Context) => NoInfer<Values<F> | Promise<Values<F>>>;
}

const ID = { id: one(string, 'Opaque; it survives a rename.') };
const HISTORY = { createdAt: one(dateTime), version: one(int, 'Rises with every change.') };

export function defineView<K extends Kind, F extends Fields>(
  description: Description<K, F>,
): View<K, F & typeof ID & typeof HISTORY> {
  const { kind, noun, plural = `${noun}s`, doc, fields, show } = description;
  return {
    kind,
    noun,
    plural,
    element: noun.charAt(0).toLowerCase() + noun.slice(1),
    label: KIND_LABELS[kind],
    type: record(noun, doc, { ...ID, ...fields, ...HISTORY }),
    show: async (object, context) => {
      const { id, createdAt, version } = object;
      const values = { ...(await show(object, context)), id: publicId(kind, id), createdAt, version };
      return values;
    },
  };
}

/** The `output` of a row that answers with one object. */
export function single(view: View): Fields {
  return { [view.element]: one(view.type) };
}

/** The answer of such a row. */
export async function showSingle<K extends Kind>(
  view: View<K>,
  context: Context,
  object: Entities[K] | Promise<Entities[K]>,
) {
  return { [view.element]: await view.show((await object) as Listed[K], context) };
}

/** A to-one relation, fetched in one statement for a whole list. Null where there is none that the caller may see. */
export async function related(context: Context, kind: Exclude<Kind, 'entitlement' | 'rule'>, id: Id | null) {
  const object = await readerOf(context).byId(kind, id);
  return object && { id: publicId(kind, object.id), name: 'name' in object ? object.name : object.uri };
}

export const OWNER = { owner: optional(Related, 'The administrative group that owns it.') };

export async function withOwner<T extends { ownerId: Id }>(object: T, context: Context) {
  return { ...object, owner: await related(context, 'adminGroup', object.ownerId) };
}
