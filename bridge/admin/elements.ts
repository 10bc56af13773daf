// A kind's field table as SOAP elements.
import type { CreateInputs } from '../../src/admin/inputs.js';
import { fieldsWhere, isOmissible, isPlain, type Choice, type FieldDefinition } from '../../src/model/fields.js';
import { FIELDS, type Kind } from '../../src/model/kinds.js';
import {
  boolean,
  dateTime,
  enumeration,
  int,
  string,
  type Enumeration,
  type XmlField,
  type XmlFields,
} from '../table/types.js';

const SCALARS = {
  name: string,
  text: string,
  integer: int,
  boolean,
  instant: dateTime,
  id: string,
  propertyValue: string,
};
const enumerations = new Map<Choice, Enumeration>();

export function enumerationOf<Value extends string>(choice: Choice<Value>): Enumeration<Value> {
  if (!enumerations.has(choice)) enumerations.set(choice, enumeration(choice.name, choice.doc, choice.values));
  return enumerations.get(choice) as Enumeration<Value>;
}

/** The first release has these after a kind's other plain fields, and a released order is part of the contract. */
const RELEASED_LAST: { [K in Kind]?: string[] } = {
  user: ['public', 'dn'],
  adminUser: ['public', 'superuser', 'superHelpDesk'],
  url: ['anonymous'],
};

function plainFields(kind: Kind) {
  const last = RELEASED_LAST[kind] ?? ['public'];
  return fieldsWhere(FIELDS[kind], isPlain).sort(([a], [b]) => last.indexOf(a) - last.indexOf(b));
}

function elements(fields: [string, FieldDefinition][], isRequired: (field: FieldDefinition) => boolean): XmlFields {
  const entries = fields.map(([name, field]): [string, XmlField] => {
    const { type, item, since, doc } = field;
    const occurs = item ? 'many' : isRequired(field) && !since ? 'one' : 'optional';
    return [item ?? name, { type: typeof type === 'string' ? SCALARS[type] : enumerationOf(type), occurs, since, doc }];
  });
  return Object.fromEntries(entries);
}

export function shownElements(kind: Kind): XmlFields {
  const readOnly = fieldsWhere(FIELDS[kind], ({ access }) => access === 'document' || access === 'read');
  return elements([...plainFields(kind), ...readOnly], (field) => field.default !== null);
}

export const createElements = (kind: Kind) => elements(plainFields(kind), (field) => !isOmissible(field));
export const saveElements = (kind: Kind) => elements(plainFields(kind), () => false);

/** Each list's name in the model, and the name of its repeated element. */
export function listsOf(kind: Kind): { name: string; item: string }[] {
  return fieldsWhere(FIELDS[kind], ({ access }) => access !== 'internal').flatMap(([name, { item }]) =>
    item ? { name, item } : [],
  );
}

/** An empty list cannot be told from one that was left out, so it changes nothing; `clear` empties a list. */
export function unlessEmpty<T>(list: readonly T[] = []): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}

/** What a request's elements say, under the model's names. */
export function toInput<K extends Kind>(kind: K, values: object): CreateInputs[K] {
  const input: Record<string, unknown> = { ...values };
  for (const { name, item } of listsOf(kind)) input[name] = unlessEmpty(input[item] as unknown[] | undefined);
  // The codec has read the request by the same table.
  return input as CreateInputs[K];
}

/** What `clear` may name, each with the update that empties it. */
export function emptyings(kind: Kind): [element: string, update: object][] {
  return plainFields(kind)
    .filter(([, field]) => field.item ?? field.default === null)
    .map(([name, { item }]) => [item ?? name, { [name]: item ? [] : null }]);
}
