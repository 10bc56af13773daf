import { mutate } from '../api/client.js';
import type { Field } from '../forms/fields.js';
import type { Identity } from '../session/identity.js';
import type { Column, Filter } from '../shared/DataTable.js';
import type { KindName, Labelled } from '../shared/links.js';
import type { Collection } from '../shared/use-page.js';

export type Row = Labelled & Record<string, unknown>;

/** What the shared list, form and page need to know of a kind of object. */
export interface Kind {
  name: KindName;
  singular: string;
  plural: string;
  /** The argument by which its mutations name an object. */
  argument: string;
  collection: Collection;
  /** What names an object. By default, `name`. */
  labelField?: 'uri';
  fields: Field[];
  /** After the one for its name. */
  columns: Column<Row>[];
  filters?: Filter[];
  /** The field of the object that it belongs to, which its page leads back to. */
  parent?: { field: string; kind: KindName };
  /** Its lists of other kinds, each a tab. `presets` is the field of theirs that points back to it. */
  lists?: { field: string; kind: KindName; presets?: string }[];
  mayCreate: (identity: Identity) => boolean;
  /** What else goes when one is deleted. */
  deletion?: string;
  /** For a kind whose creation gives more than the object. */
  created?: { select: string; idOf: (result: never) => string };
}

export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** Gives the new object's id. */
export async function createObject({ name, created }: Kind, input: object): Promise<string> {
  const document = `mutation Create($input: Create${name}Input!) { result: create${name}(input: $input) { ${created?.select ?? 'id'} } }`;
  const { result } = await mutate<{ result: { id: string } }, object>(document, { input });
  return created ? created.idOf(result as never) : result.id;
}

export const updateObject = ({ name, argument }: Kind, id: string, input: object, version?: number) =>
  mutate(
    `mutation Update($id: ID!, $input: Update${name}Input!, $version: Int) {
      update${name}(${argument}: { id: $id }, input: $input, version: $version) { id }
    }`,
    { id, input, version },
  );

export const deleteObject = ({ name, argument }: Kind, id: string) =>
  mutate(`mutation Delete($id: ID!) { delete${name}(${argument}: { id: $id }) }`, { id });
