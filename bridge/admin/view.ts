import { KIND_LABELS, type Id, type Kind } from '../../src/model/entities.js';
import type { Entities, Listed, ListedKind } from '../../src/model/entities.js';
import { publicId } from '../../src/model/ids.js';
import { readerOf, type SoapContext } from '../context.js';
import { dateTime, int, one, optional, record, string } from '../table/types.js';
import type { XmlField, XmlFields, RecordType, XmlValues } from '../table/types.js';
import { listsOf, shownElements } from './elements.js';
import { Related } from './types.js';

/** How one kind of object is named and shown over SOAP. */
export interface View<K extends ListedKind = ListedKind, F extends XmlFields = XmlFields> {
  kind: K;
  /** As in `createUser` and `getUsersByRange`. */
  noun: string;
  plural: string;
  /** The element that holds one in a request or a response. */
  element: string;
  /** For documentation and messages. */
  label: string;
  type: RecordType<F>;
  show(object: Listed[K], context: SoapContext): Promise<XmlValues<F>>;
}

interface Description<K extends Kind, F extends XmlFields> {
  kind: K;
  noun: string;
  plural?: string;
  doc: string;
  /** Beside those of the kind's table, and the id, creation time and version that every object has. */
  fields?: F;
  /** The values of those that are neither links nor stored under their own names. */
  show?: (object: Listed[K], context: SoapContext) => NoInfer<Promise<Partial<XmlValues<F>>>>;
}

type LinkedKind = Exclude<Kind, 'entitlement' | 'rule'>;

export interface LinkField extends XmlField<typeof Related, 'optional'> {
  to: LinkedKind;
  column: string;
}

/** An element that shows the object whose id is in `column`. */
export const link = (to: LinkedKind, column: `${string}Id`, doc?: string): LinkField => ({
  ...optional(Related, doc),
  to,
  column,
});

export const OWNER = { owner: link('adminGroup', 'ownerId', 'The administrative group that owns it.') };

const ID = { id: one(string, 'An opaque id that survives renames.') };
const HISTORY = { createdAt: one(dateTime), version: one(int, 'Incremented by each change.') };

export function defineView<K extends Kind, F extends XmlFields>(
  description: Description<K, F>,
): View<K, F & typeof ID & typeof HISTORY> {
  const { kind, noun, plural = `${noun}s`, doc, fields = {} as F, show } = description;
  const links = Object.entries(fields).filter((entry): entry is [string, LinkField] => 'to' in entry[1]);
  const lists = listsOf(kind);
  return {
    kind,
    noun,
    plural,
    element: noun.charAt(0).toLowerCase() + noun.slice(1),
    label: KIND_LABELS[kind],
    type: record(noun, doc, { ...ID, ...shownElements(kind), ...fields, ...HISTORY }),
    show: async (object, context) => {
      const values: Record<string, unknown> = { ...object, id: publicId(kind, object.id) };
      for (const { name, item } of lists) values[item] = values[name];
      const following = links.map(async ([name, { to, column }]) => {
        values[name] = await related(context, to, values[column] as Id | null);
      });
      const [shown] = await Promise.all([show?.(object, context), ...following]);
      return Object.assign(values, shown) as XmlValues<F & typeof ID & typeof HISTORY>;
    },
  };
}

/** The `output` of a row that answers with one object. */
export function single(view: View): XmlFields {
  return { [view.element]: one(view.type) };
}

/** The answer of such a row. */
export async function showSingle<K extends Kind>(
  view: View<K>,
  context: SoapContext,
  object: Entities[K] | Promise<Entities[K]>,
) {
  return { [view.element]: await view.show((await object) as Listed[K], context) };
}

/** A to-one relation, fetched in one statement for a whole list. Null where there is none that the caller may see. */
export async function related(context: SoapContext, kind: LinkedKind, id: Id | null) {
  const object = await readerOf(context).byId(kind, id);
  return object && { id: publicId(kind, object.id), name: 'name' in object ? object.name : object.uri };
}
